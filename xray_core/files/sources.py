"""A table of data, whatever holds it: a text file, a workbook, JSON Lines, Parquet or a frame."""

from __future__ import annotations

import re
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

import numpy as np
import pandas as pd

from xray_core.errors import XRayError
from xray_core.files import columns, records, tables
from xray_core.files.tables import Table, clean, column_name, shown
from xray_core.files.text import MB

TABLE_LIMIT = 2000 * MB
SUFFIXES = (".csv", ".tsv", ".xlsx", *records.JSON_LINES, *records.PARQUET)

_SAMPLE = 3000  # rows
_THREE_DECIMALS = re.compile(r"-?\d+\.\d{3}")


class Source(Protocol):
    @property
    def header(self) -> tuple[str, ...]: ...

    @property
    def place(self) -> str:
        """Where the header is, for messages."""

    @property
    def point_is_usual(self) -> bool:
        """Whether this kind of table makes a decimal point likelier than a decimal comma."""

    def read(self, names: Sequence[str], numeric: Collection[str] = ()) -> pd.DataFrame:
        """These columns as categoricals of text, "" where empty. Those in `numeric` will become numbers."""

    def can_read(self, name: str) -> bool:
        """Whether just one column has this name, and it has one value a row."""

    def sample(self) -> pd.DataFrame:
        """Rows from all over the table, as text, to guess from."""

    def error_at(self, rows: pd.Series[bool], problem: str) -> XRayError:
        """An error that names the first of these rows."""


@dataclass(frozen=True)
class TextSource:
    table: Table

    @property
    def header(self) -> tuple[str, ...]:
        return self.table.header

    @property
    def place(self) -> str:
        return self.table.place(self.table.header_line)

    @property
    def point_is_usual(self) -> bool:
        return self.table.separator == ","

    def read(self, names: Sequence[str], numeric: Collection[str] = ()) -> pd.DataFrame:
        tables.check_header(self.table, names)
        return columns.read_columns(self.table, names)

    def can_read(self, name: str) -> bool:
        return self.header.count(name) == 1

    def sample(self) -> pd.DataFrame:
        return _named_once(pd.DataFrame(self.table.spread(_SAMPLE), columns=list(self.header), dtype=object))

    def error_at(self, rows: pd.Series[bool], problem: str) -> XRayError:
        return columns.error_at(self.table, rows, problem)


@dataclass(frozen=True)
class FrameSource:
    frame: pd.DataFrame  # its columns are named by text
    place: str
    row_word: str = "row"
    point_is_usual: bool = True

    @property
    def header(self) -> tuple[str, ...]:
        return tuple(self.frame.columns)

    def read(self, names: Sequence[str], numeric: Collection[str] = ()) -> pd.DataFrame:
        texts = {}
        for name in names:
            if self.header.count(name) > 1:
                raise XRayError(f"{self.place}: two columns are named {shown(name)}. Rename or remove one.")
            try:
                texts[name] = as_text(self.frame[name], name in numeric)
            except TypeError:
                raise XRayError(
                    f"{self.place}: the column {shown(name)} holds lists or the like. Give one value a row."
                ) from None
        return pd.DataFrame(texts, index=self.frame.index)

    def can_read(self, name: str) -> bool:
        if self.header.count(name) != 1:
            return False
        column = self.frame[name]
        return column.dtype != object or all(issubclass(kind, Hashable) for kind in set(map(type, column)))

    def sample(self) -> pd.DataFrame:
        rows = _named_once(self.frame.iloc[:: len(self.frame) // _SAMPLE + 1]).astype(object)
        return rows.where(rows.notna(), "").map(_spelt).astype(object).reset_index(drop=True)

    def error_at(self, rows: pd.Series[bool], problem: str) -> XRayError:
        return XRayError(f"{self.place}, {self.row_word} {rows.index[rows.to_numpy()][0]}: {problem}")


@dataclass(frozen=True)
class JoinedSource:
    """A table with further columns such as "city+device", for an id that no one column holds."""

    source: Source
    joined: Mapping[str, list[str]]

    @property
    def header(self) -> tuple[str, ...]:
        return (*self.source.header, *self.joined)

    @property
    def place(self) -> str:
        return self.source.place

    @property
    def point_is_usual(self) -> bool:
        return self.source.point_is_usual

    def read(self, names: Sequence[str], numeric: Collection[str] = ()) -> pd.DataFrame:
        parts = dict.fromkeys(part for name in names for part in self.joined.get(name, [name]))
        text = self.source.read(list(parts), numeric)
        return text.assign(**{name: _join(text[self.joined[name]]) for name in names if name in self.joined})

    def can_read(self, name: str) -> bool:
        return all(map(self.source.can_read, self.joined.get(name, [name])))

    def sample(self) -> pd.DataFrame:
        rows = self.source.sample()
        return rows.assign(**{name: _join(rows[parts]).astype(object) for name, parts in self.joined.items()})

    def error_at(self, rows: pd.Series[bool], problem: str) -> XRayError:
        return self.source.error_at(rows, problem)


def with_joined(source: Source, names: Iterable[str]) -> Source:
    split = {name: [part.strip() for part in name.split("+")] for name in names if name not in source.header}
    joined = {name: parts for name, parts in split.items() if set(parts) <= set(source.header) - {""}}
    return JoinedSource(source, joined) if joined else source


def open_source(path: Path, expected: Collection[str]) -> Source:
    """The table in a file. In text and workbooks, the header is the line with most of the names expected."""
    if path.suffix.lower() in records.PARQUET:
        return _typed(records.read_parquet(path, TABLE_LIMIT), path, "row")
    if path.suffix.lower() in (*records.JSON_LINES, ".json"):
        return _typed(records.read_json_lines(path, TABLE_LIMIT), path, "line")
    return TextSource(tables.open_table(path, expected, TABLE_LIMIT))


def as_text(column: pd.Series, numeric: bool = False) -> pd.Categorical:
    """Typed cells as a file would spell them."""
    codes, values = pd.factorize(column)
    texts = [_spelt(value) for value in values.tolist()]
    if numeric:  # a fourth decimal keeps a true number from being taken for thousands
        texts = [
            text + "0" if not isinstance(value, str) and _THREE_DECIMALS.fullmatch(text) else text
            for value, text in zip(values.tolist(), texts, strict=True)
        ]
    return columns.recode(codes, [*texts, ""] if codes.min(initial=0) < 0 else texts)


def _join(parts: pd.DataFrame) -> pd.Categorical:
    codes, rows = pd.factorize(pd.MultiIndex.from_frame(parts))
    # Quoted where need be, so that two different rows never get one id.
    quoted = ([repr(cell) if "+" in cell else cell for cell in row] for row in rows)
    return columns.recode(codes, ["+".join(row) if any(row) else "" for row in quoted])


def _spelt(value: object) -> str:
    if isinstance(value, float | np.floating):
        return np.format_float_positional(value, trim="-")
    if isinstance(value, bytes):
        return clean(value.decode(errors="replace"))
    return clean(str(value))


def _typed(frame: pd.DataFrame, path: Path, row_word: str) -> FrameSource:
    return FrameSource(frame.rename(columns=column_name), str(path), row_word)


def _named_once(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.loc[:, (frame.columns != "") & ~frame.columns.duplicated()]
