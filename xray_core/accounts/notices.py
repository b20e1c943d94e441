"""What the person should hear while a job is still under way. Python prints it, unless logging is set up."""

from __future__ import annotations

import logging
import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from urllib.parse import urlsplit

SILENCE = 5.0  # seconds
_NOT_AGAIN_FOR = 300

_lock = threading.Lock()
_told: dict[str, float] = {}


def tell(message: str) -> None:
    """Say it once, however many accounts meet the same thing."""
    with _lock:
        if time.monotonic() - _told.get(message, -math.inf) < _NOT_AGAIN_FOR:
            return
        _told[message] = time.monotonic()
    logging.getLogger("xray").warning("%s", "".join(filter(str.isprintable, message)))


@contextmanager
def mentioning_silence(url: str, timeout: float, answered: Callable[[], bool] = bool) -> Iterator[None]:
    def mention() -> None:
        if not answered():
            tell(
                f"{urlsplit(url).netloc} has not answered for {SILENCE:g} s. "
                f"XRay waits up to {timeout:g} s, and then tries again."
            )

    timer = threading.Timer(SILENCE, mention)
    timer.daemon = True
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
