"""Open Amazon's pages, which may first come as a firewall's challenge, a fallback or a shell."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from xray_amazon.pages import FOOTER_MISSED, NAVIGATION

if TYPE_CHECKING:
    from xray_core import Account, Page

_TRIES = 3
# The firewall's script sets a cookie and reloads by itself. Only a challenge that stays needs a person.
_PAST_THE_FIREWALL = (
    f"html:is(:has({NAVIGATION}), :not(:has(#challenge-container, meta[content*=bm-verify])))"
)
# The footer is served with a spinner, and its cards come once it has been scrolled to.
_FOOTER_LOADED = ':is(:not(:has(#rhf .rhf-loading-outer)), :has(#rhf a[href*="/dp/"], #rhf .a-carousel-card))'
_FOOTER_FAILED = ':has(#rhf-error:not([style*="none"]))'


def open_page(account: Account, url: str, *, scroll: bool = False) -> Page:
    return _open(account, url, "", scroll, _PAST_THE_FIREWALL)


def _open(account: Account, url: str, context: str, scroll: bool, wait_for: str) -> Page:
    page = account.open(url, context=context, scroll=scroll, wait_for=wait_for)
    accept = account.options["accept"]
    if account.answer_consent(page, "" if accept == "none" else accept):
        return account.open(url, context=context, scroll=scroll, wait_for=wait_for)
    return page


def open_whole(account: Account, url: str, context: str = "") -> Page:
    """A page with all that loads late."""
    settled = f"{_PAST_THE_FIREWALL}:is({_FOOTER_LOADED}, {_FOOTER_FAILED})"
    for _ in range(_TRIES):
        page = _open(account, url, context, True, settled)
        if page.status >= 400 or account.read(page).state != "unavailable":
            break
    if account.browser and not page.dom().css_first(f"html{_FOOTER_LOADED}"):
        return replace(page, body=page.body + FOOTER_MISSED)
    return page
