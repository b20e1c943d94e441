"""What all the jobs of one run share within one process."""

from __future__ import annotations

import os
import re
import threading
from collections import Counter
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack, suppress
from typing import Any, TypeVar

from xray_core.accounts.access import Access
from xray_core.accounts.pace import Pace
from xray_core.errors import XRayError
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

    def secret(self, service: str, name: str) -> str:
        variable = re.sub(r"[^A-Z0-9]", "_", f"XRAY_{service}_{name}".upper())
        value = os.environ.get(variable) or _from_keyring(f"xray-{service}", name)
        if not value:
            raise XRayError(
                f"The {service} secret {name!r} is not set. Put it in the environment variable {variable}, "
                f"or in the keyring: keyring set xray-{service} {name}"
            )
        with self._lock:
            self._secrets |= {value}
        return value

    def scrub(self, text: str) -> str:
        """Blank out every secret that was read, before a text goes into the study."""
        for secret in self._secrets:
            text = text.replace(secret, "[secret]")
        return text


def _from_keyring(service: str, name: str) -> str | None:
    import keyring
    from keyring.errors import KeyringError

    with suppress(KeyringError):
        return keyring.get_password(service, name)
    return None
