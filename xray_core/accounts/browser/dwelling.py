"""Stay at each empty place of a page in turn. A lazy ad is drawn only while its slot is near the screen."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable
from contextlib import suppress

from xray_core.accounts.browser.devtools import Refused
from xray_core.accounts.browser.frames import Copy, Element
from xray_core.accounts.browser.reading import Reader

GLANCE = 0.25  # seconds between two looks


def dwell(reader: Reader, empty: Callable[[Copy], Iterable[str]], seconds: float) -> None:
    """Until every place that `empty` names has been filled, or has been on the screen for `seconds`."""
    visit = time.monotonic()
    while seconds and reader.deadline.left:
        copy = reader.copy(deep=True, marked=True)
        places = [_in_top_frame(place) for name in empty(copy) if (place := copy.element(name))]
        numbers = [place.number for place in places]
        with suppress(Refused):  # the page went on to another
            if not places or not reader.tab.run(places[0].frame, "dwell", numbers, seconds * 1000, visit):
                return
        time.sleep(GLANCE)


def _in_top_frame(element: Element) -> Element:
    return _in_top_frame(element.frame.owner) if element.frame.owner else element
