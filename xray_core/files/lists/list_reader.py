"""Files of inputs or accounts: a bare list, one a line, or a table with more columns."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from xray_core.errors import XRayError
from xray_core.files.lists.documents import as_records
from xray_core.files.lists.headers import is_label, is_private
from xray_core.files.tables import table_reader
from xray_core.files.tables.table_reader import Table
from xray_core.files.text import MB, TEXT_LIMIT

ROW_LIMIT = 1_000_000
HISTORY_LIMIT = 128 * MB  # a year of browsing, as JSON

_QUOTED = re.compile(r'"((?:[^"]|"")*+)"')
_RULE = re.compile(r":?-{3,}:?")  # under the header of a table in Markdown


@dataclass(frozen=True)
class Row:
    line: int
    cells: dict[str, str]


def read_list(path: Path, key: str, aliases: Sequence[str] = ()) -> list[Row]:
    """The entries in order, repeats included.

    `cells` has the headers in lower case, and always `key`: from the first of the columns `key`, "id" and
    `aliases` that the file has, or the whole line of a bare list.
    """
    names, readings = key_names(key, aliases), list_readings(path, key)
    if table := with_header(readings, names):
        return table_rows(table, key, next(name for name in names if name in table.header))
    return bare_rows(readings, names)


def key_names(key: str, aliases: Sequence[str]) -> list[str]:
    return list(dict.fromkeys(map(table_reader.column_name, (key, "id", *aliases))))


def list_readings(path: Path, key: str) -> list[Table]:
    readings = table_reader.readings(path, HISTORY_LIMIT if path.suffix.lower() == ".json" else TEXT_LIMIT)
    if not readings:
        raise _empty(path, key)
    return as_list(readings, key)


def as_list(readings: list[Table], key: str) -> list[Table]:
    """The ways to see a file as a list. One that is plainly something else is refused."""
    first = readings[0]
    if isinstance(first.source, bytes) and (records := as_records(first.path, first.source, key)):
        readings = [records]
    for table in readings:
        if table.lines > ROW_LIMIT:
            raise XRayError(
                f"{table.path} has more than {ROW_LIMIT:,} lines. Check that it is the right file."
            )
    return readings


def with_header(readings: list[Table], names: list[str]) -> Table | None:
    table = table_reader.headed(readings, names, 1)
    return table if table and _is_header(table, names[0]) else None


def bare_rows(readings: list[Table], names: list[str]) -> list[Row]:
    table, key = _bare_reading(readings, readings[0].path, names), names[0]
    return _checked([Row(line, {key: entry}) for line, entry in _entries(table) if entry], table, key)


def _checked(rows: list[Row], table: Table, key: str) -> list[Row]:
    if not rows:
        raise _empty(table.path, key)
    for row in rows:
        if problem := table_reader.spoilt(row.cells[key]):
            raise table.error(row.line, problem)
    return rows


def _empty(path: Path, key: str) -> XRayError:
    return XRayError(f"{path} is empty: it lists no {key}. Write one {key} a line.")


def _is_header(table: Table, key: str) -> bool:
    """Tell a header below a title from an entry of a bare list that happens to hold a column's name."""
    if any("://" in name for name in table.header):
        return False
    top = table.top()
    above, below = top[: table.header_line - 1], top[table.header_line :]
    titles = [row for row in above if any(row) and not row[0].startswith(("# ", table_reader.FENCE))]
    if not titles:
        return True
    named = [name for name in table.header if name]
    if len(named) > 1:
        if table.sheet is not None:
            return True
        several = [len(row) > 1 for row in below if any(row)]
        prose = table.separator == "," and not is_csv(table) and key not in named
        return 2 * sum(several) > len(several) and not prose
    if not any(above[-1]) or (len(titles) == 1 and named == [key]):
        return True
    raise table.error(
        table.header_line,
        f"{table_reader.shown(named[0])} could be a header or an entry. "
        f"Remove the lines above it, or make {key!r} the first line.",
    )


def table_rows(table: Table, key: str, column: str, *, gaps: bool = False) -> list[Row]:
    """With `gaps`, a row may leave `column` empty. Postal addresses and means of payment are left out."""
    table_reader.check_header(table, table.header)
    if len(table.header) == 1:
        entries = [(line, entry) for line, entry in _entries(table) if entry and line > table.header_line]
        return _checked([Row(line, {column: entry, key: entry}) for line, entry in entries], table, key)
    kept = [name for name in table.header if name and not is_private(name)]
    rows = [
        Row(line, {**{name: cells[name] for name in kept}, key: cells[column]})
        for line, cells in table.rows()
        if not _RULE.fullmatch(cells[column])
    ]
    for row in rows:
        if not (row.cells[key] or gaps):
            raise table.error(row.line, f"the {column!r} cell is empty. Fill it in, or remove the row.")
    if len(rows) > 1:
        last = rows[-1]
        others = [cell for name, cell in last.cells.items() if name not in (key, column)]
        if any(others) and (problem := table_reader.totals(last.cells[key], others)):
            raise table.error(last.line, problem)
    return _checked(rows, table, key)


def _bare_reading(readings: list[Table], path: Path, names: list[str]) -> Table:
    """The reading to take as a bare list, unless the file is plainly a table that lacks its header."""
    filled = [table for table in readings if isinstance(table.source, bytes) or any(map(any, table.source))]
    filled = [table for table in filled if (table.sheet or "").lower() == path.stem.lower()] or filled
    if not filled:
        raise _empty(path, names[0])
    if filled[0].sheet is not None and len(filled) > 1:
        raise table_reader.several_sheets(path, [table.sheet for table in filled])
    for table in filled:
        if line := _first_of_several_columns(table):
            raise table.error(
                line,
                f"this looks like a table, but no column is named {' or '.join(map(repr, names))}. "
                f"Name the column, or make {names[0]!r} the first line if each whole line is one entry.",
            )
    return filled[0]


def _first_of_several_columns(table: Table) -> int | None:
    if isinstance(table.source, list):
        return next((line for line, row in enumerate(table.source, 1) if sum(map(bool, row)) > 1), None)
    rows = [(line, row) for line, row in enumerate(table.top(), 1) if any(row)]
    split = [(line, row) for line, row in rows if sum(map(bool, row)) > 1]
    if len(split) > max(1, len(rows) / 2):
        line, first = split[0]
        numbered = all(row[0] == str(number) for number, (_, row) in enumerate(split, 1))
        if numbered or 2 * sum(map(is_label, first)) >= len(first):
            return line
    # In a text file, and before a space, a comma is punctuation.
    spaced = f"{table.separator} " in _QUOTED.sub("", table.source.decode())
    if table.separator != "\t" and (not is_csv(table) or spaced):
        return None
    several = len(rows) > 1 and len({len(row) for _, row in rows}) == 1 and sum(map(bool, rows[0][1])) > 1
    return rows[0][0] if several else None


def is_csv(table: Table) -> bool:
    return table.path.suffix.lower() in (".csv", ".tsv")


def _entries(table: Table) -> list[tuple[int, str]]:
    """Each line as one entry, "" where it holds none."""
    if isinstance(table.source, list):
        return [(line, table_reader.clean("".join(row))) for line, row in enumerate(table.source, 1)]
    lines = [line.strip() for line in table.source.decode().split("\n")]
    for separator in ",;":
        # A spreadsheet writes its empty columns at the end of every line.
        if all(line.endswith(separator) for line in lines if line):
            lines = [line.rstrip(separator) for line in lines]
    from_spreadsheet = is_csv(table) or bool(table.header)
    entries = []
    for number, line in enumerate(lines, 1):
        comment = line.startswith("# ") and not table.header
        if comment or line.startswith(table_reader.FENCE) or not line.strip(table_reader.SEPARATORS):
            continue
        if from_spreadsheet and (quoted := _QUOTED.fullmatch(line)):
            line = quoted[1].replace('""', '"')
        elif from_spreadsheet and line.startswith('"') and line.count('"') % 2:
            raise table.error(number, "a double quote is not closed. Keep each entry on one line.")
        entries.append((number, table_reader.clean(line)))
    return entries
