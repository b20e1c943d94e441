"""A table of data, whatever holds it: a text file, a workbook, JSON Lines, Parquet or a frame."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Collection, Hashable, Iterable, Sequence
from copy import copy
from itertools import islice
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd

from xray_core.errors import XRayError
from xray_core.files.tables import columns, table_reader, typed_formats
from xray_core.files.tables.cut_off import check_last_row
from xray_core.files.tables.table_reader import Table, clean, column_name, shown
from xray_core.files.text import MB
from xray_core.prices import EITHER_MARK

TABLE_LIMIT = 2000 * MB
SUFFIXES = (".csv", ".tsv", ".xlsx", *typed_formats.JSON_LINES, *typed_formats.PARQUET)

_SAMPLE = 3000  # rows


class Source(ABC):
    def __init__(self, header: Iterable[str], place: str, point_is_usual: bool) -> None:
        self.header = tuple(header)
        self.place = place  # of the header, for messages
        self.point_is_usual = point_is_usual  # likelier than a decimal comma, in this kind of table
        self._joined: dict[str, list[str]] = {}

    def with_joined(self, names: Iterable[str]) -> Self:
        """With further columns such as "city+device", for an id that no one column holds."""
        split = {
            name: [part.strip() for part in name.split("+")] for name in names if name not in self.header
        }
        wider = copy(self)
        wider._joined = {name: parts for name, parts in split.items() if {*parts} <= {*self.header} - {""}}
        wider.header += tuple(wider._joined)
        return wider

    def read(self, names: Sequence[str], numeric: Collection[str] = ()) -> pd.DataFrame:
        """These columns as categoricals of text, "" where empty. Those in `numeric` will become numbers."""
        parts = list(dict.fromkeys(part for name in names for part in self._joined.get(name, [name])))
        if twice := [name for name in parts if self.header.count(name) > 1]:
            raise XRayError(f"{self.place}: two columns are named {shown(twice[0])}. Rename or remove one.")
        text = self._read(parts, numeric)
        return text.assign(**{name: _join(text[of]) for name, of in self._joined.items() if name in names})

    def can_read(self, name: str) -> bool:
        """Whether just one column has this name, and it has one value a row."""
        return all(self.header.count(part) == 1 for part in self._joined.get(name, [name]))

    def sample(self) -> pd.DataFrame:
        """Rows from all over the table, as text, to guess from."""
        rows = self._sample()
        rows = rows.loc[:, (rows.columns != "") & ~rows.columns.duplicated()]
        return rows.assign(**{name: _join(rows[of]).astype(object) for name, of in self._joined.items()})

    @abstractmethod
    def error_at(self, rows: pd.Series[bool], problem: str) -> XRayError:
        """An error that names the first of these rows."""

    @abstractmethod
    def _read(self, names: Sequence[str], numeric: Collection[str]) -> pd.DataFrame: ...

    @abstractmethod
    def _sample(self) -> pd.DataFrame: ...


class TextSource(Source):
    def __init__(self, table: Table) -> None:
        super().__init__(table.header, table.place(table.header_line), table.separator == ",")
        self.table = table

    def error_at(self, rows: pd.Series[bool], problem: str) -> XRayError:
        line, _ = next(islice(self.table.records(), rows.index[rows][0], None))
        return self.table.error(line, problem)

    def _read(self, names: Sequence[str], numeric: Collection[str]) -> pd.DataFrame:
        table_reader.check_header(self.table, names)
        cells = columns.read_columns(self.table, names)
        check_last_row(self.table, cells)
        return cells

    def _sample(self) -> pd.DataFrame:
        return pd.DataFrame(self.table.spread(_SAMPLE), columns=list(self.table.header), dtype=object)


class FrameSource(Source):
    def __init__(self, frame: pd.DataFrame, place: str, row_word: str = "row") -> None:
        super().__init__(frame.columns, place, point_is_usual=True)
        self.frame = frame  # its columns are named by text
        self.row_word = row_word

    def can_read(self, name: str) -> bool:
        parts = self.frame[self._joined.get(name, [name])].items()
        kinds = {kind for _, part in parts if part.dtype == object for kind in set(map(type, part))}
        return super().can_read(name) and all(issubclass(kind, Hashable) for kind in kinds)

    def error_at(self, rows: pd.Series[bool], problem: str) -> XRayError:
        return XRayError(f"{self.place}, {self.row_word} {rows.index[rows.to_numpy()][0]}: {problem}")

    def _read(self, names: Sequence[str], numeric: Collection[str]) -> pd.DataFrame:
        texts = {}
        for name in names:
            try:
                texts[name] = as_text(self.frame[name], name in numeric)
            except TypeError:
                raise XRayError(
                    f"{self.place}: the column {shown(name)} holds lists or the like. Give one value a row."
                ) from None
        return pd.DataFrame(texts, index=self.frame.index)

    def _sample(self) -> pd.DataFrame:
        rows = self.frame.iloc[:: len(self.frame) // _SAMPLE + 1].astype(object)
        return rows.where(rows.notna(), "").map(_spelt).astype(object).reset_index(drop=True)


def open_source(path: Path, expected: Collection[str]) -> Source:
    """The table in a file. In text and workbooks, the header is the line with most of the names expected."""
    if path.suffix.lower() in typed_formats.PARQUET:
        return _typed(typed_formats.read_parquet(path, TABLE_LIMIT), path, "row")
    if path.suffix.lower() in (*typed_formats.JSON_LINES, ".json"):
        return _typed(typed_formats.read_json_lines(path, TABLE_LIMIT), path, "line")
    return TextSource(table_reader.open_table(path, expected, TABLE_LIMIT))


def as_text(column: pd.Series, numeric: bool = False) -> pd.Categorical:
    """Typed cells as a file would spell them."""
    codes, values = pd.factorize(column)
    texts = [_spelt(value) for value in values.tolist()]
    if numeric:  # a fourth decimal keeps a true number from being taken for thousands
        texts = [
            text + "0" if not isinstance(value, str) and EITHER_MARK.fullmatch(text.lstrip("-")) else text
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
        text = value.decode(errors="surrogateescape")
        # A binary id, such as a UUID, is no text, and must lose none of its bytes.
        return clean(text) if text.isprintable() else f"0x{value.hex()}"
    return clean(str(value))


def _typed(frame: pd.DataFrame, path: Path, row_word: str) -> FrameSource:
    return FrameSource(frame.rename(columns=column_name), str(path), row_word)
