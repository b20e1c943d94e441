"""What a stepped study could have confirmed: outputs are planted in its own schedule, and looked for."""

from __future__ import annotations

import numpy as np

from xray_core.engine.arrays import Floats
from xray_core.engine.false_discoveries import FALSE_DISCOVERY_RATE
from xray_core.engine.planning.placement import generator
from xray_core.engine.planning.power import PROBABLY
from xray_core.engine.schedule import Schedule
from xray_core.engine.stepped.rules import find_rules

RATE = 0.6  # of the visits after the arrival, in an account that the output reaches
_LEAK = 0.01
_REACHES = (0.4, 0.6, 0.8, 1.0)
_PLANTED, _REAL = 20, 240


def detectable_reach(counts: Floats, schedule: Schedule, seed: int, share: float) -> float | None:
    """The least share of the accounts that a lone targeted output must reach, to be probably confirmed."""
    if not (schedule.distinct and share and schedule.draws):
        return None
    rng = generator(seed, 6)
    reach = np.repeat(_REACHES, _PLANTED)
    inputs = rng.choice(np.flatnonzero(schedule.varies), len(reach))
    reached = rng.random((len(reach), schedule.accounts, 1)) < reach[:, None, None]
    inside = schedule.ages[inputs] >= 0
    planted = (rng.random(inside.shape) < np.where(inside & reached, RATE, _LEAK)) & schedule.visited
    real = counts[rng.permutation(len(counts))[:_REAL]]
    p = find_rules(np.concatenate([planted, real], dtype=np.float32), schedule, seed, share).p[: len(reach)]
    confirmed = (p <= FALSE_DISCOVERY_RATE / (len(counts) + 1)).reshape(len(_REACHES), -1)
    found = confirmed.mean(axis=1) >= PROBABLY
    return next((each for at, each in enumerate(_REACHES) if found[at:].all()), None)
