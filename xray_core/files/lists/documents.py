"""Lists that are neither lines nor cells: JSON and bookmarks, seen as tables. Other documents are refused."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from xray_core.errors import XRayError
from xray_core.files.lists.headers import ADDRESSES, DATES, TITLES, first_named
from xray_core.files.pages.saved import check_page
from xray_core.files.tables.table_reader import Table

KEY_LIMIT = 100

_BOOKMARKS = re.compile(rb"\s*<!DOCTYPE NETSCAPE-Bookmark", re.IGNORECASE)
_JSON = re.compile(rb'\s*(?:\[\s*(?:["{[]|\]\s*\Z)|\{\s*["}]|[\[{][ \t]*\n)')
_ASIDE = re.compile(rb"(?m)^(?:```|// ).*")  # a code fence or a comment, left around JSON that was copied
_OTHER_DOCUMENTS = {
    "a web page or XML": rb"<(?:!doctype|!--|\?xml|(?:html|head|body|meta|div|table|ul|ol|p|a|svg)[\s>])",
    "saved mail": rb"From \S+ .{0,80}\d\d:\d\d.*\n[-\w]+:"
    rb"|(?:(?:From|To|Subject|Date|Received|Return-Path|Delivered-To|MIME-Version|Message-ID): .*\n"
    rb"(?:[ \t].*\n|X-.*\n)*){3}",
    "a calendar or an address book": rb"BEGIN:V(?:CALENDAR|CARD)",
    "a program or its settings": rb"#!/|(?:(?:#.*)?\n)*(?:\[[\w .]+\]\n\w+ ?=|\w+ = [\"\[])",
}


class Records(Table):
    """Its first row holds the names of the keys, which have no line in the file."""

    def error(self, line: int, problem: str) -> XRayError:
        where = f", {place_in(self, line)}" if line > 1 else ""
        return XRayError(f"{self.path}{where}: {problem}")


def place_in(table: Table, line: int) -> str:
    return f"entry {line - 1}" if isinstance(table, Records) else f"line {line}"


def as_records(path: Path, source: bytes, key: str) -> Records | None:
    """The entries of JSON or of bookmarks. None for text that may be a list or a table. `source` is UTF-8."""
    if _BOOKMARKS.match(source):
        return _links(path, _bookmarks(source.decode(), path))
    start = _ASIDE.sub(b"", source[:4096]).lstrip()
    if _JSON.match(start) or (path.suffix.lower() == ".json" and start.startswith((b"[", b"{"))):
        return _from_json(path, _load(_ASIDE.sub(b"", source).decode(), path), key)
    for kind, opening in _OTHER_DOCUMENTS.items():
        if re.match(opening, start, re.IGNORECASE):
            raise _no_list(path, kind, key)
    if path.suffix.lower() in (".yaml", ".yml") and re.search(rb"(?m)^[\w-]+:(?: |$)", start):
        raise _no_list(path, "YAML", key)
    return None


def _no_list(path: Path, kind: str, key: str) -> XRayError:
    return XRayError(
        f"{path} is {kind}, not a list of {key}s. Give a file with one {key} a line, or a table."
    )


def _bookmarks(text: str, path: Path) -> Iterator[dict[str, Any]]:
    from selectolax.lexbor import LexborHTMLParser

    check_page(text, str(path))
    for link in LexborHTMLParser(text).css("a[href]"):
        yield {"url": link.attrs["href"], "title": link.text(), "date": link.attrs.get("add_date")}


def _load(text: str, path: Path) -> Any:
    decoder = json.JSONDecoder(parse_int=str, parse_float=str, strict=False)  # an id is text
    try:
        return decoder.decode(text)
    except json.JSONDecodeError as error:
        with suppress(ValueError, RecursionError):  # JSON Lines
            return [decoder.decode(line) for line in text.split("\n") if line.strip()]
        raise XRayError(
            f"{path}, line {error.lineno}: the JSON is damaged or cut off ({error.msg}). "
            "Export it again, or write one entry a line."
        ) from None
    except RecursionError:
        raise XRayError(f"{path} is JSON that is nested too deeply. Write one entry a line.") from None


def _from_json(path: Path, data: Any, key: str) -> Records:
    if isinstance(data, dict) and len(data) == 1 and isinstance(only := next(iter(data.values())), list):
        data = only
    if isinstance(data, list) and not any(isinstance(entry, dict | list) for entry in data):
        return Records(path, [[key], *([_text(entry)] for entry in data)])
    if isinstance(data, list) and all(isinstance(entry, dict) and "children" not in entry for entry in data):
        keys = list(dict.fromkeys(name for entry in data for name, cell in entry.items() if _text(cell)))
        if 0 < len(keys) <= KEY_LIMIT:
            rows = ([_text(entry.get(name)) for name in keys] for entry in data)
            return Records(path, [[*map(_text, keys)] if len(keys) > 1 else [key], *rows])
    if (links := _links(path, _listed(data))).lines > 1:
        return links
    raise _no_list(path, "JSON of another kind", key)


def _listed(data: Any) -> Iterator[dict[str, Any]]:
    """Every object that is in some list, in the file's order. Browsers keep bookmarks as a tree."""
    waiting = [(data, False)]
    while waiting:
        node, in_list = waiting.pop()
        if isinstance(node, list):
            waiting += ((child, True) for child in reversed(node))
        elif isinstance(node, dict):
            if in_list:
                yield node
            waiting += ((child, False) for child in reversed(node.values()) if isinstance(child, dict | list))


def _links(path: Path, entries: Iterable[dict[str, Any]]) -> Records:
    rows = [["url", "title", "date"]]
    for entry in entries:
        address, title, date = (first_named(tuple(entry), names) for names in (ADDRESSES, TITLES, DATES))
        if address and (title or date):
            rows.append([_text(entry.get(name)) for name in (address, title, date)])
    return Records(path, rows)


def _text(value: object) -> str:
    """JSON can hold half of a surrogate pair, which no study can store."""
    return value.encode(errors="replace").decode() if isinstance(value, str) else ""
