"""Columns of text as what they stand for: rounds, ranks, numbers and kinds."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xray_core.files.cells.numbers import WHOLE_LIMIT, decimals, plain_values, whole_numbers
from xray_core.files.cells.times import read_times
from xray_core.files.tables.columns import BadCell, recode
from xray_core.files.tables.sources import Source
from xray_core.files.tables.table_reader import shown

_WHOLE = re.compile(r"(-?(?:0|[1-9]\d*))(?:[.,]00?|\.0{4,})")  # three zeros may be a thousand
_DIGITS = re.compile(r"\d{1,18}")


@contextmanager
def located(source: Source, column: pd.Series[str]) -> Iterator[None]:
    """Say where a bad cell of this column is."""
    try:
        yield
    except BadCell as bad:
        raise source.error_at(column == bad.cell, str(bad)) from None


def check(source: Source, column: pd.Series[str], problem_with: Callable[[str], str | None]) -> None:
    for cell in column.cat.categories.tolist():
        if problem := problem_with(cell):
            raise source.error_at(column == cell, problem)


def plain(source: Source, column: pd.Series[str], role: str) -> pd.Categorical | NDArray[np.generic]:
    """A column of times, values, currencies or whole numbers."""
    cells, codes = _parts(column)
    with located(source, column):
        if role == "time":
            return np.take(read_times(cells), codes)
        if role == "value":
            return recode(codes, plain_values(cells, source.point_is_usual))
        if role == "currency":
            return recode(codes, [cell.upper() for cell in cells])
        return np.array(whole_numbers(cells, role, 1, source.point_is_usual), dtype=np.int64).take(codes)


def kinds(column: pd.Series[str]) -> pd.Categorical:
    """Text in which "1" and "1.0" are one value, since a blank makes pandas write whole numbers so."""
    cells, codes = _parts(column)
    return recode(codes, [whole[1] if (whole := _WHOLE.fullmatch(cell)) else cell for cell in cells])


def measures(source: Source, column: pd.Series[str], name: str) -> NDArray[np.float64]:
    cells, codes = _parts(column)
    with located(source, column):
        return decimals(cells, name, source.point_is_usual).take(codes)


def ranks(source: Source, column: pd.Series[str]) -> tuple[NDArray[np.float64], list[str]]:
    """Positions from 1, and a note if they had to be shifted."""
    positions = measures(source, column, "rank")
    if (below := positions < 0).any():
        raise source.error_at(
            pd.Series(below, index=column.index),
            f"the rank is {shown(column[below].iloc[0])}. Count from 1, and leave it empty if there is none.",
        )
    if (positions == 0).any():
        return positions + 1, ["The ranks start at 0, so 1 was added to each: the top position is 1."]
    return positions, []


def rounds(source: Source, column: pd.Series[str], *, scheduled: bool) -> tuple[NDArray[np.int64], list[str]]:
    """Whole numbers as they are. Dates and other ordered values are numbered from 1, with a note.

    Where a placement's `from_round` refers to them, a round that is missing must not shift the later ones.
    """
    cells, codes = _parts(column)
    with located(source, column):
        try:
            return np.array(whole_numbers(cells, "round", None, source.point_is_usual), np.int64)[codes], []
        except BadCell as bad:
            if "" in cells:
                raise BadCell("", "the round is empty. Fill it in, or remove the row.") from None
            order = _order(cells, source.point_is_usual, bad)
    numbers = np.unique(order, axis=0, return_inverse=True)[1].reshape(-1).astype(np.int64) + 1
    own = scheduled and order.shape[1:] == (1,) and bool(order.max() <= WHOLE_LIMIT)
    if own:
        numbers = order.reshape(-1).astype(np.int64)
    first, last = cells[numbers.argmin()], cells[numbers.argmax()]
    note = (
        f"Rounds were numbered in order: {shown(first)} is {min(numbers)}, {shown(last)} is {max(numbers)}."
    )
    if scheduled and not own:
        note += (
            " The placement's from_round must count them in the same way, or real effects are missed. "
            "If a round has no rows at all, write the rounds as numbers."
        )
    return numbers[codes], [note]


def _order(cells: Sequence[str], point_is_usual: bool, bad: BadCell) -> NDArray[np.generic]:
    with suppress(BadCell):
        if not np.isnan(numbers := decimals(cells, "round", point_is_usual)).any():
            return numbers
    try:
        return read_times(cells).astype(np.int64)
    except BadCell as undated:
        # Like "week 2" and "week 10", or "2024-W03". With more numbers it may be a date in either order.
        numbered = [_DIGITS.findall(cell) for cell in cells]
        alike = len({_DIGITS.sub("0", cell.casefold()) for cell in cells}) == 1
        if alike and all(len(each) == 1 or (len(each) == 2 and len(each[0]) == 4) for each in numbered):
            return np.array([list(map(int, each)) for each in numbered])
        if all(len(each) > 1 for each in numbered):
            raise undated from None
    raise BadCell(
        bad.cell,
        f"the round is {shown(bad.cell)}, and XRay cannot tell the rounds' order. "
        "Write whole numbers, dates like 2024-01-31, or names like 'week 1' and 'week 2'.",
    )


def _parts(column: pd.Series[str]) -> tuple[list[str], NDArray[np.integer]]:
    return column.cat.categories.tolist(), column.cat.codes.to_numpy()
