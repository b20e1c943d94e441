"""Whether an input makes accounts stop being visited, as a tiresome step makes volunteers give up.

Null: which visits took place does not depend on when the input arrived. Two statistics go to
`schedule_tail`, with half of the level each: how many accounts had their last visit just as the input was
due, and how many more visits they missed from then on.

If that fails, so does the null of every other test of the input, though the service may have done nothing.
All outputs would then seem to follow it at once.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from xray_core.engine.arrays import Bools, Ints
from xray_core.engine.effects.changes import own_swings, response
from xray_core.engine.effects.measurements import Measurements, measurements
from xray_core.engine.false_discoveries import FALSE_DISCOVERY_RATE
from xray_core.engine.proof.schedule_test import schedule_tail
from xray_core.engine.schedule import Draws, Schedule


def attendance(schedule: Schedule) -> Measurements:
    """One row, with 1 for each visit that took place and 0 for each that did not."""
    account, turn = np.indices(schedule.visited.shape).reshape(2, -1)
    return measurements(0 * account, account, turn, 0 * account, schedule.visited.ravel() * 1.0, schedule)


def inputs_that_stop_visits(schedule: Schedule) -> Bools:
    stopping, inputs = np.zeros(schedule.inputs, bool), np.flatnonzero(schedule.varies)
    if schedule.visited.all() or not len(inputs):
        return stopping
    last = _last_visits(schedule)[:, None]
    before_last = last - np.arange(schedule.rounds + 1)  # accounts by arrivals
    # The day before may have been missed anyway, and some do the step and its visit before they give up.
    at_once = (2 * (before_last == -1) + np.isin(before_last, (-2, 0))) * (last < schedule.rounds - 1)
    missed = own_swings(-np.nan_to_num(attendance(schedule).scores[0]))[0]
    from_then_on = missed @ response(schedule.rounds, 0, 1.0).T
    level = FALSE_DISCOVERY_RATE / (2 * len(inputs))
    for table in (at_once, from_then_on):
        for_each_input = np.repeat(table[None] * 1.0, len(inputs), axis=0)
        stopping[inputs] |= schedule_tail(for_each_input, inputs, schedule, level) <= level
    return stopping


def _last_visits(schedule: Schedule) -> Ints:
    return np.asarray(schedule.rounds - 1 - schedule.visited[:, ::-1].argmax(axis=1))


def among_equally_lasting(schedule: Schedule, stopping: Bools) -> Schedule:
    """The same schedule, in which the `stopping` inputs are redrawn among accounts with the same last visit.

    Such an account gets the round of any of its group. That is nearly a shuffle, and so nearly exact, as
    long as what makes an account stop has no other bearing on what it is shown.
    """
    if not stopping.any():
        return schedule
    last_visit = _last_visits(schedule)
    if not schedule.draws:
        return replace(schedule, blocks=_groups(schedule.blocks, last_visit))
    chances, kind = list(schedule.draws.chances), schedule.draws.kind.copy()
    for index in np.flatnonzero(stopping).tolist():
        group = _groups(kind[:, index], last_visit)
        kind[:, index] = len(chances) + group
        for number in range(group.max() + 1):
            arrivals = schedule.arrival[group == number, index]
            chances.append(np.bincount(arrivals, minlength=schedule.rounds + 1) / len(arrivals))
    return replace(schedule, draws=Draws(np.array(chances), kind))


def _groups(first: Ints, second: Ints) -> Ints:
    return np.unique(first * (second.max() + 1) + second, return_inverse=True)[1]
