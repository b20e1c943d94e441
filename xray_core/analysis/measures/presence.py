"""Whether an output was shown, and how often. No sentence outruns its test."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from xray_core.analysis.claim import Finding, PriceClaim
from xray_core.analysis.measures.measure import Measure, Point, Scale, titled, with_advertiser
from xray_core.analysis.measures.observed import Observed
from xray_core.engine.arrays import Floats, Ints
from xray_core.engine.rules.verdicts import SUPPRESSED, UNTARGETED
from xray_core.spelling import capital, counted, grouped, joined, plural, were


class Presence(Measure[Finding]):
    name = noun = "output"
    scale, weight, is_of_one_output = Scale.TIMES, 0.6, True

    def reduce(self, observed: Observed) -> Ints:
        """The outputs that there is something to say about. Their numbers are `observed.counts`."""
        return np.flatnonzero((observed.witnesses > 0) & ~observed.echoes)

    def by_visit(self, observed: Observed, claim: Finding) -> Floats:
        return np.where(observed.visits.visited, observed.counts[observed.place_of[claim.subject]], np.nan)

    def quantity(self, claim: Finding) -> str:
        return "times shown"

    def clarity(self, claim: Finding) -> float:
        return abs(claim.size) * claim.probability

    def seen_in(self, claim: Finding) -> str:
        inside, outside = claim.sightings
        if not claim.rule:
            return f"in {outside.accounts_seen:,} of {counted(outside.accounts, 'account')}"
        return "in " + claim.rule.versus(
            f"{inside.visits_seen:,} of {counted(inside.visits, claim.rule.witness)}",
            f"{outside.visits_seen:,} of {outside.visits:,}",
        )

    def displays(self, claim: Finding) -> str:
        inside, outside = claim.sightings
        return f"{counted(inside.times, 'time')} against {outside.times:,}"

    def shown(self, claim: Finding) -> str:
        return f"shown {'less' if claim.verdict == SUPPRESSED else 'more'} {claim.rule.audience()}"

    def verdict(self, claim: Finding) -> str:
        if not claim.names_a_cause:
            if claim.confirmed:
                return "Depends on the inputs, but which of them is not known"
            if claim.held_back:
                return "Differed between accounts, but something other than the inputs may explain that"
            return "No sign of targeting" if claim.verdict == UNTARGETED else "Not settled by these data"
        if claim.is_proven:
            return capital(self.shown(claim))
        return f"{'Depends on the inputs, and may' if claim.confirmed else 'May'} be {self.shown(claim)}"

    def plot_title(self, claim: Finding) -> str:
        return f"{with_advertiser(claim, titled(claim))}. {self.verdict(claim)}"

    def points(self, confirmed: Sequence[Finding]) -> Iterator[Point]:
        proven = [claim for claim in confirmed if claim.is_proven]
        for alike in grouped(proven, self.shown):
            claim = max(alike, key=lambda claim: round(self.clarity(claim), 2))
            seen = self.seen_in(claim) + f", and {self.displays(claim)}" * (abs(claim.size) < 0.1)
            others = [other for other in alike if other is not claim]
            also = f" The same was found for {outputs_in_words(others, 'other ')}." * bool(others)
            sentence = f"{with_advertiser(claim, titled(claim))} was {self.shown(claim)}: {seen}.{also}"
            yield Point(claim, sentence, self.weight * self.clarity(claim))
        if confirmed and not proven:
            claim, *others = confirmed
            subject = titled(claim) + f" and {outputs_in_words(others, 'other ')}" * bool(others)
            yield Point(claim, f"{subject} varied with the inputs, but with which is not proven.", 0)

    def held_back(self, claims: Sequence[Finding], how_many: str) -> str:
        if not (alike := max(grouped((c for c in claims if c.rule), self.shown), key=len, default=[])):
            return f"{how_many} differed."
        return f"{how_many} differed: {some_of(len(alike), len(claims))} {self.shown(alike[0])}."


def kind_of(claim: Finding | PriceClaim) -> str:
    return (claim.kind or "output").replace("_", " ")


def outputs_in_words(findings: Sequence[Finding], which: str = "") -> str:
    """Such as "58 ads and recommendations"."""
    kinds = sorted(set(map(kind_of, findings))) or ["output"]
    if len(kinds) == 1 or "output" in kinds:
        return counted(len(findings), which + (kinds[0] if len(kinds) == 1 else "output"))
    return f"{len(findings):,} {which}{joined([plural(kind) for kind in kinds])}"


def some_of(some: int, total: int) -> str:
    """Such as "3 were", or "they were" if those are all."""
    return f"{f'{some:,}' if some < total else 'they' if total > 1 else 'it'} {were(some)}"


PRESENCE = Presence()
