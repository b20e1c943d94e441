"""How a topic's share grew with the items that an account had seen since its habit began.

This describes, and is no test. Each account is one witness, so the intervals are wide where accounts are few.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xray_core.engine.arrays import Floats, Ints
from xray_core.engine.effects.effect_sizes import student

FEWEST_ACCOUNTS = 3  # for a point of the curve
_RESAMPLES = 400


@dataclass(frozen=True)
class Point:
    rounds: int  # since the habit began; the first visit with it is 0
    seen: float  # items since then, at the middle of the visit, on average
    share: float
    low: float
    high: float
    accounts: int


@dataclass(frozen=True)
class Turn:
    """When the share was halfway from where it began to where the curve ends."""

    seen: float
    low: float  # from resampling the accounts
    high: float | None  # none if, for all that the study can say, it may have taken longer than was watched
    before: float
    after: float  # the mean of the later half of the curve


def learning_curve(shares: Floats, shown: Floats, arrival: Ints) -> list[Point]:
    """`shares` (or NaN) and `shown` are accounts by rounds. It runs for as long as enough accounts do."""
    by_age, seen, ages = _by_age(shares, shown, arrival)
    accounts = np.count_nonzero(~np.isnan(by_age), axis=0)
    points = []
    for at in np.flatnonzero(accounts >= FEWEST_ACCOUNTS).tolist():
        known = ~np.isnan(by_age[:, at])
        values, count = by_age[known, at], int(accounts[at])
        # With so few values, their spread can come out below that of the items' own sampling.
        items = shown[known, arrival[known] + ages[at]]
        smoothed = ((values * items).sum() + 2) / (items.sum() + 4)
        variance = max(values.var(ddof=1) / count, smoothed * (1 - smoothed) / items.sum())
        mean, margin = float(values.mean()), float(student(np.array(count - 1)) * np.sqrt(variance))
        middle = float(seen[known, at].mean())
        points.append(Point(int(ages[at]), middle, mean, max(0, mean - margin), min(1, mean + margin), count))
    return points


def turn(shares: Floats, shown: Floats, arrival: Ints, *, rises: bool) -> Turn | None:
    """None if the curve is too short to tell, or does not go that way."""
    by_age, seen, ages = _by_age(shares, shown, arrival)
    known = ~np.isnan(by_age)
    followed = known.sum(axis=0) >= FEWEST_ACCOUNTS
    before, after = followed & (ages < 0), followed & (ages >= 0)
    if not before.any() or after.sum() < 2:
        return None
    middles = (seen * known).sum(axis=0)[after] / known.sum(axis=0)[after]

    def halfway(times: Ints) -> tuple[float, float, float]:
        """With each account counted so many times: the items until then, and the two levels."""
        weights = known * times[:, None]
        usable = weights.sum(axis=0) > 0
        curve = (np.nan_to_num(by_age) * weights).sum(axis=0) / np.maximum(weights.sum(axis=0), 1)
        earlier, later = curve[before & usable], curve[after & usable]
        if not len(earlier) or len(later) < 2:
            return np.inf, 0, 0
        start, end = float(earlier.mean()), float(later[len(later) // 2 :].mean())
        if end == start or (end > start) != rises:
            return np.inf, start, end
        way = np.maximum.accumulate(np.append(0, (later - start) / (end - start)))
        return float(np.interp(0.5, way, np.append(0, middles[usable[after]]))), start, end

    accounts = len(shares)
    items, start, end = halfway(np.ones(accounts, int))
    if np.isinf(items):
        return None
    resampled = np.random.default_rng(0).multinomial(accounts, np.full(accounts, 1 / accounts), _RESAMPLES)
    low, high = np.quantile([halfway(times)[0] for times in resampled], [0.025, 0.975], method="nearest")
    return Turn(items, min(float(low), items), max(float(high), items) if high < np.inf else None, start, end)


def _by_age(shares: Floats, shown: Floats, arrival: Ints) -> tuple[Floats, Floats, Ints]:
    """Accounts by ages: the share, and the items seen since the habit began. Then the ages."""
    accounts, rounds = shares.shape
    until = np.column_stack([np.zeros(accounts), shown.cumsum(axis=1)])
    middle = until[:, :-1] + shown / 2 - until[np.arange(accounts), arrival][:, None]
    by_age, seen = np.full((accounts, 2 * rounds), np.nan), np.zeros((accounts, 2 * rounds))
    place = np.arange(rounds) - arrival[:, None] + rounds
    np.put_along_axis(by_age, place, shares, axis=1)
    np.put_along_axis(seen, place, middle, axis=1)
    return by_age, seen, np.arange(2 * rounds) - rounds
