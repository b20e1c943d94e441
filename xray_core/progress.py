"""How a run tells the person what it is doing."""

from __future__ import annotations

import logging
import math
import threading
import time
from collections.abc import Callable
from contextlib import AbstractContextManager
from contextvars import ContextVar
from typing import Protocol

_NOT_AGAIN_FOR = 300  # seconds

_lock = threading.Lock()
_told: dict[str, float] = {}


class Progress(Protocol):
    def step(self, label: str, total: int) -> AbstractContextManager[Callable[[int], None]]:
        """Show a step of `total` parts, and give a function that counts some as done."""

    def say(self, message: str) -> None: ...

    def warn(self, message: str) -> None: ...


listener: ContextVar[Callable[[str], None] | None] = ContextVar("listener", default=None)


def stage(label: str) -> None:
    """Say what a long computation is at, in case somebody is waiting for it."""
    if listen := listener.get():
        listen(label)


def tell(message: str) -> None:
    """Say it once, however often it comes up. Python prints it, unless logging is set up."""
    with _lock:
        if time.monotonic() - _told.get(message, -math.inf) < _NOT_AGAIN_FOR:
            return
        _told[message] = time.monotonic()
    logging.getLogger("xray").warning("%s", "".join(filter(str.isprintable, message)))
