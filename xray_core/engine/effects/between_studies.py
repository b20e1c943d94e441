"""Whether an effect is smaller in one study than in another.

Null: an input does as much to an account in the second study as in the first. Two tests must both reject it.
One shuffles the affected accounts between the studies, each with how far it stood above the accounts without
the input. That is exact for any number of accounts, but takes those others' level as known. The other sets
the two sizes against their own intervals, which allows for that level, but is only approximate. Nobody drew
the accounts' studies at random, so both assume that the accounts are otherwise alike.
"""

from __future__ import annotations

from dataclasses import dataclass
from math import hypot
from statistics import NormalDist

import numpy as np

from xray_core.engine.arrays import Bools, Floats
from xray_core.engine.effects.measurements import Contrast, Measurements
from xray_core.engine.proof.significance import measured_tail

_Z_OF_A_MARGIN = NormalDist().inv_cdf(0.975)


@dataclass(frozen=True)
class Sized:
    contrast: Contrast
    by_account: Floats  # of those inside the rule

    @property
    def size(self) -> float:
        return self.contrast.difference


def sized(numbers: Measurements, scope: Bools) -> Sized | None:
    """`numbers` has one row, and `scope` is accounts by rounds. None if the two sides never met."""
    if (contrast := numbers.contrast(0, scope)) is None:
        return None
    inside = scope[numbers.account, numbers.round]
    others = np.bincount(numbers.sitting, ~inside)[numbers.sitting]
    usual = np.bincount(numbers.sitting, numbers.value * ~inside)[numbers.sitting] / np.maximum(others, 1)
    weight = inside * others / (others + 1)  # a gap to few others is a noisy one
    weights = np.bincount(numbers.account, weight)
    gaps = np.bincount(numbers.account, weight * (numbers.value - usual))
    return Sized(contrast, np.asarray(gaps[weights > 0] / weights[weights > 0]))


def smaller_tail(first: Sized, second: Sized, direction: int) -> float:
    """The one-sided p-value, for an effect that goes up (1) or down (-1)."""
    fall = direction * (first.size - second.size)
    if fall <= 0:
        return 1.0
    error = hypot(first.contrast.margin, second.contrast.margin) / _Z_OF_A_MARGIN
    by_intervals = NormalDist().cdf(-fall / error) if error else 0.0
    values = direction * np.concatenate([first.by_account, second.by_account])
    of_first = np.arange(len(values)) < len(first.by_account)
    by_shuffles = measured_tail(values[None], of_first[None], np.zeros(len(values), int))[0]
    return max(by_intervals, float(by_shuffles))


def is_gone(first: Sized, second: Sized, direction: int) -> bool:
    """The second has no sign of the effect, and puts it at under a third of the first size."""
    left = direction * second.size
    return left - second.contrast.margin <= 1e-9 and left < direction * first.size / 3
