"""Score a sandbox audit against the rules that the sandbox really used."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from xray_core.analysis.claim import Claim, Finding, PriceClaim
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


def score(
    findings: Sequence[Finding],
    prices: Sequence[PriceClaim],
    truth: Mapping[str, Any],
    effects: Sequence[Claim] = (),
) -> Accuracy:
    """A claim is right only if its whole rule is. Recall is over the targeted outputs that were seen."""
    if "topics" in truth:
        return _score_of_feed([claim for claim in (*findings, *effects) if claim.stated], truth["topics"])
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


def _score_of_feed(stated: Sequence[Claim], topics: Mapping[str, Sequence[str]]) -> Accuracy:
    """A feed hardly repeats an output, so each habit is scored once.

    It is claimed if any result names it. That is right if it is said to bring more of a topic that it does
    bring, and of no other. Other results of a habit that works, such as what it crowds out, are not judged.
    A fact that an assistant was told is scored alike, and is right if one of the words that it brings is.
    """
    risen: dict[str, set[str | None]] = {habit: set() for habit in topics}
    idle_but_named = set()
    for claim in stated:
        for habit in risen.keys() & {each for clause in claim.rule.spelt_out for each in clause}:
            if not topics[habit]:
                idle_but_named.add(habit)
            elif ((claim.measure, claim.column) == ("share", "topic") and claim.size > 0) or (
                claim.measure == "mention" and claim.size > 0 and claim.subject in topics[habit]
            ):
                risen[habit].add(claim.subject)
    right = sum(bool(said) and said <= set(topics[habit]) for habit, said in risen.items())
    claimed = sum(map(bool, risen.values())) + len(idle_but_named)
    working = sum(map(bool, topics.values()))
    precision, recall = (right / total if total else 1.0 for total in (claimed, working))
    return Accuracy(precision, recall, claimed, working, right, 0, 0, 0)


def _is_right(claim: Finding | PriceClaim, rules: Rules) -> bool:
    return set(map(frozenset, claim.rule.spelt_out)) == set(map(frozenset, rules.get(claim.subject, [])))
