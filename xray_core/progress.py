"""How a run tells the person what it is doing."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Protocol


class Progress(Protocol):
    def step(self, label: str, total: int) -> AbstractContextManager[Callable[[int], None]]:
        """Show a step of `total` parts, and give a function that counts some as done."""

    def say(self, message: str) -> None: ...

    def warn(self, message: str) -> None: ...
