"""Keep the replies that a page's own scripts fetch. Chrome tells of them, so the page is left as it is."""

from __future__ import annotations

import re
import threading
from base64 import b64decode
from collections.abc import Sequence
from concurrent.futures import Future
from dataclasses import dataclass
from fnmatch import fnmatchcase
from urllib.parse import urlsplit

from xray_core.accounts.browser.devtools import Answer, Refused
from xray_core.accounts.browser.frames import Tab
from xray_core.accounts.transport import Reply
from xray_core.files.pages.saved import PAGE_LIMIT, decode_page

_CALLS = ("XHR", "Fetch")
_BUFFER = 4 * PAGE_LIMIT


@dataclass
class _Call:
    url: str
    status: int
    charset: str
    body: Future[Answer] | None = None  # once all of it has come


class Replies:
    def __init__(self, tab: Tab) -> None:
        self._line, self._session = tab.line, tab.session
        self._patterns: Sequence[str] = ()
        self._calls: dict[str, _Call] = {}  # by request, in the order of their answers
        self._lock = threading.Lock()
        self._line.observers |= {
            "Network.responseReceived": self._answered,
            "Network.loadingFinished": self._finished,
            "Network.loadingFailed": self._failed,
        }

    def listen_for(self, patterns: Sequence[str]) -> None:
        """Before a new page is opened. What the old one fetched is forgotten."""
        with self._lock:
            self._patterns = patterns
            self._calls.clear()
        if patterns:  # or a feed's videos would push a reply out of Chrome's memory
            self._line.call(
                self._session, "Network.enable", maxTotalBufferSize=_BUFFER, maxResourceBufferSize=PAGE_LIMIT
            )

    def take(self) -> list[Reply]:
        """Those that have come since the last time. One that Chrome no longer has is blank."""
        with self._lock:
            whole = [self._calls.pop(request) for request, call in list(self._calls.items()) if call.body]
        return [Reply(call.url, call.status, self._text(call)) for call in whole]

    def _text(self, call: _Call) -> str:
        assert call.body
        try:
            answer = call.body.result(self._line.timeout)
        except Refused:
            return ""
        if answer["base64Encoded"]:
            return decode_page(b64decode(answer["body"]), call.charset)
        return decode_page(answer["body"].encode(errors="replace"), "utf-8")

    def _answered(self, event: Answer) -> None:
        response = event["response"]
        if event["session"] == self._session and event["type"] in _CALLS:
            with self._lock:
                if any(_fits(response["url"], pattern) for pattern in self._patterns):
                    call = _Call(response["url"], response["status"], response.get("charset", ""))
                    self._calls[event["requestId"]] = call

    def _finished(self, event: Answer) -> None:
        request = event["requestId"]
        with self._lock:
            if call := self._calls.get(request):
                call.body = self._line.send(self._session, "Network.getResponseBody", requestId=request)

    def _failed(self, event: Answer) -> None:
        with self._lock:
            self._calls.pop(event["requestId"], None)


def _fits(url: str, pattern: str) -> bool:
    """A pattern is a path on any host, or a whole address, with or without the query. Only `*` is special."""
    parts = urlsplit(url)
    place = parts.path if pattern.startswith("/") else f"{parts.scheme}://{parts.netloc}{parts.path}"
    literal = re.sub(r"[?\[]", r"[\g<0>]", pattern)
    return fnmatchcase(place, literal) or fnmatchcase(f"{place}?{parts.query}", literal)
