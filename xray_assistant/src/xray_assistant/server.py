"""One account's calls to the server: its key, and what each kind of failure means."""

from __future__ import annotations

import json
import re
from collections.abc import Callable
from functools import cached_property

from xray_assistant.replies import Error, broke_off, error_in
from xray_assistant.settings import OPEN_WEBUI, settings_of
from xray_core import Account, AccountPaused, Page, TryAgain, XRayError

SHORTEST_KEY = 8  # a shorter one might stand in an answer, where it would be blanked out
_MINUTE_IN_FOUR_WAITS = 20  # seconds; most limits are counted by the minute
_NO_MONEY = ("insufficient_quota", "billing_hard_limit_reached", "billing_not_active", "402")
_NO_MONEY_IN_WORDS = re.compile(r"credit balance|insufficient (?:balance|credits|funds|quota)", re.IGNORECASE)
_ASKED_WAIT = re.compile(r"(?:try again|retry) in ([0-9]{1,4}(?:\.[0-9]+)?) ?(ms|s)", re.IGNORECASE)


class Server:
    def __init__(self, account: Account) -> None:
        self.account, self.settings = account, settings_of(account.options)
        self.settings.require_a_server()

    def call(self, method: str, path: str, data: object = None, *, repeatable: bool = True) -> Page:
        """The reply, unless the key, the purse or the pace is at fault. Other errors are the caller's."""
        check: Callable[[Page], None] | None = self._check if repeatable else None
        page = self.account.request(
            method,
            self.settings.api + path,
            body=None if data is None else json.dumps(data),
            headers={"Content-Type": "application/json", **self._authorization},
            check=check,
        )
        if not repeatable:
            self._check(page)
        return page

    def failure(self, page: Page, what: str, remedy: str) -> XRayError:
        return XRayError(f"{self.account.site} did not {what}{said(page)} {remedy}")

    @cached_property
    def _authorization(self) -> dict[str, str]:
        try:
            key = self.account.secret(self._secret)
        except XRayError:
            if self.settings.memory == OPEN_WEBUI:
                raise
            return {}  # a server on one's own machine often needs none
        if len(key) < SHORTEST_KEY or not re.fullmatch(r"[!-~]+", key):
            raise XRayError(
                f"The key in {self._variable} is too short, or holds a space or a line break. Copy it again. "
                "If the server needs no key, do not set one."
            )
        return {"Authorization": f"Bearer {key}"}

    @property
    def _secret(self) -> str:
        return f"token-{self.account.name}" if self.settings.memory == OPEN_WEBUI else "key"

    @property
    def _variable(self) -> str:
        return re.sub(r"[^A-Z0-9]", "_", f"XRAY_ASSISTANT_{self._secret}".upper())

    def _check(self, page: Page) -> None:
        site = self.account.site
        if (error := error_in(page)) is None:
            if broke_off(page):
                raise TryAgain(f"{site} broke off an answer.", reason="unavailable")
        elif _has_no_money(page, error):
            raise XRayError(
                f"The money or the quota at {site} is used up{said(page)} Waiting will not help: add credit."
            )
        elif page.status == 429 or "429" in error.codes:
            raise TryAgain(f"{site} limits the rate of requests{said(page)}", _wait(error), "rate_limited")
        elif page.status in (401, 403):
            turned_away = f"{site} turned away the key{said(page)} Put a valid one in {self._variable}."
            if self.settings.memory == OPEN_WEBUI:
                raise AccountPaused(turned_away, "token")
            raise XRayError(turned_away)
        elif page.status >= 500 or (page.status < 400 and not error.is_a_filter):
            raise TryAgain(f"{site} failed{said(page)}", reason="unavailable")


def said(page: Page) -> str:
    """The end of a sentence, with the status and the server's own words."""
    error = error_in(page)
    return f" (status {page.status}" + (f": “{error.message}”)." if error and error.message else ").")


def _has_no_money(page: Page, error: Error) -> bool:
    """Not by the word "quota" alone, which Google uses for a limit by the minute."""
    in_words = _NO_MONEY_IN_WORDS.search(error.message)
    return page.status == 402 or bool(in_words or error.codes.intersection(_NO_MONEY))


def _wait(error: Error) -> float:
    if asked := _ASKED_WAIT.search(error.message):
        return float(asked[1]) / (1000 if asked[2].lower() == "ms" else 1)
    return _MINUTE_IN_FOUR_WAITS
