"""Pick the usable prices out of the observations, and group those that can fairly be compared."""

from __future__ import annotations

import numpy as np
import pandas as pd

from xray_core.analysis.tables import Ids, Tables, ids
from xray_core.engine.arrays import Bools, Floats, Ints
from xray_core.errors import XRayError

_PAUSE = 20  # a gap this many times a product's usual one ends a sitting
_SHORTEST_PAUSE = 600.0  # seconds
_LONGEST_SITTING = 16  # prices


def price_rows(observations: pd.DataFrame, tables: Tables) -> tuple[pd.DataFrame, list[str], int]:
    """The usable prices, the names of their currencies, and the number of prices skipped.

    The frame has: product (an output in one currency), output, currency, account, time, price, and
    sitting (prices of one product, from one block, collected together). It is sorted by product.
    """
    price, currency, offered = _amounts(observations)
    shown = tables.output_of_row >= 0
    usable = shown & np.isfinite(price) & (price > 0)
    output = tables.output_of_row[usable]
    # A blank is a skipped price only for an output that is priced elsewhere: most ads have no price.
    skipped = int((shown & ~usable & (offered | np.isin(tables.output_of_row, np.unique(output)))).sum())
    rows = pd.DataFrame(
        {
            "output": output,
            "currency": currency.codes[usable],
            "block": tables.design.blocks[tables.account_of_row[usable]],
            "round": ids(observations, "round").codes[usable],
            "time": _seconds(observations)[usable] if usable.any() else price[usable],
            "account": tables.account_of_row[usable],
            "price": price[usable],
        }
    )
    rows = rows.sort_values(list(rows.columns), ignore_index=True)
    rows["product"] = _runs(rows, ["output", "currency"])
    rows["sitting"] = _sittings(rows)
    return rows, [*currency.names, ""], skipped


def has_prices(observations: pd.DataFrame) -> bool:
    return "price" in observations or "value" in observations


def _amounts(observations: pd.DataFrame) -> tuple[Floats, Ids, Bools]:
    """Each row's amount (NaN if none), its currency, and whether the row gave anything as a price."""
    if "price" in observations:
        given = observations["price"]
        price = pd.to_numeric(given, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
        return price, ids(observations, "currency"), (given.notna() & (given != "")).to_numpy(dtype=bool)
    values = ids(observations, "value")
    if not values.names:
        return np.full(len(observations), np.nan), values, values.codes >= 0
    from xray_core.prices import parse_price  # slow to import, and most studies have no prices

    parsed = [parse_price(text) for text in values.names]
    amounts = np.array([*(float(found.amount) if found else np.nan for found in parsed), np.nan])
    spelt = [(found.currency or "") if found else "" for found in parsed]
    names = sorted(set(spelt) - {""})
    return amounts[values.codes], Ids(Ids(values.codes, spelt).among(names), names), values.codes >= 0


def _seconds(observations: pd.DataFrame) -> Floats:
    if "time" not in observations:
        return np.full(len(observations), np.nan)
    given = observations["time"]
    if pd.api.types.is_numeric_dtype(given):
        return given.to_numpy(dtype=float, na_value=np.nan)
    if not pd.api.types.is_datetime64_any_dtype(given):
        given = given.astype(object).where(given.notna() & (given != ""), None)
    times = pd.to_datetime(given, errors="coerce", utc=True, format="ISO8601")
    if (bad := (times.isna() & given.notna()).to_numpy()).any():
        row = int(bad.argmax())
        raise XRayError(
            f"Row {observations.index[row]} of the observations has the time {str(given.iloc[row])!r}. "
            "Write times like 2024-05-31 14:30:00, or convert the column with pandas.to_datetime."
        )
    return (times - pd.Timestamp(0, tz="UTC")).dt.total_seconds().to_numpy(dtype=float, na_value=np.nan)


def _runs(rows: pd.DataFrame, keys: list[str]) -> Ints:
    return np.asarray(rows.groupby(keys, sort=False).ngroup(), dtype=int)


def _sittings(rows: pd.DataFrame) -> Ints:
    """Rounds where they are given. Otherwise stretches of time, cut at pauses and kept short."""
    work = pd.DataFrame({"batch": _runs(rows, ["product", "block", "round"]), "timed": rows["time"].notna()})
    by_clock = work["timed"] & (rows["round"] < 0)
    gap = rows["time"].groupby(work["batch"]).diff()
    usual = gap.groupby(work["batch"]).transform("median")
    work["stretch"] = (by_clock & (gap > np.maximum(_PAUSE * usual, _SHORTEST_PAUSE))).cumsum()
    # Prices with the same time stay together: their order says nothing.
    stretch = rows["time"].groupby(_runs(work, ["batch", "timed", "stretch"]))
    size = stretch.transform("size")
    work["part"] = ((stretch.rank(method="min") - 1) * np.ceil(size / _LONGEST_SITTING) // size).where(
        by_clock, 0
    )
    return _runs(work, ["batch", "timed", "stretch", "part"])
