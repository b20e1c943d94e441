"""The randomisation test of a stepped audit.

Null: the accounts would have been shown the same whenever this one input had arrived. Statistic: the sum over
accounts of a table's score at the real round. A table has a score for every round in which the input might
have arrived, and must be made without seeing when it did. The real rounds are then one draw among all others,
whatever drifts and whatever the other inputs do, and the tail is exact or a bound above it.

If the draw is not on record, the rounds are shuffled within blocks. That assumes that they were dealt at
random and apart from the other inputs'. It is a Monte Carlo test, and only nearly exact, as it stops early.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import TypeVar

import numpy as np

from xray_core.engine import tuning
from xray_core.engine.arrays import Floats, Ints, batches
from xray_core.engine.schedule import Schedule

ENOUGH_AS_HIGH = 20  # random draws that match the real one, after which no more are made
_ROUNDING = 1e-13  # allowed for the Fourier transform's error
_Tables = TypeVar("_Tables", Floats, Ints)


def schedule_tail(tables: Floats, inputs: Ints, schedule: Schedule) -> Floats:
    """For each table (accounts by rounds) and input, the chance that other rounds would score as high."""
    lifted = tables - tables.min(axis=2, keepdims=True, initial=np.inf)
    grades = np.rint(lifted / tuning.LOG_ODDS_GRADE).astype(np.int16)
    totals = _real_totals(grades, inputs, schedule)
    tails = np.ones(len(tables))
    if schedule.draws:
        for batch in batches(len(tables), schedule.accounts * max(256, schedule.rounds)):
            tails[batch] = _drawn_tail(grades[batch], totals[batch], schedule.chances(inputs[batch]))
    else:
        for index in np.unique(inputs).tolist():
            rows = inputs == index
            work = tuning.SHUFFLE_WORK * rows.mean()
            tails[rows] = _shuffled_tail(grades[rows], totals[rows], schedule, index, work)
    return np.clip(tails, 1e-300, 1)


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
    slopes = tuning.LOG_ODDS_GRADE * np.array([0.5, 1, 2, 4])
    log_moments = np.log(by_grade @ np.exp(np.outer(np.arange(width), slopes))).sum(axis=1)
    tails: Floats = np.exp(np.minimum(log_moments - totals[:, None] * slopes, 0).min(axis=1))
    undecided = np.flatnonzero((tails > tuning.SMALL_ENOUGH) & (tails < tuning.HOPELESS))
    if len(undecided) and accounts <= tuning.MOST_CONVOLVED:
        size = 1 << int(grades[undecided].max(axis=2).sum(axis=1).max()).bit_length()
        by_total = np.fft.irfft(np.fft.rfft(by_grade[undecided], size).prod(axis=1), size)
        exact = (by_total * (np.arange(size) >= totals[undecided, None])).sum(axis=1)
        tails[undecided] = np.minimum(tails[undecided], np.maximum(exact, 0) + _ROUNDING)
    return tails


def redrawn(schedule: Schedule, index: int, count: int, rng: np.random.Generator) -> Ints:
    """`count` other ways in which one input might have arrived: a round for each account."""
    if schedule.draws:
        below = schedule.chances(np.array([index]))[0].cumsum(axis=1)[:, :-1]
        return np.column_stack([np.searchsorted(edges, rng.random(count), side="right") for edges in below])
    rounds = np.tile(schedule.arrival[:, index], (count, 1))
    for block in np.unique(schedule.blocks):
        rounds[:, schedule.blocks == block] = rng.permuted(rounds[:, schedule.blocks == block], axis=1)
    return rounds


def _shuffled_tail(grades: Ints, totals: Ints, schedule: Schedule, index: int, work: float) -> Floats:
    """Count the shuffles that score as high, with more of them for the tables that few have matched."""
    rng = np.random.default_rng(index)
    flat = grades.reshape(len(grades), -1).astype(np.float32)
    as_high, tried = np.zeros((2, len(grades)))
    for stage in tuning.SHUFFLES:
        rows = np.flatnonzero(as_high < ENOUGH_AS_HIGH)
        count = max(tuning.SHUFFLES[0], min(stage, int(work / max(1, flat[rows].size))))
        for batch in batches(count * bool(len(rows)), flat.shape[1]):
            rounds = redrawn(schedule, index, batch.stop - batch.start, rng)
            chosen = np.zeros((len(rounds), flat.shape[1]), np.float32)
            np.put_along_axis(chosen, rounds + np.arange(schedule.accounts) * grades.shape[2], 1, axis=1)
            as_high[rows] += (flat[rows] @ chosen.T >= totals[rows, None]).sum(axis=1)
            tried[rows] += len(rounds)
    return np.asarray((as_high + 1) / (tried + 1))
