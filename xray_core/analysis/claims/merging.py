"""Of what several looks found about one thing, the claim that stands. Each look has paid its share."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from typing import TypeVar

from xray_core.analysis.claim import Claim, Finding, PriceClaim
from xray_core.analysis.claims.one_look import Analysed
from xray_core.analysis.data.when_to_test import worth
from xray_core.engine.rules.verdicts import UNKNOWN
from xray_core.spelling import grouped

C = TypeVar("C", bound=Claim)


def current(looks: Sequence[Analysed]) -> list[int]:
    """The positions of the looks that no later one repeats with more rounds."""
    return sorted({look.window.part: position for position, look in enumerate(looks)}.values())


def merged_findings(looks: Sequence[Analysed]) -> list[Finding]:
    strength, inputs = _strength(looks), looks[0].design.dataset.record.titles
    by_output = grouped(_placed([look.findings for look in looks]), lambda claim: claim.subject)
    findings = [max(_not_overtaken(claims, looks), key=strength) for claims in by_output]
    # A study's inputs are in its tables for their prices, and count as shown only before they were inputs.
    findings = [f for f in findings if f.subject not in inputs or any(side.times for side in f.sightings)]
    return sorted(findings, key=lambda f: (not f.confirmed, not f.names_a_cause, f.p, f.subject))


def merged_prices(looks: Sequence[Analysed]) -> list[PriceClaim]:
    """Inputs that were given in different ways were tested apart, and each way may have found a cause."""
    strength, prices = _strength(looks), []
    for claims in grouped(_placed([look.prices for look in looks]), lambda c: (c.subject, c.currency)):
        best = max(claims, key=strength)
        by_way = {looks[claim.look].window.way: claim for claim in claims if claim.confirmed}
        by_way.pop(looks[best.look].window.way, None)
        best.further = [*best.further, *(cause for claim in by_way.values() for cause in claim.causes)]
        prices.append(best)
    return sorted(prices, key=lambda claim: (claim.status, claim.p, claim.subject))


def merged_effects(looks: Sequence[Analysed]) -> list[Claim]:
    """For each question, the latest look that confirmed it, or else the latest that asked it."""

    def question(claim: Claim) -> Hashable:
        return frozenset([*claim.rule.units, claim.rule.against]), claim.measure, claim.column, claim.subject

    asked = grouped(_placed([look.effects for look in looks]), question)
    effects = [max(reversed(claims), key=lambda claim: claim.confirmed) for claims in asked]
    return sorted(effects, key=lambda claim: (claim.status, claim.q, claim.p))


def _not_overtaken(findings: Sequence[Finding], looks: Sequence[Analysed]) -> list[Finding]:
    """Without the leads that a more telling look at the same inputs has judged anew.

    Otherwise a study would keep the false leads of every size that it has had.
    """

    def telling(finding: Finding) -> tuple[float, int]:
        look = looks[finding.look]
        return worth(len(look.tables.accounts), len(look.window.rounds)), finding.look

    def overtakes(other: Finding, lead: Finding) -> bool:
        same_inputs = set(lead.rule.units) <= set(looks[other.look].tables.inputs)
        return other.verdict != UNKNOWN and same_inputs and telling(other) > telling(lead)

    return [f for f in findings if f.passed or not (f.rule and any(overtakes(g, f) for g in findings))]


def _placed(by_look: Sequence[Sequence[C]]) -> list[C]:
    for position, claims in enumerate(by_look):
        for claim in claims:
            for cause in claim.causes or [claim]:
                cause.look = position
    return [claim for claims in by_look for claim in claims]


def _strength(looks: Sequence[Analysed]) -> Callable[[Claim], tuple[bool, bool, bool, int]]:
    """The latest look that confirmed it, or else that has a lead."""
    latest = current(looks)

    def strength(claim: Claim) -> tuple[bool, bool, bool, int]:
        says_something = claim.held_back or (bool(claim.rule) and claim.look in latest)
        return claim.confirmed, any(cause.proven for cause in claim.causes), says_something, claim.look

    return strength
