"""What the person should hear while a job is still under way."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from urllib.parse import urlsplit

from xray_core.progress import tell

SILENCE = 5.0  # seconds
_GLANCES = 20  # in that time


class _Watch:
    """One thread for all requests, since a timer for each took a tenth of an audit's processor time."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._due: dict[Callable[[], None], float] = {}
        self._is_running = False

    @contextmanager
    def calling_if_slow(self, call: Callable[[], None]) -> Iterator[None]:
        with self._lock:
            self._due[call] = time.monotonic() + SILENCE
            if not self._is_running:
                threading.Thread(target=self._run, daemon=True).start()
                self._is_running = True
        try:
            yield
        finally:
            with self._lock:
                self._due.pop(call, None)

    def _run(self) -> None:
        goes_on = True
        while goes_on:
            time.sleep(SILENCE / _GLANCES)
            with self._lock:
                late = [call for call, due in self._due.items() if due <= time.monotonic()]
                for call in late:
                    del self._due[call]
                self._is_running = goes_on = bool(self._due)
            for call in late:
                call()


_watch = _Watch()


@contextmanager
def mentioning_silence(url: str, timeout: float, answered: Callable[[], bool] = bool) -> Iterator[None]:
    def mention() -> None:
        if not answered():
            tell(
                f"{urlsplit(url).netloc} has not answered for {SILENCE:g} s. "
                f"XRay waits up to {timeout:g} s, and then tries again."
            )

    with _watch.calling_if_slow(mention):
        yield
