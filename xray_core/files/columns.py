"""Large tables as columns. Each distinct cell is cleaned once, however many rows repeat it."""

from __future__ import annotations

import csv
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xray_core.errors import XRayError
from xray_core.files.tables import FENCE, Table, clean, column_name

_CELLS_AT_ONCE = 2_000_000

# Fixed-width bytes parse several times faster than Python strings. A column moves on when a cell fills one.
_WIDTHS = (16, 24, 48, 144)
_ODD_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)

Cells = NDArray[Any]  # of bytes or of str


class BadCell(Exception):
    """A cell that cannot be read. Whoever knows the table adds the file and the line."""

    def __init__(self, cell: str, problem: str) -> None:
        super().__init__(problem)
        self.cell = cell


class _Irregular(Exception):
    """The quick parser met something that only the careful one can read or explain."""


class _TooNarrow(Exception):
    """A cell was cut short, so the file must be read again with wider columns."""


def read_columns(table: Table, names: Sequence[str]) -> pd.DataFrame:
    """Those of the named columns that the table has, as categoricals of text, indexed by record."""
    positions = {name: table.header.index(name) for name in names if name in table.header}
    wanted = list(positions.values())
    try:
        columns = _read_quickly(table, wanted)
    except _Irregular:
        columns = _gather(_careful_chunks(table, wanted), len(wanted))
    frame = pd.DataFrame(dict(zip(positions, columns, strict=True)), copy=False)
    return _without_filler(frame)


def error_at(table: Table, rows: pd.Series[bool], problem: str) -> XRayError:
    """An error that names the line of the first of these rows."""
    line, _ = next(islice(table.records(), rows.index[rows][0], None))
    return table.error(line, problem)


def recode(codes: NDArray[np.integer], texts: Sequence[str]) -> pd.Categorical:
    """The column whose cells are `texts[code]`. Texts may repeat."""
    merged, categories = pd.factorize(np.array(texts, dtype=object))
    small = merged.astype(np.min_scalar_type(-len(categories) - 1))
    return pd.Categorical.from_codes(small[codes], pd.Index(categories), validate=False)


def _read_quickly(table: Table, wanted: list[int]) -> list[pd.Categorical]:
    if isinstance(table.source, list):
        raise _Irregular
    sample = table.spread(100)
    dtypes = {at: _wider_than(max((len(row[at].encode()) for row in sample), default=0)) for at in wanted}
    while True:
        with suppress(_TooNarrow):
            columns = _gather(_quick_chunks(table, dtypes), len(wanted))
            break
    spans_lines = table.lines != table.header_line - 1 + len(columns[0])
    longest = max(max(map(len, column.categories.tolist())) for column in columns)
    if spans_lines or longest > csv.field_size_limit():
        for _ in table.records():  # raises if a stray quote is to blame
            pass
    return columns


def _quick_chunks(table: Table, dtypes: dict[int, str]) -> Iterator[list[Cells]]:
    """The cells of the columns in `dtypes`. Before it raises _TooNarrow, it widens those."""
    width = len(table.header)
    try:
        # pandas does not check the length of a chunk's first row, so a spare column catches stray cells.
        with pd.read_csv(
            table.body(),
            sep=table.separator,
            header=None,
            names=range(width + 1),
            dtype={position: dtypes.get(position, "S1") for position in range(width + 1)},
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
            low_memory=False,
            chunksize=_CELLS_AT_ONCE // (width + 1),
        ) as chunks:
            for chunk in chunks:
                if (chunk[width].to_numpy() != b"").any() or not isinstance(chunk.index, pd.RangeIndex):
                    raise _Irregular
                cells = {
                    at: np.ascontiguousarray(chunk[at].to_numpy(), dtype) for at, dtype in dtypes.items()
                }
                if full := [at for at, column in cells.items() if _fills_its_width(column)]:
                    dtypes.update({at: _wider_than(2 * cells[at].itemsize - 1) for at in full})
                    raise _TooNarrow
                yield list(cells.values())
    except pd.errors.ParserError:
        raise _Irregular from None


def _wider_than(size: int) -> str:
    return next((f"S{width}" for width in _WIDTHS if width > size), "object")


def _fills_its_width(cells: Cells) -> bool:
    return cells.dtype.kind == "S" and bool(cells.view(np.uint8)[cells.itemsize - 1 :: cells.itemsize].any())


def _careful_chunks(table: Table, wanted: list[int]) -> Iterator[list[Cells]]:
    records = ([cells[position] for position in wanted] for _, cells in table.records())
    while rows := list(islice(records, _CELLS_AT_ONCE // 10)):
        yield list(np.array(rows, dtype=object).T)


def _gather(chunks: Iterable[list[Cells]], width: int) -> list[pd.Categorical]:
    known: dict[int, Cells] = {}
    parts: list[list[NDArray[np.int32]]] = [[] for _ in range(width)]
    for chunk in chunks:
        for column, cells in enumerate(chunk):
            # Cells are numbered as they first appear, so those of earlier chunks keep their numbers.
            earlier = known.get(column, cells[:0])
            codes, known[column] = _factorize(np.concatenate([earlier, cells]))
            parts[column].append(codes[len(earlier) :].astype(np.int32))
    return [recode(np.concatenate(part), _texts(known[column])) for column, part in enumerate(parts)]


def _factorize(cells: Cells) -> tuple[NDArray[np.intp], Cells]:
    """As `pd.factorize`, which would make an object of every fixed-width cell."""
    if cells.dtype.kind != "S":
        return pd.factorize(cells)
    words = cells.view(np.uint64).reshape(len(cells), -1)
    hashes = np.zeros(len(cells), dtype=np.uint64)
    for word in words.T:
        hashes ^= word
        hashes *= _ODD_MULTIPLIER
        hashes ^= hashes >> np.uint64(32)
    codes, distinct = pd.factorize(hashes)
    examples = np.empty(len(distinct), dtype=np.intp)
    examples[codes] = np.arange(len(cells))
    if not np.array_equal(words[examples].take(codes, axis=0), words):  # two cells share a hash
        raise _Irregular
    return codes, cells[examples]


def _texts(cells: Cells) -> list[str]:
    return list(map(clean, map(bytes.decode, cells.tolist()) if cells.dtype.kind == "S" else cells))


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
