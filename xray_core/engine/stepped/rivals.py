"""Two inputs may by chance begin in similar rounds, so that the reaction to one seems to follow both.

This is no test: it only measures a confirmed change again, with another input's taken as given.
"""

from __future__ import annotations

import numpy as np

from xray_core.engine import tuning
from xray_core.engine.arrays import Floats, Ints
from xray_core.engine.effects.changes import own_swings
from xray_core.engine.effects.survival import survives
from xray_core.engine.stepped.gradual import ramp

_NORMAL_95 = 1.96


def holds_beside(values: Floats, arrival: Ints, rival: Ints) -> bool:
    """`values` is accounts by rounds, or NaN. `arrival` and `rival` are each account's rounds."""
    swing, known = own_swings(values)
    seen = swing[known].astype(float)

    def best_ramp(start: Ints) -> Floats:
        grown = (np.where(known, ramp(values.shape[1], span)[start], np.nan) for span in tuning.RAMPS)
        ramps = [own_swings(each)[0][known].astype(float) for each in grown]
        return max(ramps, key=lambda each: abs(each @ seen) / (np.linalg.norm(each) or 1))

    own, other = best_ramp(arrival), best_ramp(rival)
    own_rest, seen_rest = _apart_from(own, other), _apart_from(seen, other)
    if (lever := own_rest @ own_rest) < 1e-9:
        return True  # the two began together everywhere, which has a note of its own
    whole, left = own @ seen / (own @ own), own_rest @ seen_rest / lever
    variance = tuning.WANDERING * np.var(seen_rest - left * own_rest) / lever
    stands_out = left * np.sign(whole) > _NORMAL_95 * np.sqrt(variance)
    return bool(stands_out) or survives(float(whole), float(left), np.inf)


def _apart_from(numbers: Floats, given: Floats) -> Floats:
    return np.asarray(numbers - given * (given @ numbers) / (given @ given or 1))
