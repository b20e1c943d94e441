"""How a run tells the person what it is doing."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import AbstractContextManager
from contextvars import ContextVar
from typing import Protocol


class Progress(Protocol):
    def step(self, label: str, total: int) -> AbstractContextManager[Callable[[int], None]]:
        """Show a step of `total` parts, and give a function that counts some as done."""

    def say(self, message: str) -> None: ...

    def warn(self, message: str) -> None: ...


listener: ContextVar[Callable[[str], None] | None] = ContextVar("listener", default=None)


def stage(label: str) -> None:
    """Say what a long computation is at, in case somebody is waiting for it."""
    if tell := listener.get():
        tell(label)
