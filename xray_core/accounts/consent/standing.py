"""Where a page stands with consent: as the visit found it or, for a saved page, as its markup tells."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from xray_core.accounts.consent.banners import find_banners, is_hidden
from xray_core.model import Page
from xray_core.study.consent import DOUBTS, Standing

if TYPE_CHECKING:
    from selectolax.lexbor import LexborHTMLParser

IAB_FRAME = ":is(iframe, xray-frame)[name=__tcfapiLocator]"  # whoever made the banner
_MARK = re.compile(r"<!--xray consent: (\w+)-->$")
_SIGNS = (
    "ookie OOKIE onsent tcfapi text/plain cc-main gdpr cmp didomi onetrust usercentrics sp_message dialog "
    "racking väste iasteczk kakor kapsler üti inwilligung исквитк"
)
# How consent libraries hold a script back until it is allowed.
_HELD_BACK = (
    'script[type="text/plain"]:is([data-category], [data-cookiecategory], [data-cookieconsent], '
    '[data-usercentrics], [data-name], [class*="optanon-category"])'
)
# CookieConsent, unless told otherwise, does nothing at all in a browser that says it is automated.
_SHY_LIBRARY = (
    'script[src*="cookieconsent" i], link[href*="cookieconsent" i], style:lexbor-contains("#cc-main")'
)
_ITS_ROOT = "#cc-main, #cc--main, .cc-window, .cc-revoke"


def consent_doubt(page: Page) -> str:
    """A sentence for `Reading.note` if the page may be waiting for consent, and else nothing."""
    if (found := _MARK.search(page.body[-50:])) and found[1] in list(Standing):
        return DOUBTS.get(Standing(found[1]), "")
    return DOUBTS.get(by_markup(page.dom()), "") if may_ask(page) else ""


def mark_of(standing: Standing) -> str:
    """It ends the stored page, so that reading that again gives the same note."""
    return f"<!--xray consent: {standing}-->"


def may_ask(page: Page) -> bool:
    """A quick look, which spares most pages of a sandbox a second parse."""
    return any(sign in page.body for sign in _SIGNS.split())


def by_markup(dom: LexborHTMLParser) -> Standing:
    if not (banners := find_banners(dom)):
        return without_banner(dom)
    showing = any(not is_hidden(node) for banner in banners for node in banner.signs)
    return Standing.UNANSWERED if showing else Standing.NOT_ASKED


def without_banner(dom: LexborHTMLParser) -> Standing:
    if dom.css_first(_SHY_LIBRARY) and not dom.css_first(_ITS_ROOT):
        return Standing.UNSEEN
    return Standing.UNSEEN if dom.css_first(f"{IAB_FRAME}, {_HELD_BACK}") else Standing.NOT_ASKED
