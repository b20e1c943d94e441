"""Turn a file's entries into distinct inputs, and say what was left out."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from pathlib import Path

from xray_core.errors import XRayError
from xray_core.files.lists.headers import ADDRESSES, first_named
from xray_core.files.lists.inputs import Entry
from xray_core.model import Item
from xray_core.plugins.plugin import Plugin
from xray_core.spelling import counted

_OTHER_SCHEME = re.compile(r"(?!https?:)[a-z][-+.a-z]*://|(?:javascript|about|data|place|mailto|blob):", re.I)
# A wiki's /File:Tent.jpg is a page.
_PICTURE = re.compile(r"https?://[^?#]+/[^/:?#]*\.(?:avif|bmp|gif|ico|jpe?g|png|svg|webp)(?:[?#]\S*)?", re.I)
_WITH_PASSWORD = re.compile(r"https?://[^/?#]*@", re.I)


def usable(
    candidates: Iterable[Entry | Item],
    plugin: Plugin | None,
    source: Path | str,
    note: Callable[[str], None],
    enough: int | None,
) -> list[Item]:
    """The first `enough` inputs. A bad entry is skipped in an export, and refused in a written list."""
    found: dict[str, tuple[str, Item]] = {}
    repeats, problems = [], []
    for number, entry in enumerate(candidates, 1):
        if len(found) == enough:
            break
        place = entry.place if isinstance(entry, Entry) else f"entry {number}"
        by_hand = isinstance(entry, Entry) and not entry.exported
        if isinstance(entry, Entry) and _PICTURE.fullmatch(entry.cells["input"]):
            problems.append(f"{place}: It is a picture's address. Give the page that shows the picture.")
            continue
        try:
            item = _parsed(entry, plugin) if isinstance(entry, Entry) else entry
        except XRayError as error:
            if by_hand:
                raise XRayError(f"{source}, {place}: {error}") from error
            problems.append(f"{place}: {error}")
            continue
        if item.id not in found:
            found[item.id] = place, item
        elif by_hand and item.fields != found[item.id][1].fields:
            raise XRayError(
                f"{source}, {place}: the input {item.id} is at {found[item.id][0]} already, with other "
                "details. Remove one of them."
            )
        else:
            repeats.append(place)
    if problems and not found:
        raise XRayError(f"{source} has no entry that can be an input. The first is at {problems[0]}")
    if not found:
        raise XRayError(f"{source} holds no inputs. List at least one.")
    if problems:
        note(f"{source}: skipped {counted(len(problems), 'unusable entry')}. The first is at {problems[0]}")
    if repeats:
        note(f"{source}: skipped {counted(len(repeats), 'repeat')}. The first is at {repeats[0]}.")
    return [item for _, item in found.values()]


def _parsed(entry: Entry, plugin: Plugin | None) -> Item:
    written = entry.cells["input"]
    if entry.exported and (not written or _OTHER_SCHEME.match(written)):
        raise XRayError("It names no input or web page.")
    if entry.exported and _WITH_PASSWORD.match(written):
        raise XRayError("Its address holds a user name or a password.")
    if not plugin:
        return Item(written)
    item = plugin.parse_input(entry.cells)
    # A service that takes any words would search for a history's addresses, or send them as emails.
    is_raw_address = written.startswith(("http://", "https://")) and "://" in item.id
    if entry.exported and is_raw_address and not first_named(tuple(plugin.service.columns), ADDRESSES):
        raise XRayError(
            f"It is a web address, and {plugin.service.title} takes none. Give a list of your own."
        )
    return item
