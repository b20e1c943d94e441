"""Score a sandbox audit against the rules that the sandbox really used."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from xray_core.analysis.claim import Finding, PriceClaim
from xray_core.engine.rules.verdicts import TARGETED

Rules = Mapping[str, Sequence[Sequence[str]]]  # by output


@dataclass(frozen=True)
class Accuracy:
    precision: float
    recall: float
    claimed: int
    targeted: int
    right: int
    prices_personalised: int
    prices_right: int
    prices_wrong: int


def score(findings: Sequence[Finding], prices: Sequence[PriceClaim], truth: Mapping[str, Rules]) -> Accuracy:
    """A claim is right only if its whole rule is. Recall is over the targeted outputs that were seen."""
    claims = [_is_right(claim, truth["rules"]) for claim in findings if claim.verdict == TARGETED]
    dearer = [_is_right(claim, truth["prices"]) for claim in prices if claim.confirmed]
    right, targeted = sum(claims), sum(claim.subject in truth["rules"] for claim in findings)
    precision, recall = (right / total if total else 1.0 for total in (len(claims), targeted))
    return Accuracy(
        precision,
        recall,
        len(claims),
        targeted,
        right,
        len(truth["prices"]),
        sum(dearer),
        dearer.count(False),
    )


def _is_right(claim: Finding | PriceClaim, rules: Rules) -> bool:
    return set(map(frozenset, claim.rule.spelt_out)) == set(map(frozenset, rules.get(claim.subject, [])))
