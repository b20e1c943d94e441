"""A long visit is made in portions, each by all accounts in turn, so that they see a thing close in time."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from xray_core.study.records import Collected
from xray_core.study.store import Study
from xray_core.study.visits import keep_visit

# A browser starts anew for each portion. With 16 accounts and 5 s between pages, one takes 8 minutes.
LONGEST_PORTION = 6
_KEY = "visits_under_way"


def portions_of(length: int) -> list[slice]:
    count = max(1, -(-length // LONGEST_PORTION))
    cuts = [length * number // count for number in range(1, count)]
    return [slice(start, stop) for start, stop in pairwise([None, *cuts, None])]


def forget_visits_under_way(study: Study) -> None:
    study.set(_KEY, {})


class VisitsUnderWay:
    """The visits of one round that lack some portions. The study keeps them, so a later run goes on."""

    def __init__(self, study: Study, number: int, portions: int) -> None:
        self._study, self._number, self._portions = study, number, portions
        self._visits: dict[str, list[int]] = study.setting(_KEY, {}).get(str(number), {})

    def next_portion(self, account: str) -> int:
        return self._visits.get(account, [0, 0])[1]

    def keep(self, account: str, pages: Sequence[Collected], *, failed: bool, repeated: bool) -> None:
        """A portion that failed, or is to be `repeated`, is kept apart from the visit that it would spoil."""
        study = self._study
        if self._portions == 1 or failed or repeated:
            if pages:
                keep_visit(study, self._number, account, pages, finished=self._portions == 1 and not failed)
            return
        earlier, done = self._visits.pop(account, [0, 0])
        finished = done + 1 == self._portions
        visit = keep_visit(study, self._number, account, pages, finished=finished, continuing=earlier)
        if not finished:
            self._visits[account] = [visit, done + 1]
        rounds = {**study.setting(_KEY, {}), str(self._number): self._visits}
        study.set(_KEY, {number: visits for number, visits in rounds.items() if visits})
