"""What the person should hear while a job is still under way."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from urllib.parse import urlsplit

from xray_core.progress import tell

SILENCE = 5.0  # seconds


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
