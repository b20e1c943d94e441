"""Large tables as columns. Each distinct cell is cleaned once, however many rows repeat it."""

from __future__ import annotations

import csv
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xray_core.files.tables.table_reader import FENCE, Table, clean, column_name


class BadCell(Exception):
    """A cell that cannot be read. Whoever knows the table adds the file and the line."""

    def __init__(self, cell: str, problem: str) -> None:
        super().__init__(problem)
        self.cell = cell


def read_columns(table: Table, names: Sequence[str]) -> pd.DataFrame:
    """Those of the named columns that the table has, as categoricals of text, indexed by record."""
    positions = {name: table.header.index(name) for name in names if name in table.header}
    cells = _cells(table, list(positions.values()))
    columns = {}
    for name, position in positions.items():
        codes, texts = pd.factorize(cells[position].to_numpy())
        columns[name] = recode(codes, list(map(clean, texts)))
    frame = pd.DataFrame(columns, copy=False)
    spans_lines = table.lines != table.header_line - 1 + len(frame)
    longest = max(max(map(len, column.categories.tolist())) for column in columns.values())
    if spans_lines or longest > csv.field_size_limit():
        for _ in table.records():  # raises if a stray quote is to blame
            pass
    return _without_filler(frame)


def recode(codes: NDArray[np.integer], texts: Sequence[str]) -> pd.Categorical:
    """The column whose cells are `texts[code]`. Texts may repeat."""
    merged, categories = pd.factorize(np.array(texts, dtype=object))
    small = merged.astype(np.min_scalar_type(-len(categories) - 1))
    return pd.Categorical.from_codes(small[codes], pd.Index(categories), validate=False)


def _cells(table: Table, wanted: list[int]) -> pd.DataFrame:
    """The raw cells from the header on, by position."""
    spare = len(table.header)  # pandas lets some long rows through, so one more column catches stray cells
    if isinstance(table.source, bytes):
        with suppress(pd.errors.ParserError):
            cells = pd.read_csv(
                table.body(),
                sep=table.separator,
                header=None,
                names=range(spare + 1),
                dtype={at: object if at in wanted else "S1" for at in range(spare + 1)},
                na_filter=False,
                skip_blank_lines=False,
                skipinitialspace=True,
            )
            if (cells[spare].to_numpy() == b"").all() and isinstance(cells.index, pd.RangeIndex):
                return cells
    # A sheet, or ragged rows. Row by row, a fault gets its line.
    rows = [[row[at] for at in wanted] for _, row in table.records()]
    return pd.DataFrame(rows, columns=wanted, dtype=object)


def _without_filler(frame: pd.DataFrame) -> pd.DataFrame:
    """Drop blank rows, the header, and its repeats in files that were joined."""
    blank, header = np.ones((2, len(frame)), dtype=bool)
    for name, column in frame.items():
        codes, texts = column.cat.codes.to_numpy(), column.cat.categories.tolist()
        blank &= np.array([text in ("", FENCE) for text in texts])[codes]
        sizes = (len(str(name)), len(texts[codes[0]]))  # the header may have had more spaces
        header &= np.array([len(text) in sizes and column_name(text) == name for text in texts])[codes]
    keep = ~(blank | header)
    frame = frame.iloc[1:] if keep[1:].all() else frame[keep]
    return frame.assign(**{str(name): _in_use(column) for name, column in frame.items()})


def _in_use(column: pd.Series[str]) -> pd.Categorical:
    """As `remove_unused_categories`, without its sort of every row."""
    codes, categories = column.cat.codes.to_numpy(), column.cat.categories
    used = np.zeros(len(categories), dtype=bool)
    used[codes] = True
    renumbered = (np.cumsum(used) - 1).astype(codes.dtype)
    return pd.Categorical.from_codes(renumbered[codes], categories[used], validate=False)
