"""Numbers that accounts were shown, and how much they differ between those with an input and the rest."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from xray_core.engine.arrays import Bools, Floats, Ints, rows_of
from xray_core.engine.effects.effect_sizes import fit_sizes
from xray_core.engine.schedule import Schedule

_GRAIN = 2.0**30  # so that the order of the entries never shows in a result


@dataclass(frozen=True)
class Contrast:
    inside: float
    outside: float
    margin: float  # of their difference; infinite where the accounts are too few to tell
    accounts_inside: int
    accounts_outside: int

    @property
    def difference(self) -> float:
        return self.inside - self.outside


@dataclass(frozen=True)
class Measurements:
    """An entry for each number, sorted by row. A row is one thing that is measured, such as a topic's share.

    Only entries of the same sitting can fairly be compared. Sittings are numbered in the order of the rows.
    """

    row: Ints
    account: Ints
    round: Ints
    sitting: Ints
    value: Floats
    tested: Floats  # the same on a scale that suits the test
    rows: int
    visits: tuple[int, int]  # the numbers of accounts and of rounds
    yes_or_no: bool = field(default=False, kw_only=True)  # the numbers are averages of such

    @cached_property
    def scores(self) -> Floats:
        """Rows by accounts by rounds: how far above the others in its sittings each is, or NaN."""
        shared = np.bincount(self.sitting)[self.sitting] > 1
        cells = (self.row.astype(np.int64) * self.visits[0] + self.account) * self.visits[1] + self.round
        size = self.rows * self.visits[0] * self.visits[1]
        relative = _relative(self.sitting, self.tested)
        return _means(cells[shared], relative[shared], size).reshape(-1, *self.visits)

    def as_tested(self, rows: Ints) -> Floats:
        """Some rows by accounts by rounds: each visit's mean on the scale of the test, or NaN."""
        entries, place = rows_of(self.row, rows)
        cells = (place * self.visits[0] + self.account[entries]) * self.visits[1] + self.round[entries]
        size = len(rows) * self.visits[0] * self.visits[1]
        return _means(cells, self.tested[entries], size).reshape(-1, *self.visits)

    @cached_property
    def starts(self) -> Ints:
        return np.searchsorted(self.row, np.arange(self.rows + 1))

    def contrast(
        self, row: int, inside: Bools, alike: Bools | None = None, *, rough: bool = False
    ) -> Contrast | None:
        """The means in and out of a scope (accounts by rounds), over the sittings that had both.

        With `alike`, accounts are compared only with those that agree with them in it. A `rough` contrast
        has only its means, which take far less time.
        """
        if row >= self.rows or (part := slice(self.starts[row], self.starts[row + 1])).start == part.stop:
            return None
        sitting, value = self.sitting[part] - self.sitting[part].min(), self.value[part]
        account, turn = self.account[part], self.round[part]
        if alike is not None:
            sitting = 2 * sitting + alike[account]
        has = inside[account, turn]
        lever = _relative(sitting, has.astype(float))
        if not (mixed := lever != 0).any():
            return None
        means = [
            float(np.average(value[side], weights=np.abs(lever[side]))) for side in (lever > 0, lever < 0)
        ]
        if rough:
            return Contrast(means[0], means[1], np.inf, 0, 0)
        cells, visits = (account * self.visits[1] + turn)[mixed], self.visits[0] * self.visits[1]
        y, x = (_means(cells, each[mixed], visits) for each in (_relative(sitting, value), lever))
        witness = np.repeat(np.arange(self.visits[0]), self.visits[1]) if self.visits[1] > 1 else None
        margin = float(fit_sizes(y[None], x[None, None], witness).margin[0, 0])
        sides = [np.count_nonzero(np.bincount(account[mixed & side])) for side in (has, ~has)]
        return Contrast(means[0], means[1], margin, int(sides[0]), int(sides[1]))

    def by_visit(self, row: int) -> Floats:
        """Accounts by rounds: the mean of the numbers as they were seen, or NaN."""
        part = slice(self.starts[row], self.starts[row + 1])
        cells = self.account[part] * self.visits[1] + self.round[part]
        return _means(cells, self.value[part], self.visits[0] * self.visits[1]).reshape(self.visits)


def measurements(
    row: Ints,
    account: Ints,
    turn: Ints,
    occasion: Ints,
    value: Floats,
    schedule: Schedule,
    *,
    tested: Floats | None = None,
) -> Measurements:
    """Entries of one row make a sitting if they have the same `occasion`, round and block."""
    key = row.astype(np.int64)
    for part in (occasion, turn, schedule.blocks[account]):
        key = key * (int(part.max(initial=0)) + 1) + part
    order = np.argsort(key, kind="stable")
    sitting = np.cumsum(np.diff(key[order], prepend=key[order][:1]) > 0, dtype=np.int64)
    return Measurements(
        row[order],
        account[order],
        turn[order],
        sitting,
        value[order],
        (value if tested is None else tested)[order],
        int(row.max(initial=-1)) + 1,
        (schedule.accounts, schedule.rounds),
    )


def _relative(sitting: Ints, values: Floats) -> Floats:
    return np.asarray(values - _means(sitting, values, 0)[sitting])


def _means(groups: Ints, values: Floats, size: int) -> Floats:
    sizes = np.bincount(groups, minlength=size)
    sums = np.bincount(groups, np.rint(values * _GRAIN), size) / _GRAIN
    return np.asarray(sums / np.where(sizes > 0, sizes, np.nan))
