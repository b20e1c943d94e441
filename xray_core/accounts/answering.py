"""Answer the open page's consent banner, in a browser or over plain HTTP, and record what came of it."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

from xray_core.accounts.consent.banners import lineage
from xray_core.accounts.consent.question import Choice, Question
from xray_core.accounts.consent.standing import may_ask
from xray_core.accounts.session import Session
from xray_core.accounts.transport import Reply, Transport
from xray_core.model import Page
from xray_core.plugins.plugin import Plugin
from xray_core.study.consent import Standing

if TYPE_CHECKING:
    from selectolax.lexbor import LexborNode

    from xray_core.accounts.browser.frames import Copy, Element

GLANCE = 0.1  # seconds between two looks at a banner that is fading in or out
GLANCES_TO_GO = 20
# The IAB's interface tells whether the site has no need to ask: it has an answer, or the law does not apply.
_IS_SETTLED = """
let settled = false;
try {
  __tcfapi("ping", 2, (state) => { settled ||= state?.gdprApplies === false; });
  __tcfapi("addEventListener", 2, (state) => { settled ||= state?.eventStatus === "tcloaded"; });
} catch {}
return settled;
"""


class Answering:
    def __init__(self, session: Session, role: str, side: Plugin, choice: Choice) -> None:
        self._session, self._role, self._side, self._choice = session, role, side, choice
        self._in_browser = session.resources.access.browser
        self._pressed = False

    def answer(self, page: Page, patience: float) -> Page | None:
        if page.status >= 400:
            return None
        record, choice = self._session.consent, self._choice
        if not (choice.answer or may_ask(page)):
            record.keep(page, Standing.NOT_ASKED)
            return None
        question = self._await_button(page, 0 if record.has_met(page) else patience)
        after = self._press(question, button) if (button := question.button()) else None
        if after:
            record.keep(page, Standing.STAYED if self._stays(after) else choice.given)
            return replace(after, context=page.context)
        standing = question.standing()
        if standing is Standing.UNSEEN and self._is_settled():
            standing = Standing.NOT_ASKED
        record.keep(page, Standing.ABSENT if choice.answer and standing is Standing.NOT_ASKED else standing)
        return None

    def _await_button(self, page: Page, patience: float) -> Question:
        question = Question(page, self._choice)
        if not self._in_browser:
            return question
        if question.has_candidates or question.standing() is Standing.UNSEEN:
            question = self._look()
        for _ in range(round(patience / GLANCE) if self._choice.answer else 0):
            if question.button():
                break
            self._session.resources.sleep(GLANCE)
            question = self._look()
        return question

    def _look(self) -> Question:
        return self._in(self._session.browser(self._role).copy(deep=True, marked=True))

    def _in(self, copy: Copy) -> Question:
        return Question(Page(copy.url, copy.html), self._choice, copy)

    def _press(self, question: Question, button: LexborNode) -> Page | None:
        page, link = question.page, question.link(button)

        def send(transport: Transport) -> Reply:
            if self._in_browser and button.tag != "form":
                return self._session.browser(self._role).click_chosen(self._choose, "", True)
            self._pressed = True
            if link:
                return transport.load(link, scroll=False, wait_for="")
            if self._in_browser:  # a form, which only a selector can have chosen
                return transport.submit(page, self._choice.selector, {}, "")
            return transport.submit(*question.singling_out(button), {}, "")

        if not (self._in_browser or link or _sends_a_form(button)):
            return None
        after = self._session.exchange(self._role, self._side, "click", page.url, send)
        return after if self._pressed else None

    def _choose(self, copy: Copy) -> Element | None:
        """Anew, as the page may have changed while the account waited for its turn."""
        element = self._in(copy).element()
        self._pressed = element is not None
        return element

    def _stays(self, after: Page) -> bool:
        if not self._in_browser:
            return after.status >= 400 or Question(after, self._choice).is_open()
        for _ in range(GLANCES_TO_GO):
            if not self._look().is_open():
                return False
            self._session.resources.sleep(GLANCE)
        return True

    def _is_settled(self) -> bool:
        if self._in_browser:
            from selenium.common.exceptions import JavascriptException

            with suppress(JavascriptException):
                return bool(self._session.browser(self._role).driver.execute_script(_IS_SETTLED))
        return False


def _sends_a_form(button: LexborNode) -> bool:
    in_form = any(node.tag == "form" for node in lineage(button))
    return in_form and button.tag in ("form", "button", "input") and button.attrs.get("type") != "button"
