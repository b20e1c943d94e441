"""Follow steps on a site: in a browser or, where they are plain links and forms, over HTTP."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Protocol
from urllib.parse import urljoin

from xray_core.accounts.consent.banners import lineage
from xray_core.errors import InputFailed, XRayError
from xray_core.model import Page
from xray_core.steps import Step

if TYPE_CHECKING:
    from selectolax.lexbor import LexborNode

    from xray_core.accounts.browser.transport import BrowserTransport

GLANCE = 0.2  # seconds between two looks at a page that may still change
GLANCES = 25
BANNER_PATIENCE = 2.0  # seconds


class Browsing(Protocol):
    """What steps need of an `Account`."""

    def open(self, url: str, *, deep: bool) -> Page: ...

    def submit(self, page: Page, selector: str, values: Mapping[str, str]) -> Page: ...

    def click(self, selector: str, *, deep: bool) -> Page | None: ...

    def answer_consent(self, page: Page, answer: str, *, patience: float) -> Page | None: ...

    def snapshot(self, *, deep: bool) -> Page: ...

    def sleep(self, seconds: float) -> None: ...


def follow(account: Browsing, browser: BrowserTransport | None, steps: Sequence[Step], page: Page) -> Page:
    """Start on the open `page`, and give the last one. A step that cannot be taken raises `InputFailed`."""
    way = _InBrowser(account, browser) if browser else _OverHttp(account)
    for step in steps:
        if step.action == "open":
            way.require_sent()
            page = account.open(step.target, deep=True)
        elif step.action == "consent":
            page = account.answer_consent(page, step.target, patience=BANNER_PATIENCE) or page
        else:
            page = getattr(way, step.action)(step, page)
        if page.status >= 400:
            raise InputFailed(f"{step} got an answer with status {page.status}.")
    way.require_sent()
    return page


def is_met(expectation: Step, page: Page) -> bool:
    dom = page.dom()
    dom.strip_tags(["script", "style"])
    return any(has_words(node.text(separator=" "), expectation.text) for node in dom.css(expectation.target))


def has_words(text: str, words: str) -> bool:
    """As whole words, so that 100 is not found in 10001."""
    pattern = r"\s+".join(map(re.escape, words.split()))
    return not pattern or bool(re.search(rf"(?<!\w){pattern}(?!\w)", text, re.IGNORECASE))


class _InBrowser:
    def __init__(self, account: Browsing, browser: BrowserTransport) -> None:
        self._account, self._browser = account, browser

    def fill(self, step: Step, page: Page) -> Page:
        page = self._await(step, lambda page: bool(self._browser.page_showing(step.target)))
        _refuse_passwords(step, _first(step, page))
        if not self._browser.fill(step.target, step.text):
            raise _not_taken(step, page)
        return self._account.snapshot(deep=True)

    def click(self, step: Step, page: Page) -> Page:
        page = self._await(step, lambda page: bool(self._browser.page_showing(step.target)))
        if _first(step, page).tag == "form":
            return self._account.submit(page, step.target, {})
        if after := self._account.click(step.target, deep=True):
            return after
        raise _not_found(step, page)

    def expect(self, step: Step, page: Page) -> Page:
        return self._await(step, lambda page: is_met(step, page))

    def require_sent(self) -> None:
        """A page's scripts may act on a field as soon as it changes."""

    def _await(self, step: Step, is_ready: Callable[[Page], bool]) -> Page:
        for _ in range(GLANCES):
            if is_ready(page := self._account.snapshot(deep=True)):
                return page
            self._account.sleep(GLANCE)
        raise _not_found(step, page)


class _OverHttp:
    def __init__(self, account: Browsing) -> None:
        self._account = account
        self._unsent: list[tuple[Step, str, str]] = []  # with the field's name and its value

    def fill(self, step: Step, page: Page) -> Page:
        field = _first(step, page)
        _refuse_passwords(step, field)
        if field.tag not in ("input", "textarea", "select"):
            raise _not_taken(step, page)
        value = _option(step, field, page) if field.tag == "select" else step.text
        self._enter(step, field, value)
        return page

    def click(self, step: Step, page: Page) -> Page:
        node = _first(step, page)
        kind, link = (node.attrs.get("type") or "").lower(), node.attrs.get("href") or "#"
        if node.tag == "input" and kind in ("radio", "checkbox"):
            self._enter(step, node, node.attrs.get("value") or "on")
            return page
        if node.tag == "a" and not link.startswith("#") and urljoin(page.url, link).startswith("http"):
            self.require_sent()
            return self._account.open(urljoin(page.url, link), deep=True)
        sends = node.tag == "form" or kind in ("submit", "image") or (node.tag == "button" and not kind)
        if not (sends and (form := _form_of(node))):
            raise _needs_a_browser(step, "is no link and sends no form")
        values = {name: value for each, name, value in self._unsent if form.css_first(each.target)}
        self._unsent = [entered for entered in self._unsent if entered[1] not in values]
        self.require_sent()
        return self._account.submit(page, step.target, values)

    def expect(self, step: Step, page: Page) -> Page:
        self.require_sent()
        if not is_met(step, page):
            raise _not_found(step, page)
        return page

    def require_sent(self) -> None:
        for step, _, _ in self._unsent:
            raise _needs_a_browser(step, "is followed by no click that sends its form")

    def _enter(self, step: Step, field: LexborNode, value: str) -> None:
        if not ((name := field.attrs.get("name")) and _form_of(field)):
            raise _needs_a_browser(step, "is no named field of a form")
        self._unsent.append((step, name, value))


def _first(step: Step, page: Page) -> LexborNode:
    if (node := page.dom().css_first(step.target)) is None:
        raise _not_found(step, page)
    return node


def _form_of(node: LexborNode) -> LexborNode | None:
    return next((each for each in lineage(node) if each.tag == "form"), None)


def _option(step: Step, menu: LexborNode, page: Page) -> str:
    for option in menu.css("option"):
        label = " ".join(option.text().split())
        value = option.attrs.get("value", label) or ""
        if step.text.lower() in (value.lower(), label.lower()):
            return value
    raise _not_taken(step, page)


def _refuse_passwords(step: Step, field: LexborNode) -> None:
    if (field.attrs.get("type") or "").lower() == "password":
        raise XRayError(f"{step} fills in a password, and a study keeps its steps. Use `xray login` instead.")


def _not_found(step: Step, page: Page) -> InputFailed:
    wanted = f" that says {step.text!r}" if step.action == "expect" and step.text else ""
    return InputFailed(f"{step} found nothing{wanted} on {page.url.partition('?')[0]}.")


def _not_taken(step: Step, page: Page) -> InputFailed:
    return InputFailed(f"{step} found no field that takes {step.text!r} on {page.url.partition('?')[0]}.")


def _needs_a_browser(step: Step, why: str) -> XRayError:
    return XRayError(f"{step} {why}, so only a browser can take that step. Correct it, or use --browser.")
