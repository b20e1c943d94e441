"""Reasons to doubt that a page shows what a person would see: consent not given, or a list cut short."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

from selectolax.lexbor import LexborHTMLParser

from xray_core import Page
from xray_core.site.recipe import Pages

Event = Literal["unanswered", "extended", "unfinished"]

_MARK = re.compile(r"<!--xray: ([a-z ]+)-->$")
# How consent libraries hold a script back until it is allowed.
_HELD_BACK = (
    'script[type="text/plain"]:is([data-category], [data-cookiecategory], [data-cookieconsent], '
    '[data-usercentrics], [data-name], [class*="optanon-category"])'
)
# CookieConsent, unless told otherwise, does nothing at all in a browser that says it is automated.
_SHY_LIBRARY = (
    'script[src*="cookieconsent" i], link[href*="cookieconsent" i], style:lexbor-contains("#cc-main")'
)
_ITS_BANNER = "#cc-main, #cc--main, .cc-window, .cc-revoke"
_UNCONSENTED = "The accounts may have been treated as visitors who gave no consent."


def marked(page: Page, events: Sequence[Event]) -> Page:
    """Keep what happened in the stored page itself, so that reading it again gives the same notes."""
    return replace(page, body=f"{page.body}<!--xray: {' '.join(events)}-->") if events else page


def events_of(page: Page) -> list[str]:
    found = _MARK.search(page.body[-100:])
    return found[1].split() if found else []


def doubts(pages: Pages, dom: LexborHTMLParser, events: Sequence[str]) -> list[str]:
    notes = []
    if "unfinished" in events:
        notes.append(
            f"The recipe's pages.more ({pages.more}) still matched after the last click, so the end of the "
            "list may not have been read. See pages.more_clicks."
        )
    if pages.accept and "unanswered" not in events:
        return notes
    if dom.css_first(_SHY_LIBRARY) and not dom.css_first(_ITS_BANNER):
        notes.append(
            "The page has a consent library but no banner. Such a library can hide its banner from automated "
            f"browsers, and XRay does not conceal that it is one. {_UNCONSENTED}"
        )
    elif pages.accept:
        notes.append(f"The recipe's pages.accept ({pages.accept}) never showed. {_UNCONSENTED}")
    elif dom.css_first(f"{_HELD_BACK}, .show--consent"):
        notes.append(
            f"The page is waiting for consent, and the recipe has no pages.accept to answer. {_UNCONSENTED}"
        )
    return notes
