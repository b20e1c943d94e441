"""Follow the loading of a tab, and stop it when the page is there and only some part of it never comes."""

from __future__ import annotations

import threading
from contextlib import suppress

from xray_core.accounts.browser.devtools import Answer
from xray_core.accounts.browser.frames import Tab


class Loading:
    def __init__(self, tab: Tab, patience: float) -> None:
        self._tab, self._patience = tab, patience
        self._timer: threading.Timer | None = None
        self.answered = True  # whether the site has begun to send the page that was asked for last
        tab.line.listeners |= {
            "Page.frameStartedNavigating": self._left,
            "Page.frameNavigated": self._arrived,
            "Page.domContentEventFired": self._parsed,
            "Page.frameStoppedLoading": self._loaded,
        }
        tab.line.call(tab.session, "Page.enable")

    def _left(self, event: Answer) -> None:
        if event["frameId"] == self._tab.target and "samedocument" not in event["navigationType"].lower():
            self.answered = False
            self._call_off()

    def _arrived(self, event: Answer) -> None:
        if event["frame"]["id"] == self._tab.target:
            self.answered = True
            self._call_off()

    def _parsed(self, event: Answer) -> None:
        """Not sooner: half a page would be read as one that lacks the other half's outputs."""
        self._call_off()
        if self.answered:
            self._timer = threading.Timer(self._patience, self._stop)
            self._timer.daemon = True
            self._timer.start()

    def _loaded(self, event: Answer) -> None:
        if event["frameId"] == self._tab.target:
            self._call_off()

    def _call_off(self) -> None:
        if self._timer:
            self._timer.cancel()

    def _stop(self) -> None:
        with suppress(ConnectionError):
            self._tab.line.send(self._tab.session, "Page.stopLoading")
