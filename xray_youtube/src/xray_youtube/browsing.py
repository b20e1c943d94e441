"""Open the site's pages as the visitor that the study asks for, without letting anything play."""

from __future__ import annotations

import json
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING
from weakref import WeakSet

from xray_core import Account, AccountPaused, Page
from xray_youtube import consent, embedded
from xray_youtube.embedded import Embedded

if TYPE_CHECKING:
    from selenium.webdriver.chrome.webdriver import WebDriver

_GUARD = Path(__file__).with_name("guard.js").read_text(encoding="utf-8")
_NOT_THE_APP = "body:not(:has(ytd-app))"  # a wall, on which there is nothing to wait for
_VALUE = "try { return JSON.stringify(window[arguments[0]] ?? null); } catch { return 'null'; }"
_guarded: WeakSet[WebDriver] = WeakSet()


def open_page(account: Account, url: str, *, context: str = "", wait_for: str = "") -> tuple[Page, Embedded]:
    """Pause the account if the page looks normal but is not personalised."""
    page, served = _past_consent(account, url, context, wait_for)
    if account.read(page).state == "unrecognised":  # the next load often has another template
        page, served = _past_consent(account, url, context, wait_for)
    if account.options["signed_in"] and served.signed_out:
        raise AccountPaused(
            "It is signed out. YouTube serves it as a guest, with no watch history. To audit guests, "
            "start a study with --option signed_in=no."
        )
    if not account.options["signed_in"] and served.signed_in:
        raise AccountPaused(
            "It is signed in to Google, and this study is of visitors who are not. Sign it out."
        )
    return page, served


def snapshot(account: Account, *, scroll: bool = False) -> Page:
    return _with_data(account, account.snapshot(scroll=scroll))[0]


def _past_consent(account: Account, url: str, context: str, wait_for: str) -> tuple[Page, Embedded]:
    may_answer = account.options["consent"] != consent.ASK
    try:
        page, served = _load(account, url, context, wait_for)
    except AccountPaused as pause:
        if pause.reason != "consent":
            raise
        if not may_answer:
            raise consent.unanswered(account) from pause
        consent.answer_page(account, url)
        page, served = _load(account, url, context, wait_for)
    if served.consent_dialog is not None and may_answer:
        consent.answer_dialog(account, served.consent_dialog)
        page, served = _load(account, url, context, wait_for)
    if served.consent_dialog is not None:
        raise consent.unanswered(account)
    return page, served


def _load(account: Account, url: str, context: str, wait_for: str) -> tuple[Page, Embedded]:
    _guard(account)
    page = account.open(url, context=context, wait_for=wait_for and f"{wait_for}, {_NOT_THE_APP}")
    _guard(account)  # the core replaces a browser that crashed during the load
    return _with_data(account, page)


def _with_data(account: Account, page: Page) -> tuple[Page, Embedded]:
    """Put back the data elements that the site's loader took out, so that the stored page has them too."""
    served, elements = embedded.from_scripts(page.dom()), ""
    for name, known in (("ytInitialData", served.data), ("ytInitialPlayerResponse", served.player)):
        if (
            account.browser
            and not known
            and (value := account.browser.execute_script(_VALUE, name)) != "null"
        ):
            source = value.replace("<", "\\u003c")
            elements += f'<script id="{embedded.ELEMENTS[name]}" type="application/json">{source}</script>'
    if not elements:
        return page, served
    page = replace(page, body=page.body + elements)
    if (reading := account.read(page)).state == "captcha":
        raise AccountPaused(f"It met a robot check. {reading.note}", "captcha")
    return page, embedded.from_scripts(page.dom())


def _guard(account: Account) -> None:
    browser = account.browser
    if browser is not None and browser not in _guarded:
        source = f"(\n{_GUARD})({json.dumps(account.site)});"
        browser.execute_cdp_cmd("Page.addScriptToEvaluateOnNewDocument", {"source": source})
        browser.execute_script(source)
        _guarded.add(browser)
