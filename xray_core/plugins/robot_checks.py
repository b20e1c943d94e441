"""The robot checks that firewalls put in front of any site."""

from __future__ import annotations

from xray_core.model import Page, Reading

MOST_WORDS = 200  # on a page that is nothing but a check
# DataDome and HUMAN, which also cover a page that has loaded.
_OVER_THE_PAGE = "#px-captcha, :is(iframe, xray-frame):is([src*='captcha-delivery.com'], #px-captcha-modal)"
# Cloudflare, DataDome, AWS and Imperva. Some of their other scripts are on every page of a site.
_IN_ITS_PLACE = (
    "#challenge-form, #challenge-error-text, #challenge-stage, #cf-challenge-running, "
    "script:lexbor-contains('_cf_chl_opt'), script[src*='/challenge-platform/'][src*='/orchestrate/'], "
    "script[src*='captcha-delivery.com'], body:has(> #challenge-container, > #captcha-container), "
    "#main-iframe[src*='_Incapsula_Resource']"
)
_SIGNS = ("captcha", "challenge-", "_cf_chl_opt", "_Incapsula_")  # most pages need no parsing


def unless_robot_check(page: Page, reading: Reading) -> Reading:
    if reading.state != "captcha" and _is_robot_check(page, has_outputs=reading.state == "ok"):
        return Reading("captcha", note="The site asks whether it is a person.")
    return reading


def _is_robot_check(page: Page, *, has_outputs: bool) -> bool:
    if not any(sign in page.body for sign in _SIGNS):
        return False
    dom = page.dom()
    if dom.css_first(_OVER_THE_PAGE):
        return True
    if has_outputs or not dom.css_first(_IN_ITS_PLACE):
        return False
    dom.strip_tags(["script", "style", "noscript"])
    return len(dom.text(separator=" ").split()) <= MOST_WORDS
