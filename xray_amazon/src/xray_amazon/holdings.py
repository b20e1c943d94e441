"""Put products into an account's browsing history and wish list, check them, and take them out."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import TYPE_CHECKING

from xray_amazon.asins import linked_asin
from xray_amazon.browsing import open_page
from xray_amazon.cards import listed_asin
from xray_amazon.markup import attribute, drop, text_of
from xray_amazon.pages import is_history
from xray_amazon.scrubbing import scrub
from xray_core import ArrivalUnknown, InputFailed, Page, TryAgain, XRayError

if TYPE_CHECKING:
    from xray_core import Account

HISTORY = "/gp/history"
WISH_LIST = "/hz/wishlist/ls"
_LIST_PAGES = 100
_CHECKS = 3
_HISTORY_LINKS = ":is(#gridItemRoot, [class*=desktop-grid]) a[href]"
_ADD_TO_LIST = "#add-to-wishlist-button-submit"
_ADDED = "#huc-view-your-list-button, .huc-atwl-header-small, #atwl-inline:not(.a-hidden)"
_CLICK = """
const button = document.querySelector(arguments[0]);
button?.setAttribute("data-xray-pressed", "");
button?.click();
"""
_UNCHECKED = "To go on without checking inputs, start a study with --option verify=no."


def product_path(asin: str) -> str:
    """The parameters keep Amazon from choosing another variant."""
    return f"/dp/{asin}?th=1&psc=1"


def place(account: Account, asin: str) -> None:
    listing, verify = account.options["action"] == "wishlist", account.options["verify"]
    page = open_page(account, product_path(asin))
    if problem := _not_its_page(account, page, asin):
        _settle_without_page(account, asin, problem)
        return
    account.sleep(account.options["dwell"])
    if listing:
        _add_to_list(account, page, asin)
    if verify:
        (_check_listed if listing else _check_viewed)(account, asin)


def _not_its_page(account: Account, page: Page, asin: str) -> str:
    reading = account.read(page)
    if reading.state == "unavailable":
        return f"Amazon has no page for {asin}. Check that {account.options['marketplace']} sells it."
    if reading.subject is None:
        return f"The page of {asin} is not an ordinary product page. Choose another product."
    if (shown := reading.subject.id) != asin:
        problem = f"Amazon shows the variant {shown} in place of {asin}. Audit {shown} instead."
        _take_back(account, shown, problem)
        return problem
    return ""


def _settle_without_page(account: Account, asin: str, problem: str) -> None:
    """An odd page may count as a view, and a run that was killed may have placed the product already."""
    if account.options["action"] == "wishlist":
        if account.options["verify"] and _list_page_with(account, asin):
            return
        _take_back(account, asin, problem)
        raise InputFailed(problem)
    history = _open_history(account)
    if (viewed := _viewed(history)) is None:
        raise ArrivalUnknown(f"{problem} {_unreadable(account, history)}")
    if asin not in viewed:
        raise InputFailed(problem)


def _take_back(account: Account, asin: str, problem: str) -> None:
    """Undo a view, so that the account may be recorded as not holding the product."""
    try:
        forget_view(account, asin)
    except InputFailed as failure:
        raise ArrivalUnknown(f"{problem} The view could not be undone. {failure}") from None
    if _viewed(history := _open_history(account)) is None:
        raise ArrivalUnknown(f"{problem} {_unreadable(account, history)}")


def _check_viewed(account: Account, asin: str) -> None:
    # The list is in the served markup, so there is seldom a need to render the page.
    if asin in (_viewed(account.request("GET", HISTORY)) or ()):
        return
    for _ in range(_CHECKS):
        history = _open_history(account)
        viewed = _viewed(history)
        if asin in (viewed or ()):
            return
        account.sleep(account.options["dwell"])
    if viewed is None:
        raise ArrivalUnknown(f"{asin} was opened. {_unreadable(account, history)}")
    problem = f"{asin} was opened, but is not in the browsing history"
    if viewed:
        raise ArrivalUnknown(
            f"{problem}, which lists other products. Amazon may list it late, or as a variant."
        )
    raise InputFailed(f"{problem}. Switch the history on with `xray login`.")


def _unreadable(account: Account, history: Page) -> str:
    return (
        f"The browsing history of {account.name} cannot be read: it is switched off, or Amazon has changed "
        f"the page. Look at {account.site}{HISTORY} with `xray login`. {_keep(account, history, 'history')} "
        f"{_UNCHECKED}"
    )


def _keep(account: Account, page: Page, name: str) -> str:
    path = account.folder / f"unreadable-{name}.html"
    path.write_text(scrub(page).body, encoding="utf-8", errors="replace")
    return f"For `xray bug-report --service amazon`, the page is kept without its tokens in {path}."


def forget_view(account: Account, asin: str) -> None:
    page = _open_history(account, scroll=True)
    if not _in_history(page, asin):
        return
    button = f'#gridItemRoot:has(a[href*="/{asin}"]) :is({account.options["remove_button"]})'
    if not _press(account, page, button):
        raise InputFailed(
            f"The browsing history shows no button that removes {asin}. "
            "Give its CSS selector by repeating `xray run` with --option remove_button=SELECTOR."
        )
    if _in_history(_open_history(account), asin):
        raise InputFailed(f"{asin} is still in the browsing history. Remove it with `xray login`.")


def _add_to_list(account: Account, product: Page, asin: str) -> None:
    # Each purchase option has a button of its own, and only the open one's can be clicked.
    dom = product.dom()
    button = next(filter(dom.css_first, (f".a-accordion-active {_ADD_TO_LIST}", _ADD_TO_LIST)), None)
    if button is None:
        problem = f"The page of {asin} has no Add to List button. Choose another product."
        _settle_without_page(account, asin, problem)
        return
    account.submit(product, button, wait_for=_ADDED)


def _check_listed(account: Account, asin: str) -> None:
    if _list_page_with(account, asin) is None:
        problem = (
            f"{asin} did not reach the wish list. With `xray login`, see that the account has a default list."
        )
        _take_back(account, asin, problem)
        raise InputFailed(problem)


def remove_from_list(account: Account, asin: str) -> None:
    page = _list_page_with(account, asin)
    if page is None:
        return
    pressed = _press(account, page, f'{_row(asin)} [name="submit.deleteItem"]')
    if not pressed or _list_page_with(account, asin):
        raise InputFailed(f"{asin} is still on the wish list. Delete it with `xray login`.")


def _open_history(account: Account, *, scroll: bool = False) -> Page:
    page = open_page(account, HISTORY, scroll=scroll)
    if account.read(page).state != "empty" or not is_history(page):
        raise TryAgain("Amazon did not show the browsing history.", reason="unavailable")
    return page


def _viewed(page: Page) -> set[str] | None:
    """The products in a browsing history. None if the page holds no list that can be read."""
    dom = page.dom()
    drop(dom, "#rhf, #navbar, script")
    found = {linked_asin(attribute(link, "href")) for link in dom.css(_HISTORY_LINKS)} - {""}
    if grid := dom.css_first("[data-client-recs-list]"):
        with suppress(ValueError, TypeError):
            return found | set(map(listed_asin, json.loads(attribute(grid, "data-client-recs-list"))))
    return found if found or re.search(r"(?i)no recently viewed", text_of(dom.body)) else None


def _in_history(page: Page, asin: str) -> bool:
    viewed = _viewed(page)
    return asin in page.body if viewed is None else asin in viewed


def _row(asin: str) -> str:
    return f'li[data-itemid][data-reposition-action-params*="ASIN:{asin}"]'


def _list_page_with(account: Account, asin: str) -> Page | None:
    return next((page for page in _list_pages(account) if page.dom().css_first(_row(asin))), None)


def _list_pages(account: Account) -> Iterator[Page]:
    url = WISH_LIST
    for _ in range(_LIST_PAGES):
        page = open_page(account, url, scroll=True)
        state = account.read(page).state
        if state == "unavailable":
            raise TryAgain("Amazon did not show the wish list.", reason="unavailable")
        if state != "ok":
            raise XRayError(
                f"The wish list of {account.name} cannot be read: there is none, or Amazon has changed the "
                f"page. Create one at {account.site}{WISH_LIST} with `xray login`. "
                f"{_keep(account, page, 'wish-list')} {_UNCHECKED}"
            )
        yield page
        dom = page.dom()
        more = [attribute(field, "value") for field in dom.css("input[name=showMoreUrl]")]
        if dom.css_first("#endOfListMarker") or not more or not re.match(r"(/-/\w+)?/hz/wishlist/", more[-1]):
            return
        url = more[-1]
    raise XRayError(f"The wish list of {account.name} has over {_LIST_PAGES} pages. Use a fresh account.")


def _press(account: Account, page: Page, button: str) -> bool:
    """Press a button that is meant to vanish. False if the page has no such button."""
    from selectolax.lexbor import SelectolaxError

    try:
        if page.dom().css_first(button) is None:
            return False
    except SelectolaxError:
        raise XRayError("The option remove_button is not a CSS selector. Correct it.") from None
    if browser := account.browser:
        # These buttons are worked by scripts, and need not be in a form.
        browser.execute_script(_CLICK, button)
        account.snapshot(wait_for="body:not(:has([data-xray-pressed]))")
    else:
        account.submit(page, button)
    return True
