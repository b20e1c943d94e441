"""Load pages in a tab, and stop when a page is there and only some part of it never comes."""

from __future__ import annotations

import json
import threading
from base64 import b64encode
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from urllib.parse import urldefrag

from xray_core.accounts.browser.devtools import Answer, Refused
from xray_core.accounts.browser.frames import Tab

_BLANK_PAGE = b64encode(b'<!doctype html><html data-xray-blank><link rel="icon" href="data:,">').decode()
# The referrer goes whole, as it does over plain HTTP.
_FOLLOW = "Object.assign(document.createElement('a'), {href: %s, referrerPolicy: 'unsafe-url'}).click()"


class Unfinished(Exception):
    """The time ran out before a page had loaded."""


class Loading:
    def __init__(self, tab: Tab, patience: float) -> None:
        self._tab, self._session, self._patience = tab, tab.session, patience
        self._timer: threading.Timer | None = None
        self._changed = threading.Condition()
        self._loader = ""  # names the latest navigation, and its request
        self._asked = self._busy = False  # whether a navigation is about to start, and is under way
        self._arrivals = 0
        self.answered = True  # whether the site has begun to send the page that was asked for last
        self.response: Answer = {}  # to the latest navigation
        self.error = ""  # of the latest navigation
        listeners = {
            "Page.frameRequestedNavigation": self._requested,
            "Page.navigatedWithinDocument": self._stayed,
            "Page.frameStartedNavigating": self._left,
            "Network.responseReceived": self._responded,
            "Network.loadingFailed": self._failed,
            "Page.frameNavigated": self._arrived,
            "Page.domContentEventFired": self._parsed,
            "Page.frameStoppedLoading": self._loaded,
        }
        tab.line.listeners |= {event: partial(self._hear, heed) for event, heed in listeners.items()}
        tab.line.send(self._session, "Network.enable")
        # A page that another tab hides draws nothing, and so loads no lazy ad.
        tab.line.send(self._session, "Emulation.setFocusEmulationEnabled", enabled=True)
        tab.line.call(self._session, "Page.enable")

    def go(self, url: str, seconds: float, referrer: str = "") -> bool:
        """Whether a new page came, which may be the browser's own about an `error`."""
        line = self._tab.line
        if referrer:
            self.stand_on(referrer, seconds)
        elif "#" in url and urldefrag(self._tab.url).url == urldefrag(url).url:
            self.go("about:blank", seconds)  # or the browser would only jump within the old page
        with self._changed:
            before, self._busy, self.answered = self._arrivals, True, False
            self._loader, self.response, self.error = "", {}, ""
            self._call_off()
        if referrer:  # only a page can follow a link: what the browser is told to open counts as typed
            line.send(
                self._session, "Runtime.evaluate", expression=_FOLLOW % json.dumps(url), userGesture=True
            )
        else:
            line.send(self._session, "Page.navigate", url=url).add_done_callback(self._end_if_refused)
        self.wait(seconds)
        return self._arrivals > before

    def stand_on(self, url: str, seconds: float) -> None:
        """Show a blank page under this address, without asking its site for anything."""
        line, session = self._tab.line, self._session
        line.listeners["Fetch.requestPaused"] = lambda request: line.send(
            session,
            "Fetch.fulfillRequest",
            requestId=request["requestId"],
            responseCode=200,
            responseHeaders=[{"name": "Content-Type", "value": "text/html"}],
            body=_BLANK_PAGE,
        )
        line.call(session, "Network.setBypassServiceWorker", bypass=True)
        line.call(session, "Fetch.enable", patterns=[{"resourceType": "Document"}])
        try:
            self.go(url, seconds)
        finally:
            line.call(session, "Fetch.disable")
            line.call(session, "Network.setBypassServiceWorker", bypass=False)

    def wait(self, seconds: float) -> None:
        """Until no page is on its way. One that is still not there by then is called off."""
        with self._changed:
            self._changed.wait_for(lambda: not self._asked, min(seconds, self._patience))
            self._asked = False  # not every request of a page leads anywhere
        for waited in range(int(seconds) + 1):
            with self._changed:
                if self._changed.wait_for(lambda: not self._busy, min(1, seconds - waited)):
                    return
            self._tab.line.call("", "Browser.getVersion")  # a browser that has crashed sends no event
        answered = self.answered
        self._stop()
        raise Unfinished("finish its page" if answered else "answer")

    def _hear(self, heed: Callable[[Answer], None], event: Answer) -> None:
        frame = event.get("frameId") or event.get("frame", {}).get("id")
        if event["session"] == self._session and frame in (None, self._tab.target):
            with self._changed:
                heed(event)
                self._changed.notify_all()

    def _requested(self, event: Answer) -> None:
        self._asked = event["disposition"] == "currentTab"

    def _stayed(self, event: Answer) -> None:
        self._asked = False

    def _left(self, event: Answer) -> None:
        if "samedocument" not in event["navigationType"].lower():
            self._asked, self._busy, self.answered = False, True, False
            self._loader, self.response, self.error = event["loaderId"], {}, ""
            self._call_off()

    def _responded(self, event: Answer) -> None:
        if event["requestId"] == self._loader:
            self.response = event["response"]

    def _failed(self, event: Answer) -> None:
        if event["requestId"] == self._loader:
            self.error = event["errorText"]
            if event.get("canceled") and not self.answered:  # as at a download, which leaves the old page
                self._busy, self.answered = False, True

    def _end_if_refused(self, asked: Future[Answer]) -> None:
        if refusal := asked.exception():
            with self._changed:
                self._busy, self.error = False, str(refusal)
                self._changed.notify_all()

    def _arrived(self, event: Answer) -> None:
        if event["frame"]["loaderId"] == self._loader:
            self._arrivals += 1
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
        if self._loader:  # or it is the page before
            self._busy = False
            self._call_off()

    def _call_off(self) -> None:
        if self._timer:
            self._timer.cancel()

    def _stop(self) -> None:
        with suppress(OSError, Refused):
            self._tab.line.send(self._session, "Page.stopLoading")
        with self._changed:
            self._busy = False  # a frame that hangs never says that it has stopped
            self._changed.notify_all()
