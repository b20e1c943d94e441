"""An output's place, compared within one query or page, and one round."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import log10

import numpy as np

from xray_core.analysis.claim import Claim
from xray_core.analysis.data.tables import numbers
from xray_core.analysis.measures.measure import Effect, Point, Reduced, Scale, titled
from xray_core.analysis.measures.observed import Observed
from xray_core.spelling import counted

_FEWEST_WITNESSES = 4


class Rank(Effect):
    name, noun = "rank", "position"
    caption = "The average position, where the output was shown for the same query or page. 1 is the top."
    scale, fewest_places = Scale.POSITION, 1
    weight = 0.6  # one output's place says less than a share of them all
    is_of_many_subjects = is_of_one_output = True

    def reduce(self, observed: Observed) -> Iterator[Reduced]:
        if "rank" not in observed.rows:
            return
        rank = np.where(observed.times_of_row > 0, numbers(observed.rows, "rank", "observations"), np.nan)
        common = np.flatnonzero((observed.witnesses >= _FEWEST_WITNESSES) & ~observed.echoes)
        names = [observed.outputs[index] for index in common.tolist()]
        output = observed.among(None, names)
        yield Reduced(observed.averaged(output, rank, within=("query", "context", "round")), names)

    def importance(self, claim: Claim) -> float:
        """From 8 to 1 matters more than from 108 to 101."""
        return min(1, abs(log10(max(claim.inside, 1) / max(claim.outside, 1))))

    def heading(self, claim: Claim) -> str:
        return "Position on the page"

    def in_headline(self, claim: Claim) -> tuple[str, str]:
        return "the {} of what was shown", "order"

    def statement(self, claim: Claim, where: str, inside: str, against: str) -> str:
        return f"{titled(claim)} was at position {inside} on average {where}, {against}"

    def points(self, confirmed: Sequence[Claim]) -> Iterator[Point]:
        for point in super().points(confirmed):
            levels = {*point.claim.rule.units, point.claim.rule.against}
            others = len({claim.subject for claim in confirmed if claim.rule.units[0] in levels}) - 1
            also = f" {counted(others, 'other item')} moved too." if others else ""
            yield replace(point, sentence=point.sentence + also)
