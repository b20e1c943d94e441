"""How far each account with an input stood above what it would have been shown without, and the mean of that.

What it would have been shown is fitted on the visits without the input alone: a level for each sitting and,
in a stepped study, for each account. So an effect that grows or fades cannot bend it. The interval is a
jackknife over accounts, and is approximate.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xray_core.engine.arrays import Bools, Floats, Ints
from xray_core.engine.effects.effect_sizes import student
from xray_core.engine.effects.measurements import Measurements

_PASSES = 12
_MOST_GROUPS = 24  # of accounts, left out in turn
_UNCOMPARED = 0.01  # the weight of a visit that had no account without the input beside it


@dataclass(frozen=True)
class Gaps:
    size: float
    margin: float  # of its 95% interval
    by_account: Floats


def gaps(numbers: Measurements, scope: Bools) -> Gaps | None:
    """`numbers` has one row, and `scope` is accounts by rounds. None if the two sides never met."""
    inside, stepped = scope[numbers.account, numbers.round], numbers.visits[1] > 1

    def size(kept: Bools) -> float:
        gap, weight = _by_entry(numbers, inside, kept, stepped=stepped)
        return float(np.average(gap, weights=weight)) if weight.any() else np.nan

    everyone = np.ones(len(inside), bool)
    if np.isnan(whole := size(everyone)):
        return None
    accounts, place = np.unique(numbers.account, return_inverse=True)
    groups = min(len(accounts), _MOST_GROUPS)
    without_one = np.array([size(place % groups != group) for group in range(groups)])
    margin = float(student(np.array(max(1, groups - 1))) * without_one.std() * np.sqrt(groups - 1))

    gap, weight = _by_entry(numbers, inside, everyone, stepped=stepped, least=_UNCOMPARED)
    by_account = _means(numbers.account, gap, weight)[np.bincount(numbers.account, weight) > 0]
    return Gaps(whole, np.inf if np.isnan(margin) else margin, by_account)


def _by_entry(
    numbers: Measurements, inside: Bools, kept: Bools, *, stepped: bool, least: float = 0
) -> tuple[Floats, Floats]:
    """Each entry's gap, and its weight."""
    sitting, account, value = numbers.sitting, numbers.account, numbers.value
    usual = (kept & ~inside).astype(float)
    others, earlier = np.bincount(sitting, usual)[sitting], np.bincount(account, usual)[account]
    own: Floats = np.zeros(len(value))
    level = _means(sitting, value, usual)[sitting]
    for _ in range(_PASSES * stepped):
        own = _means(account, value - level, usual)[account]
        level = _means(sitting, value - own, usual)[sitting]
    if usual.any():
        level = np.where(others > 0, level, np.average(level, weights=usual))
    # A gap to few others is a noisy one.
    weight = np.maximum(others / (others + 1), least * stepped) * (earlier > 0 if stepped else 1)
    return value - level - own, weight * (kept & inside)


def _means(groups: Ints, values: Floats, weights: Floats) -> Floats:
    return np.asarray(np.bincount(groups, values * weights) / np.maximum(np.bincount(groups, weights), 1e-12))
