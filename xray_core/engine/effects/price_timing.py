"""Visitors come one after another, so a change for everybody can look like a difference between them."""

from __future__ import annotations

import numpy as np

from xray_core.engine.arrays import Bools, Floats, Ints
from xray_core.engine.effects.prices import SAME
from xray_core.engine.effects.sightings import PriceSightings

_BEYOND_CHANCE = 2.0  # standard deviations. It can only weaken a claim, so it need not be exact.


def in_order_of_time(seen: PriceSightings, sitting: Ints, score: Floats) -> tuple[Bools, Bools]:
    """By product: whether visitors who came one after the other got like prices, and whether the same
    visitors came early every time. `score` is each price's standard score in its sitting.
    """
    order = np.lexsort((seen.time, sitting))
    seen, sitting, score = seen.where(order), sitting[order], score[order]

    def by_product(values: Floats | Bools, rows: slice = slice(None)) -> Floats:
        return np.bincount(seen.product[rows], values, seen.products).astype(float)

    # Under any shuffle, the product of two neighbours has a mean of -1 / (n - 1), and a variance near 1.
    size, later = np.bincount(sitting)[sitting], slice(1, None)
    neighbours = (np.diff(sitting) == 0) & (np.diff(seen.time) > 0)
    likeness = by_product((score[1:] * score[:-1] + 1 / (size[1:] - 1)) * neighbours, later)
    alike = likeness > _BEYOND_CHANCE * np.sqrt(by_product(neighbours, later))

    place = (np.arange(len(sitting)) - np.searchsorted(sitting, sitting) + 0.5) / size - 0.5
    own = np.unique(seen.product.astype(np.int64) * seen.accounts + seen.account, return_inverse=True)[1]
    visits = np.bincount(own)[own]
    habit = by_product((np.bincount(own, place)[own] / visits) ** 2)
    # Halfway between what a new random order each time would give, and what one fixed order would.
    return alike, habit >= by_product(place**2 * (1 + 1 / visits) / 2) - 1e-9


def one_way(seen: PriceSightings, products: Bools) -> Bools:
    """Those of the products whose price only ever rose, or only ever fell."""
    some = seen.where(products[seen.product])
    some = some.where(np.lexsort((some.time, some.product)))
    change = np.diff(some.price) * (np.diff(some.product) == 0)
    rose, fell = (np.bincount(some.product[1:], way * change > SAME, seen.products) > 0 for way in (1, -1))
    return np.asarray(products & ~(rose & fell))


def in_one_step(seen: PriceSightings, sitting: Ints, differed: Bools) -> Bools:
    """The products whose differences could all be changes for everybody, made while a round was under way.

    Within a sitting the price then changes once, and it neither came from the new price nor goes back to the
    old one. That must also be the exception, since two accounts can fit it in any round.
    """
    suspects = np.bincount(seen.product, differed, seen.products) > 0
    suspects &= np.bincount(seen.product, np.isnan(seen.time), seen.products) == 0
    rows = np.flatnonzero(suspects[seen.product])
    rows = rows[np.lexsort((seen.time[rows], seen.product[rows]))]
    product, price, time, sitting = seen.product[rows], seen.price[rows], seen.time[rows], sitting[rows]
    changes = np.flatnonzero((np.diff(product) == 0) & (np.abs(np.diff(price)) > SAME * price[1:]))
    at, within = product[changes], sitting[changes] == sitting[changes + 1]
    near = (np.diff(at) == 0) & (sitting[changes[1:]] == sitting[changes[:-1] + 1])
    undone = np.abs(price[changes[1:] + 1] - price[changes[:-1]]) <= SAME * price[changes[:-1]]
    suspects[at[1:][near & ((within[1:] & within[:-1]) | (undone & (within[1:] | within[:-1])))]] = False
    suspects[at[time[changes] == time[changes + 1]]] = False
    first_rows = np.flatnonzero(np.diff(sitting, prepend=-1))
    sittings, split = (
        np.bincount(keys, minlength=seen.products) for keys in (product[first_rows], at[within])
    )
    return np.asarray(suspects & (2 * split <= sittings + 1))


def between_two_prices(seen: PriceSightings, sitting: Ints, low: Floats, high: Floats) -> Bools:
    """The products that had two prices at one time only on the way from one price for all to the other.

    This holds even where the visits are too close together for their times to give their order.
    """
    first = np.flatnonzero(np.diff(sitting, prepend=-1))
    first = first[np.lexsort((seen.time[first], seen.product[first]))]
    product, low, high = seen.product[first], low[first], high[first]
    mixed, passing = high > low * (1 + SAME), np.zeros(len(first), bool)
    ends = np.sort([low[:-2], low[2:]], axis=0)
    passing[1:-1] = (product[:-2] == product[2:]) & ~mixed[:-2] & ~mixed[2:]
    passing[1:-1] &= np.isclose(ends[0], low[1:-1], rtol=SAME) & np.isclose(ends[1], high[1:-1], rtol=SAME)
    passing &= ~np.isnan(seen.time[first])
    return np.asarray(np.bincount(product, mixed & ~passing, seen.products) == 0)
