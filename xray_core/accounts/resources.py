"""What all the jobs of one run share within one process."""

from __future__ import annotations

import threading
from collections import Counter
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack
from typing import Any, TypeVar

from xray_core.accounts.access import Access
from xray_core.accounts.pace import Pace
from xray_core.accounts.secrets import read_secret
from xray_core.plugins.plugin import Plugin

Shared = TypeVar("Shared")


class Stopped(BaseException):
    """The run is ending. Not an Exception, so that a plugin's handlers let it through."""


class Resources:
    def __init__(self, access: Access, pace: Pace) -> None:
        self.access, self.pace = access, pace
        self.plugin = Plugin(access.service, access.options)
        self.stopping = threading.Event()
        self.picture_tries: Counter[str] = Counter()  # by output
        self.hosts_down: set[tuple[str, int]] = set()  # by every route of the study, with their ports
        self._spent = 0
        self._lock = threading.RLock()
        self._resources = ExitStack()
        self._shared: dict[str, Any] = {}
        self._secrets: frozenset[str] = frozenset()

    def close(self) -> None:
        self._resources.close()

    def sleep(self, seconds: float) -> None:
        if self.stopping.wait(seconds):
            raise Stopped

    def back_off(self, attempt: int) -> float:
        return (1.0 if self.access.live else 0.01) * 2.0**attempt

    def shared(self, key: str, create: Callable[[], AbstractContextManager[Shared]]) -> Shared:
        with self._lock:
            if key not in self._shared:
                self._shared[key] = self._resources.enter_context(create())
            resource: Shared = self._shared[key]
            return resource

    def spend(self, amount: int) -> int:
        with self._lock:
            self._spent += amount
            return self._spent

    def catch_up(self, spent: int) -> None:
        """Earlier runs and other machines spend too."""
        with self._lock:
            self._spent = max(self._spent, spent)

    def secret(self, service: str, name: str) -> str:
        self.conceal(value := read_secret(service, name))
        return value

    def conceal(self, secret: str) -> None:
        with self._lock:
            self._secrets |= {secret}

    def scrub(self, text: str) -> str:
        """Blank out every secret that was read, before a text goes into the study."""
        for secret in self._secrets:
            text = text.replace(secret, "[secret]")
        return text
