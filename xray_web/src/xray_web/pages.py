"""Read any site's page for its ads."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from selectolax.lexbor import LexborNode

from xray_core import Output, Page, Reading
from xray_web import consent
from xray_web.addresses import split
from xray_web.ads import ads_in
from xray_web.links import FRAME, ancestors
from xray_web.slots import find_slots

# Cloudflare, DataDome and HUMAN. A captcha in a comment form is in nobody's way.
_ROBOT_CHECK = (
    "#challenge-form, #challenge-error-text, #cf-challenge-running, #px-captcha, "
    f":is(iframe, {FRAME})[src*='captcha-delivery.com']"
)
_UNREAD_FRAME = f"iframe[src^='http'], iframe[src^='/'], {FRAME}[data-xray-url='']"


class Survey:
    """The slots of one page, and what they hold."""

    def __init__(self, page: Page, options: Mapping[str, Any]) -> None:
        self._options, self._answered = options, page.body.endswith(consent.ANSWERED)
        self._dom, url = page.dom(), split(page.url)
        self._doubt = consent.doubt(self._dom, options["accept"])
        self._dom.strip_tags(["script", "style", "noscript"])
        self._slots = [(slot, ads_in(slot, url)) for slot in find_slots(self._dom, url, options["slots"])]

    @property
    def is_robot_check(self) -> bool:
        return self._dom.css_first(_ROBOT_CHECK) is not None

    @property
    def is_filled(self) -> bool:
        return bool(self._slots) and all(ads for _, ads in self._slots)

    def matches_beside_ads(self, selector: str) -> bool:
        """Whether it matches, and a click on a match could not land on an ad."""
        slots = {slot.mem_id for slot, _ in self._slots}
        found = self._dom.css(selector)
        near = (each for node in found for each in (*ancestors(node), *node.traverse()))
        return bool(found) and not any(each.mem_id in slots for each in near)

    def reading(self) -> Reading:
        if self.is_robot_check:
            return Reading("captcha", note="The site asks whether it is a person.")
        ads: dict[str, Output] = {}
        for _, found in self._slots:
            ads |= {ad.id: ad for ad in found if ad.id not in ads}
        notes = [self._doubt]
        if unread := sum(_has_unread_frame(slot) for slot, found in self._slots if not found):
            notes.append(f"Slots whose frames could not be read: {unread} of {len(self._slots)}.")
        if not self._slots:
            chosen = self._options["slots"]
            notes.append(
                f"The option slots ({chosen}) matches nothing."
                if chosen
                else "No place for ads was found. If the page has some, name them with the option slots."
            )
        elif not ads and not unread:
            notes.append("No slot held an ad. Ads may come late, or be withheld from an automated browser.")
        accept = self._options["accept"]
        return Reading(
            "ok" if ads else "empty" if self._slots and not unread else "unrecognised",
            list(ads.values()),
            note=" ".join(filter(None, notes)),
            selectors={f"the option accept ({accept})": self._answered} if accept else {},
        )


def _has_unread_frame(slot: LexborNode) -> bool:
    return slot.css_first(_UNREAD_FRAME) is not None
