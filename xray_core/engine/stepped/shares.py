"""The test of shares in a stepped study. They change as any number does, and in two ways of their own.

A channel or topic that many visits lack starts and ends as an output does, and is weighed as one. One that
most visits show may climb slowly, so its level is divided between sudden and gradual changes.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from xray_core.engine import tuning
from xray_core.engine.arrays import Bools, Floats
from xray_core.engine.effects.changes import Changes, promising_changes
from xray_core.engine.effects.comparison import Compared, best_changes, moving_rows
from xray_core.engine.effects.measurements import Measurements
from xray_core.engine.schedule import Schedule
from xray_core.engine.stepped.gradual import common_rows, gradual_changes
from xray_core.engine.stepped.onsets import onsets
from xray_core.engine.stepped.timing import Timing

_TIMING = Timing(np.array([0.8, 0.12, 0.06, 0.02]), stray=1e-3)
_SELDOM = 0.85  # of the visits


def compare_shares(shares: Measurements, schedule: Schedule, asked: Bools) -> Compared:
    """With the null of `compare_stepped`."""
    moving = moving_rows(shares.scores)
    changes = promising_changes(
        shares.scores[moving], schedule, _presence_odds(shares, schedule.visited)[moving]
    )
    weights = np.ones(shares.rows)
    if len(common := np.flatnonzero(np.isin(moving, common_rows(shares, schedule)))):
        slow, sloping = gradual_changes(shares.as_tested(moving[common]), schedule)
        weights[moving[common]] += (tuning.SLOPING_WEIGHT - 1) * sloping
        left = 1 - tuning.GRADUAL * np.isin(changes.rows, common)
        changes = Changes(
            np.append(changes.rows, common[slow.rows]),
            np.append(changes.inputs, slow.inputs),
            np.append(changes.directions, slow.directions),
            np.append(changes.tails / left, slow.tails / tuning.GRADUAL),
        )
    compared = best_changes(changes, moving, asked)
    extra = (weights - 1).sum() * asked.sum()
    return replace(compared, weights=weights[compared.rows], extra_weight=float(extra))


def _presence_odds(shares: Measurements, visited: Bools) -> Floats:
    """Rows by start or end by accounts by arrivals, or NaN for a row whose presence says little."""
    present = np.zeros((shares.rows, *visited.shape), bool)
    present[shares.row, shares.account, shares.round] = shares.value > 0
    telling = (present.sum(axis=(1, 2)) < _SELDOM * visited.sum()) & (present.any(axis=2).sum(axis=1) > 1)
    odds = np.full((shares.rows, 2, len(visited), visited.shape[1] + 1), np.nan, np.float32)
    odds[telling, 0] = np.exp(_TIMING.logs(onsets(present[telling], visited).odds))
    ends = onsets(present[telling, :, ::-1], visited[:, ::-1])
    odds[telling, 1] = np.exp(_TIMING.logs(ends.odds, backwards=True))
    return odds
