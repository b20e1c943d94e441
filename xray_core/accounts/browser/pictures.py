"""Photograph the cards of outputs, which a parser names by their anchors in a marked copy of the page."""

from __future__ import annotations

import time
from base64 import b64decode
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from io import BytesIO

from PIL import Image

from xray_core.accounts.browser.devtools import Refused
from xray_core.accounts.browser.frames import Element, Frame, Tab

Box = list[float]  # left, top, right and bottom
Cutout = tuple[Image.Image, Box]  # a card, and its place in the whole page

LARGEST = (640, 640)
MOST_SCREENS = 30
TALLEST_OVERVIEW = 8000
WHOLE_FRAME = -1  # in place of an element's number


def photograph(tab: Tab, cards: Mapping[str, Element], seconds: float) -> dict[str, bytes]:
    """A JPEG of each card that can be shown whole and uncovered."""
    pictures = {}
    for key, (picture, _) in _tour(tab, cards, seconds).items():
        picture.thumbnail(LARGEST)
        picture.save(file := BytesIO(), "JPEG", quality=80)
        pictures[key] = file.getvalue()
    return pictures


def outlined(tab: Tab, cards: Collection[Element], seconds: float) -> bytes:
    """A PNG of the whole page. It may show the owner's details, so no study keeps it."""
    framed = {}
    for number, card in enumerate(cards):
        with suppress(Refused, TimeoutError):
            tab.run(card.frame, "outline", card.number)
            if card.frame.owner or _frames_in(tab, card):
                framed[str(number)] = card
    # Another site's frame is blank unless it is in view, so those cards are pasted in.
    tab.line.call(tab.session, "Emulation.setScrollbarsHidden", hidden=True)  # as in the whole page's shot
    cutouts = _tour(tab, framed, seconds).values()
    size = tab.line.call(tab.session, "Page.getLayoutMetrics")["cssContentSize"]
    clip = {**size, "height": min(size["height"], TALLEST_OVERVIEW), "scale": 1}
    page = _screenshot(tab, clip=clip, captureBeyondViewport=True)
    tab.line.call(tab.session, "Emulation.setScrollbarsHidden", hidden=False)
    for frame in {card.frame for card in cards}:
        with suppress(Refused, TimeoutError):
            tab.run(frame, "endOutlines")
    for picture, place in cutouts:
        left, top, right, bottom = (round(edge * page.width / size["width"]) for edge in place)
        page.paste(picture.resize((right - left, bottom - top)), (left, top))
    page.save(file := BytesIO(), "PNG")
    return file.getvalue()


def _tour(tab: Tab, cards: Mapping[str, Element], seconds: float) -> dict[str, Cutout]:
    """Scroll to each card, and then back. Cards on one screen share a screenshot."""
    top, left, end = tab.frames[0], dict(cards), time.monotonic() + seconds
    cutouts: dict[str, Cutout] = {}
    start = tab.run(top, "view")
    for _ in range(MOST_SCREENS):
        if not left or time.monotonic() > end:
            break
        key, first = next(iter(left.items()))
        if not _place(tab, first):
            _reveal(tab, first)
        in_view = {other: left.pop(other) for other, card in list(left.items()) if _place(tab, card)}
        if drawn := _drawn(tab, in_view):
            cutouts |= _cut_out(tab, drawn)
        left.pop(key, None)
    tab.run(top, "scrollBack", start)
    return cutouts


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


def _frames_in(tab: Tab, card: Element) -> list[Frame]:
    """At any depth."""
    if len(tab.frames) == 1:
        return []
    held = {Element(card.frame, number) for number in tab.run(card.frame, "framesIn", card.number)}
    return [frame for frame in tab.frames if not held.isdisjoint(_outwards(frame.owner))]


def _drawn(tab: Tab, cards: Mapping[str, Element]) -> dict[str, Element]:
    """Wait for the cards, and leave out those that still lack an image: a picture is kept for good."""
    parts = {}
    for key, card in cards.items():
        with suppress(Refused, TimeoutError):
            parts[key] = {card, *(Element(frame, WHOLE_FRAME) for frame in _frames_in(tab, card))}
    awaited, late = {part for each in parts.values() for part in each}, set[Element]()
    for frame in {part.frame for part in awaited}:
        with suppress(Refused, TimeoutError):
            numbers = [part.number for part in awaited if part.frame == frame]
            late |= {Element(frame, number) for number in tab.run(frame, "lateAfterPaint", numbers)}
    return {key: cards[key] for key, each in parts.items() if late.isdisjoint(each)}


def _cut_out(tab: Tab, cards: Mapping[str, Element]) -> dict[str, Cutout]:
    boxes = {key: _place(tab, card) for key, card in cards.items()}
    screen = _screenshot(tab, format="jpeg", quality=92)
    view = tab.run(tab.frames[0], "view")
    cutouts = {}
    for key, box in boxes.items():
        if box and box == _place(tab, cards[key]):  # or it moved, and the picture is of something else
            left, top, right, bottom = (
                round((edge - origin) * view["scale"])
                for edge, origin in zip(box, view["corner"] * 2, strict=True)
            )
            in_page = [edge + scrolled for edge, scrolled in zip(box, view["scroll"] * 2, strict=True)]
            cutouts[key] = screen.crop((left, top, right, bottom)), in_page
    return cutouts


def _screenshot(tab: Tab, **how: object) -> Image.Image:
    return Image.open(BytesIO(b64decode(tab.line.call(tab.session, "Page.captureScreenshot", **how)["data"])))
