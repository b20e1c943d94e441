"""How much of what was shown was of one kind, such as a topic or an advertiser."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from xray_core.analysis.claim import Claim
from xray_core.analysis.data.tables import ids
from xray_core.analysis.measures.measure import Effect, Reduced, Scale, titled
from xray_core.analysis.measures.observed import Observed
from xray_core.engine.effects.measurements import measurements

_MOST_SHARES = 3_000_000  # values of one column, times visits


def shares_of(observed: Observed, column: str, values: list[str]) -> Reduced:
    total = observed.feed_by_visit(np.zeros(len(observed.rows), int), 1)[0]
    counts = observed.feed_by_visit(observed.among(column, values), len(values))
    row, account, turn = np.nonzero(np.broadcast_to(total > 0, counts.shape))
    share = counts[row, account, turn].astype(float) / total[account, turn]
    numbers = measurements(row, account, turn, 0 * row, share, observed.visits, tested=np.sqrt(share))
    return Reduced(numbers, values, column, observed.feed_in_words)


class Share(Effect):
    name = noun = "share"
    caption = "The average share of the outputs that an account was shown."
    scale = Scale.SHARE
    is_of_many_subjects = counts_outputs = True

    def reduce(self, observed: Observed) -> Iterator[Reduced]:
        visits = observed.visits.visited.size
        for column in observed.by:
            kinds = ids(observed.rows, column)
            sightings = np.bincount(kinds.codes + 1, observed.feed, len(kinds.names) + 1)[1:]
            commonest = np.argsort(-sightings, kind="stable")[: max(10, _MOST_SHARES // visits)]
            names = sorted(kinds.names[code] for code in commonest[sightings[commonest] > 1].tolist())
            yield shares_of(observed, column, names)

    def importance(self, claim: Claim) -> float:
        return abs(claim.size)

    def quantity(self, claim: Claim) -> str:
        return "share of what was shown"

    def subject(self, claim: Claim) -> str:
        return f"Share with the {claim.column} {titled(claim)}"

    def heading(self, claim: Claim) -> str:
        return f"Share of what was shown{claim.among}, by {claim.column}"

    def in_headline(self, claim: Claim) -> tuple[str, str]:
        return "the {} of what was shown", "mix"

    def statement(self, claim: Claim, where: str, inside: str, against: str) -> str:
        return (
            f"{where}, {inside} of what was shown{claim.among} had the {claim.column} {titled(claim)}, "
            f"{against}"
        )
