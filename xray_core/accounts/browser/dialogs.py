"""Dismiss every tab's alerts and questions, since a page stands still while one is open."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from xray_core.accounts.browser.devtools import Answer
from xray_core.accounts.browser.targets import Targets

GRACE = 1.0  # seconds in which a plugin that drives the browser itself may answer
# Chrome can crash when a dialog opens just as its page is left, so those that no click caused never open.
_UNASKED = """
for (const [name, dismissed] of [["alert", undefined], ["confirm", false], ["prompt", null]]) {
  const ask = window[name];
  window[name] = (...words) => (navigator.userActivation.isActive ? ask.apply(window, words) : dismissed);
}
"""


class Dialogs:
    def __init__(self, targets: Targets) -> None:
        self._line = targets.line
        self._at_once = False
        self._spared: dict[str, tuple[Answer, threading.Timer]] = {}  # by session
        self._line.listeners["Page.javascriptDialogOpening"] = self._opened
        self._line.listeners["Page.javascriptDialogClosed"] = self._closed
        targets.equip_with(self._listen_to)

    @contextmanager
    def dismissed_at_once(self) -> Iterator[None]:
        self._at_once = True
        for dialog, _ in list(self._spared.values()):
            self._dismiss(dialog)
        try:
            yield
        finally:
            self._at_once = False

    def _listen_to(self, session: str, kind: str) -> None:
        if kind in ("page", "iframe"):
            self._line.send(session, "Page.enable")
            self._line.send(
                session, "Page.addScriptToEvaluateOnNewDocument", source=_UNASKED, runImmediately=True
            )

    def _opened(self, dialog: Answer) -> None:
        if self._at_once:
            self._dismiss(dialog)
            return
        timer = threading.Timer(GRACE, self._dismiss_unanswered, [dialog])
        timer.daemon = True
        self._spared[dialog["session"]] = dialog, timer
        timer.start()

    def _closed(self, event: Answer) -> None:
        if spared := self._spared.pop(event["session"], None):
            spared[1].cancel()

    def _dismiss_unanswered(self, dialog: Answer) -> None:
        self._at_once = True  # the plugin does not answer this page, which may ask again and again
        self._dismiss(dialog)

    def _dismiss(self, dialog: Answer) -> None:
        asks_to_leave = dialog["type"] == "beforeunload"
        with suppress(ConnectionError):
            self._line.send(dialog["session"], "Page.handleJavaScriptDialog", accept=asks_to_leave)
