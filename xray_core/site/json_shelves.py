"""The [[outputs]] tables that read JSON, where a path such as `data.posts` takes the place of a selector."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, cast
from urllib.parse import urlsplit

from xray_core.site.addresses import matches
from xray_core.site.keys import Table

Kind = Literal["recommendation", "ad", "search_result"]
KINDS = ("recommendation", "ad", "search_result")
WHOLE = "."  # the path of the reply itself
_PATH = re.compile(r"[\w$@:*-]+(\.[\w$@:*-]+)*")


@dataclass(frozen=True)
class JsonShelf:
    key: str
    address: str  # of the replies, with * as a wildcard
    item: str
    id: str
    link: str
    title: str
    price: str
    kind: Kind
    ad: str
    on: tuple[str, ...]
    optional: bool
    name: str
    attributes: dict[str, str]

    def reads(self, url: str) -> bool:
        """As `Account.open` matches `replies`."""
        parts = urlsplit(url)
        place = parts.path if self.address.startswith("/") else f"{parts.scheme}://{parts.netloc}{parts.path}"
        return matches(place, self.address) or matches(f"{place}?{parts.query}", self.address)


def json_shelf(table: Table, attributes: Table) -> JsonShelf:
    address = table.text("json")
    if not address.startswith(("/", "https://", "http://")):
        raise table.mistake("json", f"is {address!r}. Give the reply's address, such as /api/feed.")
    for key in ("empty", "heading"):
        if key in table:
            raise table.mistake(key, "is for HTML, and cannot go with json. Delete it.")
    if "id" in table and "link" in table:
        raise table.mistake("id", "and link both say what identifies an output. Keep one of the two.")
    return JsonShelf(
        table.name,
        address,
        WHOLE if table.text("item", None) == WHOLE else path(table, "item"),
        path(table, "id") or ("" if "link" in table else "id"),
        path(table, "link"),
        path(table, "title"),
        path(table, "price"),
        cast("Kind", table.choice("kind", KINDS)),
        path(table, "ad"),
        table.texts("on"),
        table.flag("optional"),
        table.text("shelf"),
        {name: path(attributes, name) for name in attributes},
    )


def path(table: Table, key: str) -> str:
    if (written := table.text(key)) and not _PATH.fullmatch(written):
        raise table.mistake(
            key,
            f"is {written!r}. With json, give names with dots between them, such as data.posts or tags.0.",
        )
    return written


def at(value: object, path: str) -> Iterator[object]:
    """All that the path leads to. A number picks an entry of a list, and `*` takes them all."""
    if path in ("", WHOLE):
        yield value
        return
    step, _, rest = path.partition(".")
    if isinstance(value, list):
        value = {str(number): entry for number, entry in enumerate(value)}
    if isinstance(value, dict):
        for inner in value.values() if step == "*" else [value[step]] if step in value else ():
            yield from at(inner, rest)
