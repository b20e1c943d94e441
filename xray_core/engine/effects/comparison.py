"""Put each row of numbers, with each input, to the exact test of the study's design."""

from __future__ import annotations

from dataclasses import dataclass
from math import comb

import numpy as np

from xray_core.engine import tuning
from xray_core.engine.arrays import Bools, Floats, Ints, batches, centred_within, row_quantiles
from xray_core.engine.design import Design
from xray_core.engine.effects.causes import fits, without_extremes, worth_testing
from xray_core.engine.effects.changes import Changes, own_swings, promising_changes
from xray_core.engine.false_discoveries import FALSE_DISCOVERY_RATE
from xray_core.engine.proof.order import neighbours
from xray_core.engine.proof.significance import measured_tail, rough_tail
from xray_core.engine.schedule import Schedule


@dataclass(frozen=True)
class Compared:
    """The pairs of a row and an input that were worth testing. The others among `questions` have a p of 1."""

    rows: Ints
    inputs: Ints
    directions: Ints  # 1 for more, -1 for less, and 0 for neither
    p: Floats
    unguarded: Floats  # the same, but for the order in which the accounts were collected
    questions: int
    # A question may get more of the error budget than the usual one part, for reasons blind to the inputs.
    weights: Floats | float = 1.0  # of these pairs
    extra_weight: float = 0.0  # of all the questions, beyond one each


@dataclass(frozen=True)
class Order:
    """When each account was collected, and the inputs whose accounts were collected apart from the rest."""

    clock: Floats
    apart: Bools


def compare_fixed(
    values: Floats, design: Design, asked: Bools, order: Order | None, *, yes_or_no: bool = False
) -> Compared:
    """`values` is rows by accounts, or NaN, and `asked` says which inputs to test.

    Null: the input does not change the row's number. Statistic: its holders' total, as in `measured_tail`,
    whose tail is doubled for the choice of direction. The shuffles ignore the other inputs, so if one of
    those has an effect, it is exact only where they were placed independently.

    A yes is no stray, however few accounts have one. But where accounts were asked different questions, their
    noes differ a little, which the exact test's grades would magnify. So the plain total must stand out too.
    """
    values = values.copy()
    rough, z = np.ones((2, len(values), design.inputs), np.float32)
    questions = 0
    for batch in batches(len(values), max(design.accounts, design.inputs)):
        values[batch] = some = values[batch] if yes_or_no else without_extremes(values[batch])
        blocks = np.where(np.isnan(some), -1, design.blocks)
        z[batch] = fits(centred_within(blocks, some), (blocks >= 0).astype(float), design)
        answerable = _answerable(some, design) & asked
        rough[batch] = np.where(answerable, np.minimum(2 * rough_tail(np.abs(z[batch]) + 1e-9), 0.999), 1)
        questions += int(answerable.sum())
    rows, inputs = np.nonzero(rough < 1)
    worth = worth_testing(rough[rows, inputs])
    rows, inputs = rows[worth], inputs[worth]
    directions = np.where(z[rows, inputs] < 0, -1, 1)

    def p_within(blocks: Ints, pairs: Ints) -> Floats:
        p = np.ones(len(pairs))
        for batch in batches(len(pairs), design.accounts):
            at = pairs[batch]
            signed = values[rows[at]] * directions[at, None]
            p[batch] = 2 * measured_tail(signed, design.held.T[inputs[at]], blocks)
        return np.minimum(p, 1)

    unguarded = p_within(design.blocks, np.arange(len(rows)))
    if yes_or_no:
        unguarded = np.maximum(unguarded, rough[rows, inputs])
    p = unguarded.copy()
    if order:
        doubted = np.flatnonzero(order.apart[inputs])
        p[doubted] = np.maximum(p[doubted], p_within(neighbours(order.clock, design.blocks), doubted))
    return Compared(rows, inputs, directions, p, unguarded, questions)


def compare_stepped(values: Floats, schedule: Schedule, asked: Bools) -> Compared:
    """`values` is rows by accounts by rounds, or NaN.

    Null: the row's numbers, and which are missing, do not depend on when the input arrived. Statistic: the
    sum over accounts of the log odds of a change at the real round. The odds and the count of `questions`
    never see the schedule, so it is as exact as `schedule_tail`.
    """
    moving = moving_rows(values)
    return best_changes(promising_changes(values[moving], schedule), moving, asked)


def moving_rows(values: Floats) -> Ints:
    """Those that change over time in enough accounts for a question to be asked."""
    moving = (np.abs(own_swings(values)[0]) > 1e-7).any(axis=2).sum(axis=1)
    return np.flatnonzero(moving >= min(tuning.FEWEST_WITNESSES, values.shape[1]))


def best_changes(changes: Changes, among: Ints, asked: Bools) -> Compared:
    """For each pair, its lowest tail, doubled for the choice of direction. `changes` count rows `among`."""
    rows, inputs, directions, tails = changes
    lowest_first = np.argsort(tails, kind="stable")
    _, first = np.unique((rows * len(asked) + inputs)[lowest_first], return_index=True)
    best = lowest_first[first]
    best = best[asked[inputs[best]]]
    p, questions = np.minimum(2 * tails[best], 1), len(among) * int(asked.sum())
    return Compared(among[rows[best]], inputs[best], directions[best], p, p, questions)


def _answerable(values: Floats, design: Design) -> Bools:
    """Rows by inputs: whether any result could be significant. The test takes all of that as given."""
    known = ~np.isnan(values)
    unusual = (np.abs(values - row_quantiles(values, 0.5)[:, None]) > 1e-9).sum(axis=1)
    accounts, holders = known.sum(axis=1, keepdims=True), np.rint(known @ design.matrix).astype(int)
    fewer = np.minimum(holders, accounts - holders)
    ways = np.array([[comb(n, k) for k in range(5)] for n in range(42)])
    enough = ways[np.minimum(accounts, 41), np.minimum(fewer, 4)] >= 2 / FALSE_DISCOVERY_RATE
    return np.asarray(enough & (unusual[:, None] >= np.minimum(fewer, tuning.FEWEST_WITNESSES)))
