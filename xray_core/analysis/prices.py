"""Pick the usable prices out of the observations, and group those that can fairly be compared."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from xray_core.analysis.clock import seconds
from xray_core.analysis.tables import Ids, Tables, ids
from xray_core.engine.arrays import Bools, Floats, Ints, group_medians
from xray_core.engine.effects.sightings import PriceSightings
from xray_core.prices import parse_price

_PAUSE = 20  # a gap this many times a product's usual one ends a sitting
_SHORTEST_PAUSE = 600.0  # seconds
_LONGEST_SITTING = 16  # prices
_THREE_PLACES = re.compile(r"(\D*)(\d{1,3})([.,])(\d{3})(\D*)")


@dataclass(frozen=True)
class Prices:
    seen: PriceSightings
    products: list[tuple[str, str]]  # each is an output in one currency
    skipped: int
    free: int  # the skipped ones that were zero, of outputs that have a price elsewhere
    rows: Ints  # of the observations, for each sighting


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
    rounds, time = (
        ids(observations, "round").codes[rows],
        seconds(observations)[rows] if len(rows) else price[rows],
    )
    batch = _numbered(product, tables.design.blocks[tables.account_of_row[rows]], rounds + 1, ~np.isnan(time))
    by_clock = (rounds < 0) & ~np.isnan(time)
    order = np.argsort(_numbered(batch, pd.factorize(time, sort=True)[0] + 1) if by_clock.any() else batch)
    rows, time = rows[order], time[order]
    seen = PriceSightings(
        product[order],
        tables.account_of_row[rows],
        _sittings(batch[order], time, by_clock[order]),
        time,
        price[rows],
        len(keys),
        len(tables.accounts),
    )
    products = [
        (tables.outputs[key // len(currencies)], currencies[key % len(currencies)]) for key in keys.tolist()
    ]
    return Prices(seen, products, skipped, int(((price == 0) & priced[output]).sum()), rows)


def _amounts(observations: pd.DataFrame) -> tuple[Floats, Ids, Bools]:
    """Each row's amount (NaN if none), its currency, and whether the row gave anything as a price."""
    column, stated = "price" if "price" in observations else "value", ids(observations, "currency")
    if pd.api.types.is_numeric_dtype(observations[column]):
        price = observations[column].to_numpy(dtype=float, na_value=np.nan)
        return price, stated, ~np.isnan(price)
    texts = ids(observations, column)
    width = len(stated.names) + 1
    codes, pairs = pd.factorize((texts.codes.astype(np.int64) + 1) * width + stated.codes + 1)
    text_of, currency_of = ["", *_settled(texts.names)], ["", *stated.names]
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


def _settled(texts: Sequence[str]) -> list[str]:
    """Beside "€0.950", "€1.045" is no thousand. A fourth decimal makes it read so."""
    parts = [_THREE_PLACES.fullmatch(text) for text in texts]
    decimal = {each.group(1, 3, 5) for each in parts if each and each[2] == "0"}
    return [
        each.expand(r"\1\2\3\g<4>0\5") if each and each.group(1, 3, 5) in decimal else text
        for text, each in zip(texts, parts, strict=True)
    ]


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
