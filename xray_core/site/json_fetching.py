"""Collect the JSON that a recipe reads: what a page fetches, or an address of its own."""

from __future__ import annotations

import time
from collections.abc import Iterator
from dataclasses import replace

from xray_core import Account, AccountPaused, Page, XRayError
from xray_core.site.browsing import load_whole
from xray_core.site.doubts import marked
from xray_core.site.recipe import Recipe

PATIENCE = 10.0  # seconds, for a reply that the recipe requires


def asked_directly(account: Account, url: str) -> Page:
    page = account.request("GET", url, headers={"Accept": "application/json"})
    if page.status == 401:
        raise AccountPaused("It is signed out.", "signed_out")
    if account.read(page).state == "captcha":
        raise AccountPaused("It met a robot check.", "captcha")
    return page


def with_replies(recipe: Recipe, account: Account, page: Page) -> Iterator[Page]:
    """The open page, and then the replies that it fetched."""
    page, events = load_whole(recipe, account, page)
    shelves = recipe.fetched_on(recipe.addresses.tidy(page.url, page.url))
    if not shelves or page.status >= 400:
        yield marked(page, events)
        return
    if not account.browser:
        raise XRayError(
            f"Only a browser can hear the recipe's {shelves[0].key}.json ({shelves[0].address}). "
            "Add --browser, or list that address itself in pages.read."
        )
    replies: list[Page] = []
    awaited, end = [shelf for shelf in shelves if not shelf.optional], time.monotonic() + PATIENCE
    while True:
        came = account.replies(wait=max(0, end - time.monotonic()) if awaited else 0)
        replies += [
            reply for reply in came if reply.body.strip() and any(s.reads(reply.url) for s in shelves)
        ]
        awaited = [shelf for shelf in awaited if not any(shelf.reads(reply.url) for reply in replies)]
        if not (awaited and came) or time.monotonic() > end:
            break
    yield marked(page, [*events, "unfetched"] if awaited else events)
    yield from (replace(reply, context=page.context) for reply in replies)
