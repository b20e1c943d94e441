"""Take pictures of outputs. The parser reads a marked copy of the page, so stored pages have no marks."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

from xray_core.accounts.session import Session
from xray_core.model import Page

if TYPE_CHECKING:
    from xray_core.accounts.browser.frames import Element

TRIES = 3  # some outputs never have a card, and looking for one costs a second parse


def take_pictures(session: Session, page: Page, pictured: Collection[str]) -> dict[str, bytes]:
    """Pictures of the page's new outputs, as far as the browser still shows them. It fails no visit."""
    resources, outputs = session.resources, session.read(page).outputs
    tries = resources.picture_tries
    wanted = {each.id for each in outputs if each.id not in pictured and tries[each.id] < TRIES}
    if not wanted or not _in_browser(session, page):
        return {}
    from xray_core.accounts.browser.driver import BROWSER_FAULTS
    from xray_core.accounts.browser.pictures import photograph

    tries.update(wanted)
    with suppress(*BROWSER_FAULTS):
        cards = {key: card for key, card in _cards(session, page) if key in wanted}
        pictures = photograph(session.browser(page.part).tab, cards)
        if any(each.kind == "ad" and each.id in pictures for each in outputs):
            # A slot may have changed its ad meanwhile.
            return {key: pictures[key] for key, _ in _cards(session, page) if key in pictures}
        return pictures
    return {}


def spare_further_tries(session: Session, pictured: Iterable[str]) -> None:
    """Jobs are drawn up a round at a time, so those that follow do not know of these pictures."""
    session.resources.picture_tries.update(dict.fromkeys(pictured, TRIES))


def outlined_screenshot(session: Session, page: Page) -> bytes | None:
    """A PNG of the browser's open page, which is `page`, with its outputs outlined."""
    if not _in_browser(session, page):
        return None
    from xray_core.accounts.browser.driver import BROWSER_FAULTS
    from xray_core.accounts.browser.pictures import outlined

    with suppress(*BROWSER_FAULTS):
        cards = [card for _, card in _cards(session, page)]
        return outlined(session.browser(page.part).tab, cards)
    return None


def _in_browser(session: Session, page: Page) -> bool:
    return session.resources.access.browser and session.browser(page.part).running


def _cards(session: Session, page: Page) -> list[tuple[str, Element]]:
    browser = session.browser(page.part)
    copy = browser.copy(deep=browser.read_deeply, marked=True)
    reading = session.resources.plugin.parse_dom(replace(page, body=copy.html))
    return [(each.id, card) for each in reading.outputs if (card := copy.element(each.anchor))]
