"""Read the page that a tab shows, once it has settled."""

from __future__ import annotations

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar
from urllib.parse import urlsplit

from xray_core.accounts.browser.deadline import Deadline
from xray_core.accounts.browser.devtools import Refused
from xray_core.accounts.browser.frames import Copy, Tab
from xray_core.accounts.browser.loading import Loading
from xray_core.accounts.transport import Reply, retry_after
from xray_core.errors import TryAgain, XRayError

FRAME_WAIT = 3  # seconds that a deep page waits for frames that are on their way
NOT_A_PAGE = 415  # the status that a download is given
_HOPS = 3  # pages that may lead straight on to another while one is read

_WATCH = Path(__file__).with_name("watch.js").read_text(encoding="utf-8")
_SETTLE = _WATCH + Path(__file__).with_name("settle.js").read_text(encoding="utf-8")

Found = TypeVar("Found")


@dataclass(frozen=True)
class Reader:
    tab: Tab
    loading: Loading
    deadline: Deadline
    patience: float
    quiet_ms: int

    def copy(self, *, deep: bool, marked: bool) -> Copy:
        return self._following(lambda: Copy(self.tab, deep=deep, marked=marked))

    def before_click(self) -> None:
        self.tab.in_page(f"{_WATCH}; window.xrayWatch = watchPage()")

    def await_next_page(self) -> None:
        time.sleep(min(self.deadline.left / 2, self.quiet_ms / 1000))
        with suppress(Refused):  # the page's own timer, so that what it has begun is heard of first
            self.tab.in_page("await new Promise((resolve) => setTimeout(resolve, 20))")
        self.loading.wait(self.deadline.left)

    def read(self, asked: str, scroll: bool, wait_for: str, deep: bool) -> Reply:
        settings = (scroll, "" if deep else wait_for, self.quiet_ms, self.patience * 1000)
        page = self._following(lambda: self.tab.in_page(_SETTLE, *settings, self.deadline.left * 1000))
        if "error" in page:
            raise XRayError(f"The page could not be read ({page['error']}). Check the selector {wait_for!r}.")
        if page["url"].startswith("chrome-error:"):
            return self.no_page(asked)
        if page["status"] >= 400:
            return Reply(page["url"], page["status"], page["body"], self._retry_after())
        return Reply(page["url"], page["status"], self._deep_body(wait_for) if deep else page["body"])

    def no_page(self, asked: str) -> Reply:
        """What the site said, where the browser has nothing of it to show."""
        status, error = self.loading.response.get("status", 0), self.loading.error
        if status < 400 and (not status or error not in ("", "net::ERR_ABORTED")):
            cause = f" ({error})" * bool(error)
            raise TryAgain(f"{urlsplit(asked).netloc or 'The site'} did not answer{cause}.")
        is_download = status < 400 and status not in (204, 205)
        return Reply(asked, NOT_A_PAGE if is_download else status, "", self._retry_after())

    def _retry_after(self) -> float | None:
        headers = {name.lower(): value for name, value in self.loading.response.get("headers", {}).items()}
        return retry_after(headers.get("retry-after"))

    def _following(self, look: Callable[[], Found]) -> Found:
        """Look at the page, and again if it went on to another meanwhile."""
        self.loading.wait(self.deadline.left)
        for _ in range(_HOPS):
            with suppress(Refused):
                return look()
            self.await_next_page()
        return look()

    def _deep_body(self, wait_for: str) -> str:
        began = time.monotonic()
        while True:
            copy = self.copy(deep=True, marked=False)
            waited = time.monotonic() - began
            missing = wait_for and not copy.select(wait_for)
            awaited = missing or (copy.loading and waited < FRAME_WAIT)
            if not awaited or waited >= self.patience or not self.deadline.left:
                return copy.html
            time.sleep(0.05)
