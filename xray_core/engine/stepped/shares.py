"""A channel or topic that many visits lack starts and ends as an output does, and is weighed as one."""

from __future__ import annotations

import numpy as np

from xray_core.engine.arrays import Bools, Floats
from xray_core.engine.effects.measurements import Measurements
from xray_core.engine.stepped.onsets import onsets
from xray_core.engine.stepped.timing import Timing

_TIMING = Timing(np.array([0.8, 0.12, 0.06, 0.02]), stray=1e-3)
_SELDOM = 0.85  # of the visits


def presence_odds(shares: Measurements, visited: Bools) -> Floats:
    """Rows by start or end by accounts by arrivals, or NaN for a row whose presence says little."""
    present = np.zeros((shares.rows, *visited.shape), bool)
    present[shares.row, shares.account, shares.round] = shares.value > 0
    telling = (present.sum(axis=(1, 2)) < _SELDOM * visited.sum()) & (present.any(axis=2).sum(axis=1) > 1)
    odds = np.full((shares.rows, 2, len(visited), visited.shape[1] + 1), np.nan, np.float32)
    odds[telling, 0] = np.exp(_TIMING.logs(onsets(present[telling], visited).odds))
    ends = onsets(present[telling, :, ::-1], visited[:, ::-1])
    odds[telling, 1] = np.exp(_TIMING.logs(ends.odds, backwards=True))
    return odds
