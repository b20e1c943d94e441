"""How much the server takes, and how often. Network addresses are counted in memory alone."""

from __future__ import annotations

import time
from collections import Counter

LARGEST_BODY = 200_000  # bytes
SECONDS_FOR_A_BODY = 30
REQUESTS_A_MINUTE = 120  # from one volunteer
FAILURES_A_MINUTE = 60  # unknown tokens and invitations, from one address
JOINS_AN_HOUR = 20  # by an open link, from one address


class Allowance:
    """So many for each key in each stretch of time. The keys are forgotten when it ends."""

    def __init__(self, most: int, seconds: float) -> None:
        self._most, self._seconds = most, seconds
        self._used: Counter[str] = Counter()
        self._ends = 0.0

    def take(self, key: str) -> bool:
        if time.monotonic() >= self._ends:
            self._used, self._ends = Counter(), time.monotonic() + self._seconds
        self._used[key] += 1
        return self._used[key] <= self._most
