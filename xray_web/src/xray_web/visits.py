"""Stay on a page as a reader would: answer its banner, scroll through it, and wait for its ads."""

from __future__ import annotations

from typing import TYPE_CHECKING

from xray_core import Account, Page
from xray_web.addresses import split
from xray_web.frames import with_frames
from xray_web.pages import Survey
from xray_web.slots import find_slots

if TYPE_CHECKING:
    from selectolax.lexbor import LexborHTMLParser, LexborNode


def stay(account: Account, page: Page) -> Page:
    """Give the open page's trackers and banner their time."""
    if page.status >= 400:
        return page
    if not account.browser:
        if after := _answer(account, page):  # it may lead to a page of thanks
            page = after if after.url == page.url else account.open(page.url)
        return with_frames(account, page)
    account.sleep(account.options["stay"])
    answered = _answer_and_stay(account, account.snapshot(deep=True))
    page = account.snapshot(scroll=True, deep=True)
    if not answered and _answer_and_stay(account, page):  # some banners wait for the first scroll
        page = account.snapshot(scroll=True, deep=True)
    return page


def with_ads(account: Account, page: Page) -> Page:
    """The open page once its slots are filled, or the patience has run out."""
    page = stay(account, page)
    if not account.browser or page.status >= 400:
        return page
    waited = _await_ads(account, page)
    if waited is not page and _answer_and_stay(account, waited):  # a late banner held them back
        return _await_ads(account, account.snapshot(scroll=True, deep=True))
    return waited


def _await_ads(account: Account, page: Page) -> Page:
    if Survey(page, account.options).is_filled:
        return page
    return account.dwell(lambda now: Survey(now, account.options).empty_places, account.options["patience"])


def _answer_and_stay(account: Account, page: Page) -> bool:
    if answered := _answer(account, page) is not None:
        account.sleep(account.options["stay"])
    return answered


def _answer(account: Account, page: Page) -> Page | None:
    def ads(dom: LexborHTMLParser) -> list[LexborNode]:
        # The person's own slots may leave out some ads, and those must not be clicked either.
        selectors = {"", account.options["slots"]}
        return [slot for each in selectors for slot in find_slots(dom, split(page.url), each)]

    return account.answer_consent(page, account.options["accept"], ads=ads)
