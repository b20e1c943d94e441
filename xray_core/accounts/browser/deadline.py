"""End any work on a page that outlasts its time, whatever the page or the browser does."""

from __future__ import annotations

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from xray_core.accounts.browser import reaper
from xray_core.accounts.browser.devtools import DevTools, Refused

GRACE = 10  # seconds to finish in, once the waiting is over
_QUITTING = 5  # seconds


class Frozen(TimeoutError):
    """The browser was well, and its page did not yield. The browser has quit."""


class Deadline:
    """Waits end at `seconds`. What is still under way a little later is ended by quitting the browser."""

    def __init__(self, line: DevTools, mark: str, seconds: float) -> None:
        self._line, self._mark, self.seconds = line, mark, seconds
        self._end = time.monotonic() + seconds
        self._lock = threading.Lock()
        self._expired = self._browser_was_well = False

    @property
    def left(self) -> float:
        return max(0, self._end - time.monotonic())

    @contextmanager
    def enforced(self) -> Iterator[Deadline]:
        watchdog = threading.Timer(self.seconds + GRACE, self._expire)
        watchdog.daemon = True
        watchdog.start()
        try:
            yield self
        except Exception as error:
            if not (self._expired or isinstance(error, TimeoutError)):
                raise
            self._expire()
        finally:
            watchdog.cancel()
        if self._expired:
            with self._lock:  # until the browser has gone
                raise Frozen if self._browser_was_well else TimeoutError

    def _expire(self) -> None:
        with self._lock:
            if self._expired:
                return
            self._expired = True
            # Killing it would lose the latest cookies, and with them inputs that count as given.
            with suppress(OSError, Refused):
                self._line.send("", "Browser.getVersion").result(_QUITTING)
                self._browser_was_well = True
                self._line.send("", "Browser.close")
                reaper.await_exit(self._mark, _QUITTING)
            reaper.kill_marked(self._mark)
