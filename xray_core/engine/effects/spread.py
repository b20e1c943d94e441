"""Whether a price differs between visitors at all, and what that follows. It knows of no input."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from xray_core.engine.arrays import Bools, Floats, Ints
from xray_core.engine.effects.lasting import Scores, lasting
from xray_core.engine.effects.price_timing import between_two_prices, in_one_step, in_order_of_time, one_way
from xray_core.engine.effects.prices import SAME
from xray_core.engine.effects.sightings import PriceSightings

NOTHING, TIME, VISIT, ACCOUNT, INPUT, UNKNOWN = "nothing", "time", "visit", "account", "input", "unknown"


_USUALLY = 0.75  # of the times


@dataclass(frozen=True)
class Spreads:
    follows: list[str]  # by product
    gap: Floats  # the dearest over the cheapest at one time, less 1
    repeated: Bools  # whether any account saw it at several times
    timed: Bools  # whether it differed in the order of the visits, so that time may be the reason
    compared: Bools  # by account: whether it saw a product that follows the account
    dearer: Bools  # and usually paid more than somebody else
    every_time: bool  # whether those always did
    seconds_apart: float  # the longest that visits which count as one time were apart, where prices differed


def price_spreads(seen: PriceSightings, seed: int) -> Spreads:
    seen = _one_price_each(seen)
    sitting = np.cumsum(np.diff(seen.sitting, prepend=seen.sitting[:1]) != 0)
    low, high = _extremes(sitting, seen.price)
    differed = high > low * (1 + SAME)
    gap = np.zeros(seen.products)
    np.maximum.at(gap, seen.product[differed], (high / low - 1)[differed])
    cells = seen.product.astype(np.int64) * seen.accounts + seen.account
    repeated = np.bincount(seen.product, pd.Series(cells).duplicated().to_numpy(), seen.products) > 0
    some = seen.where(differed)
    scores = _scores(some, repeated)
    confirmed, at_random = lasting(scores, seed)

    # A test across rounds holds whatever time does, so long as the order of the visits was drawn anew.
    alike, same_order = in_order_of_time(some, scores.sitting, scores.score)
    holds = confirmed & repeated & ~(alike & same_order)
    by_time = in_one_step(seen, sitting, differed) | between_two_prices(seen, sitting, low, high)
    by_time = (by_time | one_way(seen, alike)) & ~holds
    timed = alike & ~holds & ~by_time
    gap[by_time], confirmed[by_time | timed] = 0, False

    least, most = _extremes(seen.product, seen.price)
    moved = np.bincount(seen.product, most > least * (1 + SAME), seen.products) > 0
    follows = np.select(
        [confirmed, ~moved, gap == 0, at_random & ~timed], [ACCOUNT, NOTHING, TIME, VISIT], UNKNOWN
    )
    counted, above = confirmed[some.product], some.price > low[differed] * (1 + SAME)
    times, dearer = (np.bincount(some.account, rows, seen.accounts) for rows in (counted, counted & above))
    usually = dearer > _USUALLY * times
    first, last = _extremes(scores.sitting, some.time)
    apart = float(np.nan_to_num(last - first)[gap[some.product] > 0].max(initial=0))
    return Spreads(
        follows.tolist(),
        gap,
        repeated,
        timed,
        times > 0,
        usually,
        bool((dearer == times)[usually].all()),
        apart,
    )


def _one_price_each(seen: PriceSightings) -> PriceSightings:
    """An account's first in each sitting. Two prices on its own pages are no difference between visitors."""
    again = pd.Series(seen.sitting.astype(np.int64) * seen.accounts + seen.account).duplicated().to_numpy()
    return seen.where(~again) if again.any() else seen


def _extremes(group: Ints, values: Floats) -> tuple[Floats, Floats]:
    """For each row, the least and the greatest value in its group. The groups are sorted."""
    starts = np.flatnonzero(np.diff(group, prepend=-1))
    sizes = np.diff(starts, append=len(group))
    return np.minimum.reduceat(values, starts).repeat(sizes), np.maximum.reduceat(values, starts).repeat(
        sizes
    )


def _scores(seen: PriceSightings, repeated: Bools) -> Scores:
    sitting = np.cumsum(np.diff(seen.sitting, prepend=seen.sitting[:1]) != 0)
    above = seen.relative(np.log(seen.price))
    deviation = np.sqrt(np.bincount(sitting, above**2) / np.maximum(np.bincount(sitting), 1))
    return Scores(seen.product, sitting, seen.account, above / deviation[sitting], repeated, seen.accounts)
