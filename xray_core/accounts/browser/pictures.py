"""Photograph the cards of outputs, which a parser names by their anchors in a marked copy of the page."""

from __future__ import annotations

from base64 import b64decode
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from io import BytesIO

from PIL import Image

from xray_core.accounts.browser.devtools import Refused
from xray_core.accounts.browser.frames import Element, Tab

Box = list[float]  # left, top, right and bottom

LARGEST = (640, 640)
MOST_SCREENS = 30
TALLEST_OVERVIEW = 8000


def photograph(tab: Tab, cards: Mapping[str, Element]) -> dict[str, bytes]:
    """A JPEG of each card that can be shown whole and uncovered. Cards on one screen share a screenshot."""
    top, left = tab.top_of_latest_copy, dict(cards)
    pictures: dict[str, bytes] = {}
    start = tab.run(top, "view")
    for _ in range(MOST_SCREENS):
        if not left:
            break
        key, first = next(iter(left.items()))
        if not _place(tab, first):
            _reveal(tab, first)
        if in_view := [other for other, card in left.items() if _place(tab, card)]:
            _await_paint(tab, [left[other] for other in in_view])
            pictures |= _cut_out(tab, {other: left.pop(other) for other in in_view})
        left.pop(key, None)
    tab.run(top, "scrollBack", start)
    return pictures


def outlined(tab: Tab, cards: Collection[Element]) -> bytes:
    """A PNG of the whole page. It may show the owner's details, so no study keeps it."""
    for card in cards:
        with suppress(Refused, TimeoutError):
            tab.run(card.frame, "outline", card.number)
    size = tab.line.call(tab.session, "Page.getLayoutMetrics")["cssContentSize"]
    clip = {**size, "height": min(size["height"], TALLEST_OVERVIEW), "scale": 1}
    shot = tab.line.call(tab.session, "Page.captureScreenshot", clip=clip, captureBeyondViewport=True)
    for frame in {card.frame for card in cards}:
        with suppress(Refused, TimeoutError):
            tab.run(frame, "endOutlines")
    return b64decode(shot["data"])


def _outwards(element: Element | None) -> Iterator[Element]:
    """The element, and then each iframe around it."""
    while element:
        yield element
        element = element.frame.owner


def _place(tab: Tab, card: Element) -> Box | None:
    box: Box | None = None
    with suppress(Refused, TimeoutError):
        for element in _outwards(card):
            if not (box := tab.run(element.frame, "place", element.number, box, bool(element.frame.owner))):
                break
        return box
    return None


def _reveal(tab: Tab, card: Element) -> None:
    with suppress(Refused, TimeoutError):
        for element in _outwards(card):
            tab.run(element.frame, "reveal", element.number, bool(element.frame.owner))


def _await_paint(tab: Tab, cards: list[Element]) -> None:
    for frame in {card.frame for card in cards}:
        with suppress(Refused, TimeoutError):
            tab.run(frame, "painted", [card.number for card in cards if card.frame == frame])


def _cut_out(tab: Tab, cards: Mapping[str, Element]) -> dict[str, bytes]:
    boxes = {key: _place(tab, card) for key, card in cards.items()}
    shot = tab.line.call(tab.session, "Page.captureScreenshot", format="jpeg", quality=92)
    screen = Image.open(BytesIO(b64decode(shot["data"])))
    view = tab.run(tab.top_of_latest_copy, "view")
    pictures = {}
    for key, box in boxes.items():
        if box and box == _place(tab, cards[key]):  # or it moved, and the picture is of something else
            left, top, right, bottom = (
                round((edge - origin) * view["scale"])
                for edge, origin in zip(box, view["corner"] * 2, strict=True)
            )
            picture, file = screen.crop((left, top, right, bottom)), BytesIO()
            picture.thumbnail(LARGEST)
            picture.save(file, "JPEG", quality=80)
            pictures[key] = file.getvalue()
    return pictures
