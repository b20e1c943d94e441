"""Reasons to doubt that a page shows what a person would see: consent not given, or a list cut short."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

from xray_core import Page, consent_doubt
from xray_core.site.recipe import Pages

Event = Literal["extended", "unfinished", "unfetched"]

_MARK = re.compile(r"<!--xray: ([a-z ]+)-->(<!--[^>]*-->)?$")


def marked(page: Page, events: Sequence[Event]) -> Page:
    """Keep what happened in the stored page itself, so that reading it again gives the same notes."""
    return replace(page, body=f"{page.body}<!--xray: {' '.join(events)}-->") if events else page


def events_of(page: Page) -> list[str]:
    found = _MARK.search(page.body[-100:])
    return found[1].split() if found else []


def doubts(pages: Pages, page: Page) -> list[str]:
    notes, events = [consent_doubt(page)], events_of(page)
    if "unfinished" in events:
        notes.append(
            f"The recipe's pages.more ({pages.more}) still matched after the last click, so the end of the "
            "list may not have been read. See pages.more_clicks."
        )
    if "unanswered" in events:  # in the stored pages of earlier releases
        notes.append(f"The recipe's pages.accept ({pages.accept}) never showed, so consent was not given.")
    return list(filter(None, notes))
