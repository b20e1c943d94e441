"""Tell which of Amazon's pages this is, and read it."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING
from urllib.parse import urlsplit

from xray_amazon.asins import ASIN, linked_asin
from xray_amazon.cards import read_outputs
from xray_amazon.marketplaces import MARKETPLACES, marketplace_of
from xray_amazon.markup import attribute, text_of
from xray_amazon.prices import offer_price
from xray_core import Page, Reading, Subject

if TYPE_CHECKING:
    from selectolax.lexbor import LexborHTMLParser

_ROBOT_CHECK = (
    "form[action*=validateCaptcha], #captchacharacters, #auth-captcha-image, #cvf-aamation-container, "
    "form[class*=captcha], input[name*=captcha_input], #aa-challenge-whole-page-iframe"
)
_SIGN_IN = (
    "form[name=signIn], #ap_login_form, #ap_email_login, form[id^=auth-], form.cvf-widget-form, "
    "form[action*='/ap/cvf/']"
)
# The later steps: a code, an approval, a choice of account, a new password. The shop's own pages link there.
_SIGN_IN_STEP = (
    "#authportal-main-section, #cvf-page-content, #ap-account-switcher-container, #auth-mfa-otpcode, "
    "#ap-account-fixup-phone-skip-link, #resend-approval-link, input[name=otpCode], "
    "form[action*='/ap/'], form[action*='/ax/'], input[name^='openid.']"
)
_SIGN_IN_LINK = "#nav-link-accountList[href*='/ap/signin'], #nav-link-accountList a[href*='/ap/signin']"
NAVIGATION = "#navbar, #navbar-main, #nav-main"
_STAND_IN_NAVIGATION = "[id^=navbar-backup], #nav-bb-logo"
_PRODUCT_TITLE = "#productTitle, #ebooksProductTitle, #btAsinTitle, #title_feature_div #title"
_SEARCH = ".s-main-slot, .s-search-results, [data-component-type=s-search-result]"
_HOME = "#gw-layout, #gw-card-layout, #gwm-PageContent"
_WISH_LIST = "#wishlist-page, #g-items, li[data-itemid], #endOfListMarker"
# Error pages are in the shop's language, but their links and pictures are not.
_ERROR = "a[href*=cs_404], a[href*=cs_503], a[href*=cs_500], a[href*=dogsofamazon], img[src*='/error/']"
_SCRIPTED_CHECK = re.compile(r"awswaf\.com|bm-verify|id=.(?:challenge|captcha)-container")
_LANGUAGE_PREFIX = re.compile(r"^/-/[\w-]+")

# Added to a page by the visit, which alone knows that it waited for the footer in vain.
FOOTER_MISSED = '<i id="xray-footer-missed"></i>'

_CAPTCHA = Reading("captcha", note="Amazon wants a person to pass its robot check.")


def read_page(page: Page, marketplace: str, *, signed_in: bool) -> Reading:
    """With `signed_in`, a page served to a stranger is a stop sign, however complete it looks."""
    dom = page.dom()
    if dom.css_first(_ROBOT_CHECK):
        return _CAPTCHA
    if dom.css_first(_SIGN_IN) or _path(page).startswith(("/ap/", "/ax/")):
        return Reading("signed_out", note="Amazon shows its sign-in page.")
    if dom.css_first(_SIGN_IN_STEP) and not dom.css_first(f"{NAVIGATION}, {_PRODUCT_TITLE}, {_SEARCH}"):
        return Reading("signed_out", note="Amazon asks for another step of signing in.")
    if signed_in and dom.css_first(_SIGN_IN_LINK):
        return Reading("signed_out", note="Amazon no longer greets the account.")

    missed = dom.css_first("#xray-footer-missed")
    note = "The recommendations at the foot of the page did not load." if missed else ""
    currency = MARKETPLACES[_marketplace(page, dom) or marketplace].currency
    if (title := dom.css_first(_PRODUCT_TITLE)) and (asin := _subject_asin(page, dom)):
        subject = Subject(asin, text_of(title), price=offer_price(dom, currency))
        return Reading("ok", read_outputs(dom, currency, asin), subject=subject, note=note)
    if dom.css_first(_WISH_LIST):
        return Reading("ok", subject=_wish_list(page, dom))
    navigation = dom.css_first(NAVIGATION) is not None
    if not navigation and dom.css_first(_STAND_IN_NAVIGATION) and not dom.css_first(_SEARCH):
        return Reading("unavailable", note="Amazon shows its fallback page, which is the same for everybody.")
    if navigation and is_history(page):
        return Reading("empty")  # it holds inputs, not outputs
    if dom.css_first(f"{_SEARCH}, {_HOME}") or (navigation and page.url and _path(page) == ""):
        outputs = read_outputs(dom, currency)
        return Reading("ok" if outputs else "empty", outputs, note=note)

    if not navigation and _SCRIPTED_CHECK.search(page.body):
        return _CAPTCHA
    if not navigation and dom.css_first(_ERROR):
        return Reading("unavailable", note=f"Amazon shows an error page: {text_of(dom.css_first('title'))}")
    return Reading("unrecognised", note="This is not a home, product, search or list page of Amazon.")


def is_history(page: Page) -> bool:
    return _path(page).startswith("/gp/history")


def _path(page: Page) -> str:
    return _LANGUAGE_PREFIX.sub("", urlsplit(page.url).path).partition("/ref=")[0].rstrip("/")


def _marketplace(page: Page, dom: LexborHTMLParser) -> str:
    """The shop settles what "$" or "kr" means. A price that names its currency needs no help."""
    for url in (page.url, attribute(dom.css_first("link[rel=canonical]"), "href")):
        if shop := marketplace_of(urlsplit(url).hostname or ""):
            return shop
    ending = text_of(dom.css_first(".nav-logo-locale")).replace(".us", ".com")
    return next((shop for shop in MARKETPLACES if ending and shop.endswith(ending)), "")


def _subject_asin(page: Page, dom: LexborHTMLParser) -> str:
    # The form names the variant on show. The address may name its parent, and the canonical link a sibling.
    for selector in ("#addToCart input[name=ASIN]", "input#ASIN", "input[name='ASIN.0']"):
        if ASIN.fullmatch(asin := attribute(dom.css_first(selector), "value")):
            return asin
    return linked_asin(page.url) or linked_asin(attribute(dom.css_first("link[rel=canonical]"), "href"))


def _wish_list(page: Page, dom: LexborHTMLParser) -> Subject | None:
    list_id = attribute(dom.css_first("#listId"), "value") or _path(page).partition("/wishlist/ls/")[2]
    return (
        Subject(list_id, text_of(dom.css_first("#profile-list-name")), trackable=False) if list_id else None
    )
