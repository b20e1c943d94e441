"""The one reader behind every table: it finds the separator or sheet and the header, and cleans the cells."""

from __future__ import annotations

import csv
import io
import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

from xray_core.errors import XRayError
from xray_core.files.text import read_bytes, to_utf8
from xray_core.files.writing import restore

SEPARATORS = ",;\t|"
HEADER_WITHIN = 50  # lines
COLUMN_LIMIT = 1_000
FENCE = "```"  # left around text that was copied from a chat or a README

_MOST_LISTED = 40
_SPREAD_CELLS = 50_000
_SEPARATOR_LINE = re.compile(rb'"?sep=([\t -~])"?[,;\t ]*\n', re.IGNORECASE)
_TEXT_FORMULA = re.compile(r'="([^"]*)"')  # how exports keep a spreadsheet from dropping leading zeros
_COLOUR = re.compile(r"\x1b\[[0-9;]*m")
_TOTAL = re.compile(r"(?:grand )?totals?:?|sum|summe|gesamt", re.IGNORECASE)
_FIGURE = re.compile(r"[-\d.,\s]*")
_SPOILT = re.compile(r"#(?:NAME\?|REF!|VALUE!|DIV/0!|NUM!|N/A)|\d[.,]\d+[Ee]\+\d\d")


@dataclass(frozen=True)
class Table:
    """One way to see a file as rows: its text with one separator, or one sheet of a workbook."""

    path: Path
    source: bytes | list[list[str]]  # UTF-8 with "\n" line ends, or a sheet's cells
    separator: str = ","
    sheet: str | None = None
    header: tuple[str, ...] = ()  # in lower case; "" for a column with no name
    header_line: int = 0
    ends_open: bool = False  # the file's last line had no line end

    def place(self, line: int) -> str:
        where = f"line {line}" if self.sheet is None else f"sheet {self.sheet!r}, row {line}"
        return f"{self.path}, {where}"

    def error(self, line: int, problem: str) -> XRayError:
        return XRayError(f"{self.place(line)}: {problem}")

    @property
    def lines(self) -> int:
        return self.source.count(b"\n") if isinstance(self.source, bytes) else len(self.source)

    def top(self) -> list[list[str]]:
        """The cells of the first lines, each line on its own: a title may hold a stray quote."""
        if isinstance(self.source, list):
            rows = self.source[:HEADER_WITHIN]
        else:
            rows = list(map(self._alone, islice(io.BytesIO(self.source), HEADER_WITHIN)))
        return [[clean(cell) for cell in row] for row in rows]

    def spread(self, most: int) -> list[list[str]]:
        """Some rows from all over the table, found without reading it. Rows of several lines are left out."""
        width, most = len(self.header), min(most, _SPREAD_CELLS // len(self.header))
        if isinstance(self.source, list):
            below = self.source[self.header_line :]
            rows = [(row + [""] * width)[:width] for row in below[:: len(below) // most + 1]]
        else:
            body, rows, step = self.body(), [], len(self.source) // most
            while body.readline() and (line := body.readline()):  # the first is the header, or a part
                rows.append(self._alone(line))
                body.seek(max(step - len(line), 0) - 1, io.SEEK_CUR)
        return [[clean(cell) for cell in row] for row in rows if len(row) == width and any(row)]

    def body(self) -> io.BytesIO:
        """The text from the header on."""
        assert isinstance(self.source, bytes)
        stream = io.BytesIO(self.source)
        for _ in range(self.header_line - 1):
            stream.readline()
        return stream

    def records(self) -> Iterator[tuple[int, list[str]]]:
        """Each row from the header on, blank ones too, with its line and one raw cell for each column."""
        width = len(self.header)
        if isinstance(self.source, list):
            rows = islice(enumerate(self.source, 1), self.header_line - 1, None)
            yield from ((line, (cells + [""] * width)[:width]) for line, cells in rows)
            return
        for line, cells in self._split():
            if len(cells) != width:
                if any(map(str.strip, cells[width:])):
                    raise self.error(
                        line,
                        f"the row has {len(cells)} cells, but the header has {width}. "
                        f"Put double quotes around any cell that holds {self.separator!r}.",
                    )
                cells = (cells + [""] * width)[:width]
            yield line, cells

    def rows(self) -> Iterator[tuple[int, dict[str, str]]]:
        """Each row of data, with its line and its clean cells by column name."""
        for line, raw in self.records():
            cells = {name: clean(cell) for name, cell in zip(self.header, raw, strict=True) if name}
            filled = [cell for cell in cells.values() if cell and cell != FENCE]
            # Files that were joined repeat their header.
            if filled and any(column_name(cell) != name for name, cell in cells.items()):
                yield line, cells

    def widths(self) -> Iterator[tuple[int, int]]:
        """The line of each row of text that is not blank, and how many cells it has as written."""
        return ((line, len(cells)) for line, cells in self._split() if any(map(str.strip, cells)))

    def last_line(self) -> list[str]:
        assert isinstance(self.source, bytes)
        return self._alone(self.source[self.source.rfind(b"\n", 0, -1) + 1 :])

    def _split(self) -> Iterator[tuple[int, list[str]]]:
        taken: list[str] = []

        def lines() -> Iterator[str]:
            for text in io.TextIOWrapper(self.body(), encoding="utf-8", newline="\n"):
                taken.append(text)
                yield text

        line = self.header_line
        try:
            for cells in self._reader(lines()):
                # A quote left open swallows the rows below it, and only the strict rules notice that.
                if len(taken) > 1 or (cells and cells[-1].endswith("\n")):
                    next(self._reader(taken, strict=True))
                yield line, cells
                line += len(taken)
                taken.clear()
        except csv.Error:
            raise self.error(
                line,
                f"a double quote is not closed, or a cell has over {csv.field_size_limit():,} characters. "
                'Close the quote, and write a quote inside a cell as "".',
            ) from None

    def _alone(self, line: bytes) -> list[str]:
        return next(self._reader([line[: csv.field_size_limit()].decode(errors="ignore")]), [])

    def _reader(self, lines: Iterator[str] | list[str], strict: bool = False) -> Iterator[list[str]]:
        return csv.reader(lines, delimiter=self.separator, skipinitialspace=True, strict=strict)


def readings(path: Path, limit: int) -> list[Table]:
    """The ways to see this file as rows. `limit` is in bytes."""
    data = read_bytes(path, limit)
    if data.startswith(b"PK\x03\x04"):
        from xray_core.files.tables.workbooks import read_sheets

        sheets = read_sheets(data, str(path), limit)
        return [Table(path, rows, sheet=name) for name, rows in sheets.items()]
    source = to_utf8(data, str(path))
    if ends_open := not source.endswith(b"\n"):
        source += b"\n"
    if stated := _SEPARATOR_LINE.match(source):
        separator = stated[1].decode()
        separator = separator if separator not in '" ' else ","
        return [Table(path, source[stated.end() - 1 :], separator, ends_open=ends_open)]
    return [Table(path, source, separator, ends_open=ends_open) for separator in SEPARATORS]


def headed(tables: Sequence[Table], names: Collection[str], at_least: int) -> Table | None:
    """The reading whose header holds the most of `names`, if any holds enough of them."""
    found = []
    for table in tables:
        for line, cells in enumerate(table.top(), 1):
            header = tuple(map(column_name, cells))
            if not any(header[COLUMN_LIMIT:]):
                header = header[:COLUMN_LIMIT]  # a spreadsheet may pad its rows to the last column it has
            known = len(set(header).intersection(names))
            if known >= at_least:
                fit = (known, sum(map(bool, header)), -line)
                found.append((fit, replace(table, header=header, header_line=line)))
    named = [(fit, table) for fit, table in found if (table.sheet or "").lower() == table.path.stem.lower()]
    found = named or found
    if len(sheets := dict.fromkeys(table.sheet for _, table in found)) > 1:
        raise several_sheets(tables[0].path, sheets)
    return max(found, key=lambda candidate: candidate[0])[1] if found else None


def open_table(path: Path, expected: Collection[str], limit: int) -> Table:
    """The file as a table. Its header is the line with most of the names expected, or else the widest."""
    tables = readings(path, limit)
    for at_least in range(len(expected), 0, -1):
        if table := headed(tables, expected, at_least):
            return table
    lines = [
        (
            sum(map(bool, cells)),
            -line,
            replace(table, header=tuple(map(column_name, cells)), header_line=line),
        )
        for table in tables
        for line, cells in enumerate(table.top(), 1)
        if any(cells) and not any(cell[:1].isdigit() for cell in cells[:1])
    ]
    if lines:
        widest = max(width for width, _, _ in lines)
        # A header may leave a column unnamed, as pandas does its index.
        near = [each for each in lines if each[0] >= max(widest - 1, min(widest, 2))]
        table = max(near, key=lambda each: (each[1], each[0]))[2]
        return replace(table, header=table.header[:COLUMN_LIMIT])
    if not any(any(row) for table in tables for row in table.top()):
        raise XRayError(f"{path} is empty. Save or export it again.")
    raise XRayError(
        f"{path} has no header in its first {HEADER_WITHIN} lines. Add a line that names the columns."
    )


def check_header(table: Table, used: Sequence[str]) -> None:
    if len(table.header) > COLUMN_LIMIT:
        raise table.error(table.header_line, f"there are more than {COLUMN_LIMIT:,} columns. Remove some.")
    for name in filter(None, used):
        if table.header.count(name) > 1:
            raise table.error(
                table.header_line, f"two columns are named {shown(name)}. Rename or remove one."
            )


def several_sheets(path: Path, sheets: Collection[str | None]) -> XRayError:
    return XRayError(
        f"{path} has several sheets that could be meant: {', '.join(map(repr, sheets))}. "
        f"Name the right one {path.stem!r}, or save it as a file of its own."
    )


def clean(cell: str) -> str:
    """A cell without padding, colour codes or spreadsheet escapes, with plain spaces and composed accents."""
    if not cell.isascii():
        cell = cell.replace("\xa0", " ").replace("\u202f", " ").strip().strip("\u200b\u200e\u200f")
        cell = unicodedata.normalize("NFC", cell)
    cell = (_COLOUR.sub("", cell) if "\x1b" in cell else cell).strip()
    if cell.startswith(("'", "=")):
        formula = _TEXT_FORMULA.fullmatch(cell)
        return (formula[1] if formula else restore(cell)).strip()
    return cell


def column_name(cell: str) -> str:
    return " ".join(cell.lower().split())


def spoilt(cell: str) -> str | None:
    """What to say if a spreadsheet took this id for a formula or rounded it as a number."""
    if not _SPOILT.fullmatch(cell):
        return None
    return f"a spreadsheet has turned an id into {cell!r}. Format the column as text and enter the id again."


def totals(label: str, others: Iterable[str]) -> str | None:
    """What to say if a table's last row, with these cells, only adds up the rows above it."""
    if not (_TOTAL.fullmatch(label) and all(map(_FIGURE.fullmatch, others))):
        return None
    return "this looks like a row of totals. Remove it, or move it up if it is not."


def listed(header: Sequence[str]) -> str:
    names = [name for name in header if name]
    return ", ".join(map(shown, names[:_MOST_LISTED])) + " and more" * (len(names) > _MOST_LISTED) or "none"


def shown(cell: str) -> str:
    """A cell as messages quote it: short, and with no control characters."""
    return repr(cell if len(cell) <= 60 else cell[:57] + "...")
