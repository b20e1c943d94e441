"""Open a page as a person would: answer its consent banner, and load the rest of its list."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from selectolax.lexbor import LexborHTMLParser, LexborNode

from xray_core import Account, AccountPaused, Page, XRayError
from xray_core.site.doubts import Event
from xray_core.site.pressing import only_in_a_browser
from xray_core.site.recipe import Recipe

GLANCE = 0.1  # seconds between two looks at a page that is still changing
GLANCES_FOR_MORE = 100
BANNER_PATIENCE = 2.0  # seconds


def open_page(
    recipe: Recipe, account: Account, url: str, *, context: str = "", scroll: bool = False, wait_for: str = ""
) -> Page:
    def load(wait_for: str) -> Page:
        replies = [shelf.address for shelf in recipe.fetched_on("")] if account.browser else []
        return account.open(
            url, context=context, scroll=scroll, wait_for=wait_for, deep=True, replies=replies
        )

    if not (accept := recipe.pages.accept):
        page = load(wait_for)
        account.answer_consent(page)
        return page
    # A banner may come late, and the content only after it. Only an account's first page waits for one.
    first, named = not (account.folder / "awaited").exists(), accept not in ("all", "necessary")
    awaited = accept if first else wait_for and f"{accept}, {wait_for}"
    page = load(awaited if named else "")
    if page.status >= 400:
        return page
    after = account.answer_consent(page, accept, patience=BANNER_PATIENCE, ads=partial(_ads, recipe))
    if not (after or account.browser) and named and _has(page, accept):
        raise only_in_a_browser(f"pages.accept ({accept})", page)
    (account.folder / "awaited").touch()
    if after and (not account.browser or after.url != page.url or _is_walled(recipe, after)):
        page = load(wait_for)
    elif account.browser and (after or (wait_for and not _has(page, wait_for))):
        page = account.snapshot(context=context, scroll=scroll, wait_for=wait_for, deep=True)
    if _is_walled(recipe, page):
        raise AccountPaused(
            f"It is asked for consent. The recipe's stop.consent ({recipe.stops['consent']}) matches, and "
            f"pages.accept ({accept}) did not get it past.",
            "consent",
        )
    return page


def load_whole(recipe: Recipe, account: Account, page: Page) -> tuple[Page, list[Event]]:
    """The open page with its whole list, and what its markup cannot tell."""
    return _load_more(recipe, account, page) if recipe.pages.more else (page, [])


def _ads(recipe: Recipe, dom: LexborHTMLParser) -> list[LexborNode]:
    return [card for shelf in recipe.shelves if shelf.kind == "ad" for card in dom.css(shelf.item)]


def _load_more(recipe: Recipe, account: Account, page: Page) -> tuple[Page, list[Event]]:
    pages, context = recipe.pages, page.context
    if not _has(page, pages.more) or account.read(page).state != "ok":
        return page, []
    if not account.browser:
        raise XRayError(f"Only a browser can click the recipe's pages.more ({pages.more}). Add --browser.")
    events: list[Event] = []
    for _ in range(pages.more_clicks):
        before = _ids(account, page)
        if not (after := account.click(pages.more, deep=True)):
            return replace(page, context=context), events
        events = ["extended"]
        for _ in range(GLANCES_FOR_MORE):
            if _ids(account, after) - before:
                break
            account.sleep(GLANCE)
            after = account.snapshot(deep=True)
        page = account.snapshot(scroll=True, deep=True) if pages.scroll else after
        now = _ids(account, page)
        if not now - before:
            break
        if len(before - now) > len(before) / 2:
            raise XRayError(
                f"The recipe's pages.more ({pages.more}) replaced the list on {page.url}, and did not add to "
                "it. If it leads to the next page, name that page in pages.read."
            )
    return replace(page, context=context), [*events, "unfinished"] if _has(page, pages.more) else events


def _ids(account: Account, page: Page) -> set[str]:
    return {output.id for output in account.read(page).outputs}


def _has(page: Page, selector: str) -> bool:
    return page.dom().css_first(selector) is not None


def _is_walled(recipe: Recipe, page: Page) -> bool:
    return "consent" in recipe.stops and _has(page, recipe.stops["consent"])
