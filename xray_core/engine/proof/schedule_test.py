"""The randomisation test of a stepped audit.

Null: the accounts would have been shown the same whenever this one input had arrived. Statistic: the sum over
accounts of a table's score at the real round. A table has a score for every round in which the input might
have arrived, and must be made without seeing when it did. The real rounds are then one draw among all others,
whatever drifts and whatever the other inputs do, and the tail is exact or a bound above it.

If the draw is not on record, the rounds are shuffled within blocks. That assumes that they were dealt at
random and apart from the other inputs'. It is a Monte Carlo test, and only nearly exact, as it stops early.
Where no shuffle scores as high, a bound on the exact tail takes over, so their number sets no floor.
In blocks of hundreds a shuffle is too slow, and each account draws its round from those of its block instead.
Once the block's mean score for each round is taken out, the two have the same limit (Hájek, 1961).
"""

from __future__ import annotations

from collections.abc import Iterable
from math import lgamma
from typing import TypeVar

import numpy as np

from xray_core.engine import tuning
from xray_core.engine.arrays import Floats, Ints, batches
from xray_core.engine.schedule import Schedule

ENOUGH_AS_HIGH = 20  # random draws that match the real one, after which no more are made
AS_GOOD_AS_DRAWN = 150  # accounts in each block: the two variances then differ by one part in so many
_ROUNDING = 1e-13  # allowed for the Fourier transform's error
_Tables = TypeVar("_Tables", Floats, Ints)


def schedule_tail(tables: Floats, inputs: Ints, schedule: Schedule, level: float = 0) -> Floats:
    """For each table (accounts by rounds) and input, the chance that other rounds would score as high.

    If it will only be compared with a `level`, no more shuffles are made than that takes.
    """
    as_drawn = not is_shuffled(schedule)
    if as_drawn and not schedule.draws:
        tables = _less_block_means(tables, schedule.blocks)
    lifted = tables - tables.min(axis=2, keepdims=True, initial=np.inf)
    grades = np.rint(lifted / tuning.LOG_ODDS_GRADE).astype(np.int16)
    totals = _real_totals(grades, inputs, schedule)
    tails = np.ones(len(tables))
    if as_drawn:
        for batch in batches(len(tables), schedule.accounts * max(256, schedule.rounds)):
            tails[batch] = _drawn_tail(grades[batch], totals[batch], schedule.chances(inputs[batch]))
    else:
        for index in np.unique(inputs).tolist():
            rows = inputs == index
            work = tuning.SHUFFLE_WORK * rows.mean()
            tails[rows] = _shuffled_tail(grades[rows], totals[rows], schedule, index, work, level)
    return np.clip(tails, 1e-300, 1)


def is_shuffled(schedule: Schedule) -> bool:
    return not schedule.draws and bool(np.bincount(schedule.blocks).min() < AS_GOOD_AS_DRAWN)


def best_tail(options: Iterable[tuple[Floats, float]], inputs: Ints, schedule: Schedule) -> Floats:
    """Each option is tables and a part of the level. A test takes its best option, and divides by its part.

    However it chooses, that is a weighted Bonferroni bound, so long as the parts add up to one at most.
    """
    best, paid = np.full(len(inputs), -np.inf), np.ones(len(inputs))
    chosen = np.zeros((len(inputs), schedule.accounts, schedule.rounds + 1), np.float32)
    for tables, part in options:
        score = _real_totals(tables, inputs, schedule) + np.log(part)
        better = score > best
        best[better], paid[better], chosen[better] = score[better], part, tables[better]
    return np.minimum(schedule_tail(chosen, inputs, schedule) / paid, 1)


def _less_block_means(tables: Floats, blocks: Ints) -> Floats:
    """That moves the total of every shuffle alike."""
    tables = tables.copy()
    for block in np.unique(blocks):
        tables[:, blocks == block] -= tables[:, blocks == block].mean(axis=1, keepdims=True)
    return tables


def _real_totals(tables: _Tables, inputs: Ints, schedule: Schedule) -> _Tables:
    arrival = schedule.arrival.T[inputs][..., None]
    return np.asarray(np.take_along_axis(tables, arrival, axis=2).sum(axis=(1, 2)))


def _drawn_tail(grades: Ints, totals: Ints, chances: Floats) -> Floats:
    """The accounts' rounds are independent, so the chances of the total are a convolution."""
    rows, accounts, _ = grades.shape
    width = int(grades.max()) + 1
    cells = np.arange(rows * accounts).reshape(rows, accounts, 1) * width + grades
    by_grade = np.bincount(cells.ravel(), chances.ravel(), rows * accounts * width).reshape(rows, -1, width)
    # Chernoff's bound never falls below the exact tail, so it can stand in where the exact one cannot matter.
    gentlest = min(-1, 1 - accounts.bit_length() // 2)  # the more accounts, the more their total spreads
    slopes = tuning.LOG_ODDS_GRADE * 2.0 ** np.arange(gentlest, 3)
    tilts = np.exp(np.outer(np.arange(width), slopes))
    log_bounds = np.log(by_grade @ tilts).sum(axis=1) - totals[:, None] * slopes
    tails: Floats = np.exp(np.minimum(log_bounds.min(axis=1), 0))
    undecided = np.flatnonzero((tails > tuning.SMALL_ENOUGH) & (tails < tuning.HOPELESS))
    for batch in batches(len(undecided), accounts * tuning.CONVOLVED):
        at = undecided[batch]
        best = log_bounds[at].argmin(axis=1)
        tails[at] *= _part_of_bound(by_grade[at] * tilts.T[best, None], totals[at], slopes[best])
    return tails


def _part_of_bound(tilted: Floats, totals: Ints, slopes: Floats) -> Floats:
    """The exact tail over Chernoff's bound: under the tilted chances, the mean of exp(-slope * excess).

    The tilt moves the sum near to the real total, so a short circular convolution will do for any number of
    accounts. What wraps around only adds, and an excess beyond half the circle is paid for in full.
    """
    tilted, grades = tilted / tilted.sum(axis=2, keepdims=True), np.arange(tilted.shape[2])
    spread = np.sqrt((tilted @ grades**2 - (tilted @ grades) ** 2).sum(axis=1).clip(0).max())
    size = max(tuning.CONVOLVED, 1 << int(12 * spread).bit_length())
    waves = np.exp(-2j * np.pi * np.outer(grades, np.arange(size // 2 + 1)) / size)
    by_account = tilted @ waves.view(float)
    by_total = np.fft.irfft(by_account.view(complex).prod(axis=1), size)
    excess = (np.arange(size) - totals[:, None]) % size
    near = (by_total * np.exp(-slopes[:, None] * excess) * (excess < size // 2)).sum(axis=1)
    return np.asarray(np.minimum(np.maximum(near, 0) + np.exp(-slopes * size / 2) + _ROUNDING, 1))


def redrawn(schedule: Schedule, index: int, count: int, rng: np.random.Generator) -> Ints:
    """`count` other ways in which one input might have arrived: a round for each account."""
    if schedule.draws:
        below = schedule.chances(np.array([index]))[0].cumsum(axis=1)[:, :-1]
        return np.column_stack([np.searchsorted(edges, rng.random(count), side="right") for edges in below])
    rounds = np.tile(schedule.arrival[:, index], (count, 1))
    for block in np.unique(schedule.blocks):
        rounds[:, schedule.blocks == block] = rng.permuted(rounds[:, schedule.blocks == block], axis=1)
    return rounds


def _shuffled_tail(
    grades: Ints, totals: Ints, schedule: Schedule, index: int, work: float, level: float
) -> Floats:
    """Count the shuffles that score as high, with more of them for the tables that few have matched."""
    rng = np.random.default_rng(index)
    flat = grades.reshape(len(grades), -1).astype(np.float32)
    as_high, tried = np.zeros((2, len(grades)))
    for stage in tuning.SHUFFLES:
        rows = np.flatnonzero(np.maximum(as_high, level * tried) < ENOUGH_AS_HIGH)
        count = max(tuning.SHUFFLES[0], min(stage, int(work / max(1, flat[rows].size))))
        for batch in batches(count * bool(len(rows)), flat.shape[1]):
            rounds = redrawn(schedule, index, batch.stop - batch.start, rng)
            chosen = np.zeros((len(rounds), flat.shape[1]), np.float32)
            np.put_along_axis(chosen, rounds + np.arange(schedule.accounts) * grades.shape[2], 1, axis=1)
            as_high[rows] += (flat[rows] @ chosen.T >= totals[rows, None]).sum(axis=1)
            tried[rows] += len(rounds)
    tails: Floats = (as_high + 1) / (tried + 1)
    unmatched = np.flatnonzero(as_high == 0)
    for batch in batches(len(unmatched), schedule.accounts * max(256, schedule.rounds)):
        at = unmatched[batch]
        tails[at] = np.minimum(tails[at], _shuffle_bound(grades[at], totals[at], schedule, index))
    return tails


def _shuffle_bound(grades: Ints, totals: Ints, schedule: Schedule, index: int) -> Floats:
    """A shuffle is a draw with replacement that happens to use each round as often as the real one did.

    So its tail is at most that of such draws, over the chance that they do.
    """
    chances, arrival = schedule.chances(np.array([index])), schedule.arrival[:, index]
    uses = np.unique(np.column_stack([schedule.blocks, arrival]), axis=0, return_counts=True)[1]
    log_orders = sum(map(lgamma, np.bincount(schedule.blocks) + 1)) - sum(map(lgamma, uses + 1))
    log_chance = log_orders + np.log(chances[0, np.arange(schedule.accounts), arrival]).sum()
    drawn = _drawn_tail(grades, totals, chances.repeat(len(grades), axis=0))
    return np.asarray(np.exp(np.minimum(np.log(drawn.clip(1e-300)) - log_chance, 0)))
