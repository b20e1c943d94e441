"""Read any site's page for its ads."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from selectolax.lexbor import LexborNode

from xray_core import Output, Page, Reading, anchor, consent_doubt
from xray_web.addresses import split
from xray_web.ads import ads_in
from xray_web.creatives import drawing_in
from xray_web.links import FRAME, without_notices
from xray_web.slots import find_slots

_UNREAD_FRAME = f"iframe[src^='http'], iframe[src^='/'], {FRAME}[data-xray-url='']"


class Survey:
    """The slots of one page, and what they hold."""

    def __init__(self, page: Page, options: Mapping[str, Any]) -> None:
        self._page, self._options = page, options
        self._dom, url = page.dom(), split(page.url)
        self._dom.strip_tags(["script", "style", "noscript"])
        self._slots = [(slot, ads_in(slot, url)) for slot in find_slots(self._dom, url, options["slots"])]

    @property
    def is_filled(self) -> bool:
        return bool(self._slots) and all(ads for _, ads in self._slots)

    @property
    def empty_places(self) -> list[str]:
        """Their anchors. A page with no slot so far is one such place as a whole."""
        empty = [slot for slot, ads in self._slots if not ads] if self._slots else self._dom.css("body")
        return [anchor(place) for place in empty]

    def reading(self) -> Reading:
        ads: dict[tuple[str, str], Output] = {}  # with anchors, an ad that stands twice has two badges
        for _, found in self._slots:
            ads |= {(ad.id, ad.anchor): ad for ad in found if (ad.id, ad.anchor) not in ads}
        notes = [consent_doubt(self._page)]
        if unread := sum(_has_unread_frame(slot) for slot, found in self._slots if not found):
            notes.append(f"Slots whose frames could not be read: {unread} of {len(self._slots)}.")
        if not self._slots:
            chosen = self._options["slots"]
            notes.append(
                f"The option slots ({chosen}) matches nothing."
                if chosen
                else "No place for ads was found. If the page has some, name them with the option slots."
            )
        elif empty := sum(not found for _, found in self._slots) - unread:
            notes.append(f"Slots that stayed empty: {empty} of {len(self._slots)}.")
            if not ads:
                notes.append(
                    "No slot held an ad. Ads may come late, or be withheld from an automated browser."
                )
        return Reading(
            "ok" if ads else "empty" if self._slots and not unread else "unrecognised",
            list(ads.values()),
            note=" ".join(filter(None, notes)),
        )


def _has_unread_frame(slot: LexborNode) -> bool:
    """Or one with a drawing that cannot be told from any other."""
    return slot.css_first(_UNREAD_FRAME) is not None or drawing_in(without_notices(slot)) == ""
