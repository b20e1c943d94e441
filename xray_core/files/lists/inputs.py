"""Files of inputs: a list that a person wrote, or a history that a program exported."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from xray_core.errors import XRayError
from xray_core.files.lists import archives, list_reader
from xray_core.files.lists.documents import place_in
from xray_core.files.lists.headers import ADDRESSES, DATES, TITLES, first_named, is_label
from xray_core.files.lists.list_reader import Row
from xray_core.files.tables import table_reader
from xray_core.files.tables.table_reader import Table
from xray_core.files.text import to_utf8

KEY = "input"

_TITLE_LINES = 3  # with the header
_SMALL_NUMBER = re.compile(r"(?:0|[1-9][0-9]{0,7})(?:\.0)?")
_MARKER = re.compile(r"(?:([0-9]{1,6})[.)]|[-*•])\s+")
_CLOCK = re.compile(r"[0-9]{1,2}:[0-9]{2}")


@dataclass(frozen=True)
class Entry:
    place: str
    cells: dict[str, str]
    exported: bool = False  # a program listed it, so it need not be of any use
    date: str = ""


def read_entries(path: Path, aliases: Sequence[str], note: Callable[[str], None]) -> list[Entry]:
    """The entries in order, repeats included. `aliases` are the service's names for the column of inputs."""
    names = list_reader.key_names(KEY, aliases)
    if archives.is_archive(path):
        return _from_archive(path, names, note)
    readings = list_reader.list_readings(path, KEY)
    if table := _headed(readings, names):
        return _from_table(table, names)
    rows = _without_label(list_reader.bare_rows(readings, names), readings[0], note)
    return [Entry(f"line {row.line}", row.cells) for row in _without_markers(rows)]


def _from_archive(path: Path, names: list[str], note: Callable[[str], None]) -> list[Entry]:
    entries: list[Entry] = []
    for file, data in archives.histories_in(path, list_reader.HISTORY_LIMIT):
        try:
            source = to_utf8(data, str(file))
            readings = [Table(file, source, separator) for separator in table_reader.SEPARATORS]
            table = _headed(list_reader.as_list(readings, KEY), names)
            found = [entry for entry in (_from_table(table, names) if table else []) if entry.exported]
        except XRayError as error:
            note(f"A file was skipped. {error}")
            continue
        if found:
            note(f"Read {file}.")
            entries += (Entry(f"{file.name}, {each.place}", each.cells, True, each.date) for each in found)
    if not entries:
        raise XRayError(
            f"{path} is a folder or a zip archive with no history or bookmarks that XRay can read. "
            "Name a file in it, unpacked, or add the --service whose export it is."
        )
    return entries


def _headed(readings: list[Table], names: list[str]) -> Table | None:
    if table := list_reader.with_header(readings, names):
        return table
    # Any service may take web addresses, whether or not it names such a column.
    for table in readings:
        top = table.top()
        for line, row in enumerate(top, 1):
            header = tuple(map(table_reader.column_name, row))
            if column := first_named(header, ADDRESSES):
                cells = (below[header.index(column) :][:1] for below in top[line:])
                if any(cell and cell[0].startswith(("http://", "https://")) for cell in cells):
                    return list_reader.with_header(readings, [KEY, column])
    return None


def _from_table(table: Table, names: list[str]) -> list[Entry]:
    column = _column_of_inputs(table, names)
    dates = first_named(table.header, DATES)
    exported = bool(dates) and column != KEY
    is_address = bool(first_named((column,), ADDRESSES))
    if is_address and "password" in table.header:
        raise table.error(table.header_line, "this is a list of passwords. Export the history or bookmarks.")
    title = first_named(table.header, TITLES)
    entries = []
    for row in list_reader.table_rows(table, KEY, column, gaps=exported):
        cells, date = row.cells, row.cells.get(dates, "")
        if dates == "date" and _CLOCK.match(cells.get("time", "")):
            date += f" {cells['time']}"
        if exported and is_address:
            cells = {KEY: cells[KEY], column: cells[KEY], "title": cells.get(title, "")}
        elif exported and title:
            cells = {**cells, "title": cells[title]}
        entries.append(Entry(place_in(table, row.line), cells, exported, date))
    return entries


def _column_of_inputs(table: Table, names: list[str]) -> str:
    address = first_named(table.header, ADDRESSES)
    first, *others = [name for name in (*names, address) if name and name in table.header]
    if first != "id" or sum(map(bool, table.header)) == 1:
        return first
    ids = [cells["id"] for _, cells in table.rows() if cells["id"]]
    numbers = [float(text) for text in ids] if all(map(_SMALL_NUMBER.fullmatch, ids)) else []
    steps = {later - earlier for earlier, later in pairwise(sorted(numbers))}
    counts_rows = bool(numbers) and (min(numbers) <= 1 or (len(numbers) > 2 and steps == {1}))
    is_history = address and any("visit" in name for name in table.header)
    has_better = bool(others) and (others[0] in names or first_named(table.header, DATES))
    if others and (counts_rows or is_history or (numbers and has_better)):
        return others[0]
    if counts_rows:
        columns = ", ".join(table_reader.shown(name) for name in table.header[:10] if name)
        raise table.error(
            table.header_line,
            f"the column 'id' seems only to number the rows. Rename the right one to {KEY!r}: {columns}.",
        )
    return first


def _without_label(rows: list[Row], table: Table, note: Callable[[str], None]) -> list[Row]:
    """Drop a header that XRay does not know. In plain text, "video" may well be the first of some topics."""
    texts = [row.cells[KEY] for row in rows]
    at = next((index for index, text in enumerate(texts[:_TITLE_LINES]) if is_label(text)), None)
    if at is None or at == len(rows) - 1:
        return rows
    label, below = texts[at], texts[at + 1 :]
    place = f"{table.path}, line {rows[at].line}: {label!r}"
    stands_out = label.endswith(":") or (label[0].isupper() and not any(text[0].isupper() for text in below))
    starts_block = at == 0 or rows[at].line > rows[at - 1].line + 1
    signs = (stands_out, starts_block, table.sheet is not None or list_reader.is_csv(table))
    if sum(signs) >= 2:
        note(f"{place} was taken for a header. If the inputs start earlier, make {KEY!r} the first line.")
        return rows[at + 1 :]
    if at == 0:
        note(f"{place} was taken for an input. If it is a header, change it to {KEY!r}.")
    return rows


def _without_markers(rows: list[Row]) -> list[Row]:
    """Take the numbers or bullets off a list that was copied from a document."""
    found = [_MARKER.match(row.cells[KEY]) for row in rows]
    markers = [marker for n, marker in enumerate(found, 1) if marker and int(marker[1] or n) == n]
    if len(rows) < 2 or len(markers) < len(rows):
        return rows
    return [Row(row.line, {KEY: m.string[m.end() :]}) for row, m in zip(rows, markers, strict=True)]


def newest_first(entries: Sequence[Entry], path: Path | str) -> list[Entry]:
    """Entries with no date come last."""
    from xray_core.files.cells.times import read_times
    from xray_core.files.tables.columns import BadCell

    dates = [_from_1970(entry.date) if re.search("[1-9]", entry.date) else "" for entry in entries]
    if not any(dates):
        raise XRayError(f"{path} has no dates, so --latest cannot choose. Use --sample, or shorten the list.")
    try:
        times = read_times(dates).astype("int64").tolist()  # no time is the lowest number
    except BadCell as error:
        raise XRayError(f"{path}: --latest needs its dates. {error}") from None
    return [entries[index] for index in sorted(range(len(entries)), key=lambda index: -times[index])]


def _from_1970(date: str) -> str:
    """Chrome's own files count microseconds from 1601."""
    return str(int(date) - 11_644_473_600 * 10**6) if re.fullmatch(r"1[0-9]{16}", date) else date
