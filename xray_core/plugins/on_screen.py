"""Which of a feed's items came on screen. The stored page says so itself, so it always reads the same."""

from __future__ import annotations

import json
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

from xray_core.model import Item, Output, Page, Reading

_OPENING = "\n<!--xray-screen "
_MARK = re.compile(re.escape(_OPENING) + r"([^>]*)-->(?=(?:<!--[^>]*-->)?\Z)")  # consent's may follow


@dataclass(frozen=True)
class Screen:
    shown: Sequence[str]  # the visit's ids in order, with a blank for each that does not count on this page
    habits: Sequence[Item] = ()  # all of the study's, so they say nothing about this account

    def counted(self, reading: Reading) -> Reading:
        """The reading without what was only fetched, and with each output's place in the visit."""
        if reading.state != "ok":
            return reading
        fetched = {output.id: output for output in reversed(reading.outputs)}
        outputs: list[Output] = [
            replace(fetched[key], position=place)
            for place, key in enumerate(self.shown, 1)
            if key and key in fetched
        ]
        return replace(reading, state="ok" if outputs else "empty", outputs=outputs)


def shares_of_pages(fetched: Sequence[Collection[str]], shown: Sequence[str]) -> Iterator[list[str]]:
    """For each page's ids, its `Screen.shown`. An item counts once, on the first page that has it.

    An item that no page is known to have is left to all, since a mended parser may yet find it.
    """
    first_place = {key: place for place, key in reversed(list(enumerate(shown)))}
    first_page = {key: number for number, keys in reversed(list(enumerate(fetched))) for key in keys}
    for number in range(len(fetched)):
        yield [
            key if first_place[key] == place and first_page.get(key, number) == number else ""
            for place, key in enumerate(shown)
        ]


def with_screen(page: Page, screen: Screen | None) -> Page:
    if screen is None:
        return page
    habits = [[each.id, each.title, dict(each.fields)] for each in screen.habits]
    record = json.dumps({"shown": list(screen.shown), "habits": habits}).replace(">", "\\u003e")
    return replace(page, body=f"{page.body}{_OPENING}{record}-->")


def without_screen(page: Page) -> tuple[Page, Screen | None]:
    """The page as the site sent it, and its record if it has one."""
    start = page.body.rfind(_OPENING)
    if start < 0 or not (mark := _MARK.match(page.body, start)):
        return page, None
    try:
        record = json.loads(mark[1])
        screen = Screen([str(key) for key in record["shown"]], [Item(*each) for each in record["habits"]])
    except (ValueError, KeyError, TypeError, RecursionError):  # the site's own text, then
        return page, None
    return replace(page, body=page.body[:start] + page.body[mark.end() :]), screen
