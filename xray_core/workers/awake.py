"""Keep a laptop from going to sleep during a live run, which takes hours."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress


@contextmanager
def kept_awake(wanted: bool) -> Iterator[None]:
    """Where the system has no way to do it, or refuses, the run goes on without."""
    stack = ExitStack()
    if wanted:
        with suppress(Exception):
            from wakepy import keep

            stack.enter_context(keep.running(on_fail="pass"))
    try:
        yield
    finally:
        with suppress(Exception):
            stack.close()
