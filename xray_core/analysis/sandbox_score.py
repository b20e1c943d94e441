"""Score a sandbox audit against the rules that the sandbox really used."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any


def score(document: Mapping[str, Any], truth: Mapping[str, Any]) -> dict[str, Any]:
    """A claim is right only if its whole rule is. Recall is over the targeted outputs that were seen."""
    rules, dearer = truth["rules"], truth["prices"]
    claims = [row for row in document["findings"] if row["verdict"] == "targeted"]
    right = sum(_same(row["rule"], rules.get(row["output"], [])) for row in claims)
    targeted = sum(row["output"] in rules for row in document["findings"])
    prices = [row for row in document["prices"] if row["confirmed"]]
    prices_right = sum(_same(row["rule"], dearer.get(row["output"], [])) for row in prices)
    return {
        "precision": right / len(claims) if claims else 1.0,
        "recall": right / targeted if targeted else 1.0,
        "claimed": len(claims),
        "targeted": targeted,
        "right": right,
        "prices_personalised": len(dearer),
        "prices_right": prices_right,
        "prices_wrong": len(prices) - prices_right,
    }


def _same(found: Iterable[Sequence[str]], true: Iterable[Sequence[str]]) -> bool:
    return set(map(frozenset, found)) == set(map(frozenset, true))
