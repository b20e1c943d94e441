"""Pick the usable prices out of the observations, and group those that can fairly be compared."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from xray_core.analysis.data.clock import seconds
from xray_core.analysis.data.tables import Ids, Tables, ids
from xray_core.engine.arrays import Bools, Floats, Ints, batches, group_medians
from xray_core.engine.effects.sightings import PriceSightings
from xray_core.prices import parse_price, settled

_PAUSE = 20  # a gap this many times a product's usual one ends a sitting
_SHORTEST_PAUSE = 600.0  # seconds
_MISREAD, _RARE = 8, 0.02  # times the usual price, and a share of the product's prices
_LONGEST_SITTING = 16  # prices


@dataclass(frozen=True)
class Prices:
    seen: PriceSightings
    products: list[tuple[str, str]]  # each is an output in one currency
    skipped: int
    free: int  # the skipped ones that were zero, of outputs that have a price elsewhere
    rows: Ints  # of the observations, for each sighting
    rounds: Ints  # in which each was seen; -1 where that is not known
    strays: Sequence[tuple[str, float, float]]  # left out as misread: the output, the price, the usual one

    def across_blocks(self) -> PriceSightings:
        """With a sitting for each product and time, whoever saw it."""
        order, sitting = _seen_together(self.seen.product, self.rounds, self.seen.time)
        return replace(self.seen.where(order), sitting=sitting)

    def compared(self, held: Bools) -> Bools:
        """For each input, whether accounts with and without it ever saw a price in one sitting."""
        account, together = self.seen.account, np.flatnonzero(np.diff(self.seen.sitting) == 0)
        compared = np.zeros(held.shape[1], bool)
        for batch in batches(len(together), held.shape[1]):
            rows = together[batch]
            compared |= (held[account[rows]] != held[account[rows + 1]]).any(axis=0)
            if compared.all():
                break
        return compared


def read_prices(observations: pd.DataFrame, tables: Tables) -> Prices | None:
    if "price" not in observations and "value" not in observations:
        return None
    price, currency, offered = _amounts(observations)
    output = tables.output_of_row
    usable = (output >= 0) & np.isfinite(price) & (price > 0)
    # A blank is a skipped price only for an output that is priced elsewhere: most ads have no price.
    priced = np.bincount(output[usable], minlength=len(tables.outputs) + 1) > 0
    skipped = int(((output >= 0) & ~usable & (offered | priced[output])).sum())
    rows, currencies = np.flatnonzero(usable), ["", *currency.names]
    product, keys = pd.factorize(
        output[rows].astype(np.int64) * len(currencies) + currency.codes[rows] + 1, sort=True
    )
    stray, usual = _strays(product, price[rows], len(keys))
    strays = [
        (tables.outputs[output[rows[at]]], float(price[rows[at]]), float(usual[product[at]]))
        for at in stray.tolist()
    ]
    if strays:
        rows, product = np.delete(rows, stray), np.delete(product, stray)
    rounds, time = (
        ids(observations, "round").codes[rows],
        seconds(observations)[rows] if len(rows) else price[rows],
    )
    in_block = _numbered(product, tables.design.blocks[tables.account_of_row[rows]])
    order, sitting = _seen_together(in_block, rounds, time)
    rows, time = rows[order], time[order]
    seen = PriceSightings(
        product[order],
        tables.account_of_row[rows],
        sitting,
        time,
        price[rows],
        len(keys),
        len(tables.accounts),
    )
    products = [
        (tables.outputs[key // len(currencies)], currencies[key % len(currencies)]) for key in keys.tolist()
    ]
    return Prices(
        seen, products, skipped, int(((price == 0) & priced[output]).sum()), rows, rounds[order], strays
    )


def _strays(product: Ints, price: Floats, products: int) -> tuple[Ints, Floats]:
    """The rows with a rare price that is about a decimal place off, and the usual price of their products."""
    low, high = np.full(products, np.inf), np.zeros(products)
    np.minimum.at(low, product, price)
    np.maximum.at(high, product, price)
    rows = np.flatnonzero((high >= _MISREAD * low)[product])
    usual, size = (
        group_medians(product[rows], price[rows], products),
        np.bincount(product, minlength=products),
    )
    rows = rows[np.abs(np.log(price[rows] / usual[product[rows]])) >= np.log(_MISREAD)]
    rare = (size >= 4) & (np.bincount(product[rows], minlength=products) <= np.maximum(1, _RARE * size))
    return rows[rare[product[rows]]], usual


def _amounts(observations: pd.DataFrame) -> tuple[Floats, Ids, Bools]:
    """Each row's amount (NaN if none), its currency, and whether the row gave anything as a price."""
    column, stated = "price" if "price" in observations else "value", ids(observations, "currency")
    if pd.api.types.is_numeric_dtype(observations[column]):
        price = observations[column].to_numpy(dtype=float, na_value=np.nan)
        return price, stated, ~np.isnan(price)
    texts = ids(observations, column)
    width = len(stated.names) + 1
    codes, pairs = pd.factorize((texts.codes.astype(np.int64) + 1) * width + stated.codes + 1)
    text_of, currency_of = ["", *settled(texts.names)], ["", *stated.names]
    read = [
        _amount(text_of[pair // width], currency_of[pair % width], column == "price")
        for pair in pairs.tolist()
    ]
    spelt = [currency for _, currency in read]
    names = sorted(set(spelt) - {""})
    return (
        np.array([amount for amount, _ in read])[codes],
        Ids(Ids(codes, spelt).among(names), names),
        texts.codes >= 0,
    )


def _amount(text: str, currency: str, may_be_a_number: bool) -> tuple[float, str]:
    if may_be_a_number:
        with suppress(ValueError):
            return float(text), currency
    found = parse_price(text, currency or None)
    # A currency that XRay does not know still keeps its prices apart from the others.
    return (float(found.amount), found.currency or currency) if found else (np.nan, "")


def _numbered(*keys: Ints | Bools) -> Ints:
    """A number for each combination of the keys, in their order."""
    combined = np.zeros(len(keys[0]), np.int64)
    for key in keys:
        combined = combined * (int(key.max(initial=0)) + 1) + key
    return combined


def _seen_together(key: Ints, rounds: Ints, time: Floats) -> tuple[Ints, Ints]:
    """An order of the rows, and in that order their sittings: those with one key, from one time."""
    batch = _numbered(key, rounds + 1, ~np.isnan(time))
    by_clock = (rounds < 0) & ~np.isnan(time)
    order = np.argsort(_numbered(batch, pd.factorize(time, sort=True)[0] + 1) if by_clock.any() else batch)
    return order, _sittings(batch[order], time[order], by_clock[order])


def _sittings(batch: Ints, time: Floats, by_clock: Bools) -> Ints:
    """Rounds where they are given. Otherwise stretches of time, cut at pauses and kept short."""
    starts = np.diff(batch, prepend=-1) != 0
    if by_clock.any():
        group, gap, later = starts.cumsum() - 1, np.diff(time, prepend=np.nan), by_clock & ~starts
        usual = group_medians(group[later], gap[later], int(group[-1]) + 1)[group]
        starts |= later & (gap > np.maximum(_PAUSE * usual, _SHORTEST_PAUSE))
        stretch, row = starts.cumsum() - 1, np.arange(len(batch))
        size = np.bincount(stretch)[stretch]
        # Prices with the same time stay together: their order says nothing.
        rank = np.maximum.accumulate(np.where(starts | (gap > 0), row, 0)) - row[starts][stretch]
        starts |= by_clock & (np.diff(rank * np.ceil(size / _LONGEST_SITTING) // size, prepend=0) > 0)
    return np.asarray(starts.cumsum() - 1)
