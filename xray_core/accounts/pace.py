"""Space out the page loads of all accounts on one site."""

from __future__ import annotations

import threading
import time
from typing import Protocol


class Pace(Protocol):
    def claim(self, site: str, interval: float) -> float:
        """Take the site's next turn and return 0, or return how long to wait before asking again."""

    def hold(self, site: str, seconds: float) -> None:
        """Give nobody a turn for this long."""


class LocalPace:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._next_turn: dict[str, float] = {}

    def claim(self, site: str, interval: float) -> float:
        with self._lock:
            now = time.monotonic()
            if (wait := self._next_turn.get(site, now) - now) > 0:
                return wait
            self._next_turn[site] = now + interval
            return 0

    def hold(self, site: str, seconds: float) -> None:
        with self._lock:
            self._next_turn[site] = max(self._next_turn.get(site, 0), time.monotonic() + seconds)
