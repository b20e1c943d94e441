"""Reduce what each account was shown to numbers, without looking at who had which input."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from xray_core.analysis.prices import Prices
from xray_core.analysis.tables import Tables, ids, numbers
from xray_core.engine.arrays import Floats, Ints
from xray_core.engine.design import tally
from xray_core.engine.effects.measurements import Measurements, measurements

_MOST_SHARES = 3_000_000  # values of one column, times visits
_STRAY_PRICE = 0.5  # in the logarithm: a misread price must not decide the whole basket


@dataclass(frozen=True)
class Measure:
    name: str
    column: str | None
    values: Sequence[str | None]  # what each row is about
    numbers: Measurements


def feed(observations: pd.DataFrame, tables: Tables) -> Floats:
    """How often each row was shown, unless it was beside an open input, which only its holders open."""
    shown = tables.count_of_row * (tables.output_of_row >= 0)
    if tables.beside is None:
        return shown
    apart = shown * (ids(observations, "context").among(tables.inputs) < 0)
    return apart if apart.any() else shown


def by_visit(codes: Ints, kinds: int, amounts: Floats, tables: Tables) -> Floats:
    """Kinds by accounts by rounds."""
    accounts, rounds = tables.schedule.visited.shape
    rows = np.flatnonzero((codes >= 0) & (amounts > 0))
    visit = tables.account_of_row[rows].astype(np.int64) * rounds + tables.round_of_row[rows]
    return tally(codes[rows], visit, amounts[rows], (kinds, accounts * rounds)).reshape(
        kinds, accounts, rounds
    )


def shares(observations: pd.DataFrame, column: str, shown: Floats, tables: Tables) -> Measure:
    kinds = ids(observations, column)
    total = by_visit(np.zeros(len(shown), int), 1, shown, tables)[0]
    sightings = np.bincount(kinds.codes + 1, shown, len(kinds.names) + 1)[1:]
    commonest = np.argsort(-sightings, kind="stable")[: max(10, _MOST_SHARES // total.size)]
    names = sorted(kinds.names[code] for code in commonest[sightings[commonest] > 1].tolist())
    counts = by_visit(kinds.among(names), len(names), shown, tables)
    row, account, turn = np.nonzero(np.broadcast_to(total > 0, counts.shape))
    share = counts[row, account, turn].astype(float) / total[account, turn]
    numbers = measurements(row, account, turn, 0 * row, share, tables.schedule, tested=np.sqrt(share))
    return Measure("share", column, names, numbers)


def ranks(observations: pd.DataFrame, tables: Tables) -> Iterator[Measure]:
    """An output's place is compared within one query or page, and one round."""
    if "rank" not in observations:
        return
    rank = numbers(observations, "rank", "observations")
    listed = (tables.output_of_row >= 0) & (tables.count_of_row > 0) & ~np.isnan(rank)
    witnesses = np.count_nonzero(tables.counts, axis=1)
    inputs = set(tables.inputs)
    names = [
        name for name, seen in zip(tables.outputs, witnesses, strict=True) if seen > 3 and name not in inputs
    ]
    output = ids(observations, "output").among(names)
    occasion = _occasions(observations, ("query", "context", "round"))
    if (rows := np.flatnonzero(listed & (output >= 0))).size:
        yield Measure("rank", None, names, _averaged(output[rows], rows, occasion, rank, tables))


def means(observations: pd.DataFrame, column: str, tables: Tables) -> Iterator[Measure]:
    value = numbers(observations, column, "observations")
    if (rows := np.flatnonzero(np.isfinite(value))).size:
        occasion = _occasions(observations, ("query",))
        yield Measure("mean", column, [None], _averaged(0 * rows, rows, occasion, value, tables))


def baskets(prices: Prices, tables: Tables) -> Iterator[Measure]:
    """A row for each currency that several products were priced in. Its numbers are logarithms."""
    currencies, of_product, sizes = np.unique(
        [currency for _, currency in prices.products], return_inverse=True, return_counts=True
    )
    seen = prices.seen
    if not (rows := np.flatnonzero(sizes[of_product][seen.product] > 1)).size:
        return
    logs = np.log(seen.price)
    tested = np.clip(seen.relative(logs), -_STRAY_PRICE, _STRAY_PRICE)
    numbers = measurements(
        of_product[seen.product[rows]],
        seen.account[rows],
        tables.round_of_row[prices.rows[rows]],
        seen.sitting[rows],
        logs[rows],
        tables.schedule,
        tested=tested[rows],
    )
    yield Measure("basket", None, currencies.tolist(), numbers)


def _occasions(observations: pd.DataFrame, columns: Sequence[str]) -> Ints:
    combined = np.zeros(len(observations), np.int64)
    for column in columns:
        spelt = ids(observations, column)
        combined = pd.factorize(combined * (len(spelt.names) + 1) + spelt.codes + 1, sort=True)[0]
    return combined


def _averaged(row: Ints, rows: Ints, occasion: Ints, value: Floats, tables: Tables) -> Measurements:
    """One number for each account on each occasion, however many lines it has."""
    keys = [row, tables.account_of_row[rows], tables.round_of_row[rows], occasion[rows]]
    mean = pd.Series(value[rows]).groupby(keys).mean()
    row, account, turn, when = (mean.index.get_level_values(level).to_numpy() for level in range(4))
    return measurements(row, account, turn, when, mean.to_numpy(), tables.schedule)
