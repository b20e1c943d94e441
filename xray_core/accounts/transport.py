"""What the two ways of reaching a site, plain HTTP and a browser, have in common."""

from __future__ import annotations

import os
import re
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from email.utils import parsedate_to_datetime
from typing import NamedTuple, Protocol

from xray_core.errors import TryAgain
from xray_core.model import Page

_PROXY_VARIABLES = ("http_proxy", "https_proxy", "all_proxy")


class GaveUp(TryAgain):
    """A fault outlasted every retry, or is not worth one within this job."""


class Overdue(TryAgain):
    """A page never yielded. Each try costs a whole timeout, so it gets fewer."""


@dataclass(frozen=True)
class Reply:
    url: str
    status: int
    body: str
    retry_after: float | None = None


class HeldCookie(NamedTuple):
    host: str
    name: str
    value: str


class Transport(Protocol):
    """Faults that may pass are raised as `TryAgain`."""

    def start(self) -> None:
        """Do what is slow before a turn on the site is taken, or the turns would bunch up."""

    def load(self, url: str, *, scroll: bool, wait_for: str, deep: bool = False) -> Reply: ...

    def submit(self, page: Page, selector: str, values: Mapping[str, str], wait_for: str) -> Reply: ...

    def request(self, method: str, url: str, body: str | None, headers: Mapping[str, str]) -> Reply: ...

    def set_cookie(self, url: str, name: str, value: str) -> None: ...

    def cookies(self) -> list[HeldCookie]: ...

    def close(self) -> None: ...


def machine_proxy_fault(trouble: str) -> TryAgain:
    """For the proxy that the machine is set up with, which httpx and Chrome use by themselves."""
    variables = sorted(name for name in os.environ if name.lower() in _PROXY_VARIABLES and os.environ[name])
    place = " and ".join(variables) or "this computer's network settings"
    return TryAgain(f"The proxy in {place} {trouble}. Correct that setting, or remove it.")


@contextmanager
def machine_proxy_blamed() -> Iterator[None]:
    """Chrome tells a proxy's fault from a site's only by its code."""
    try:
        yield
    except TryAgain as fault:
        if code := re.search(r"net::ERR_\w*(PROX|TUNNEL|SOCKS)\w*", str(fault)):
            raise machine_proxy_fault(f"made no connection ({code[0]})") from fault
        raise


def retry_after(header: str | None) -> float | None:
    """Seconds to wait, from a Retry-After header that holds either seconds or a date."""
    if not header:
        return None
    if header.strip().isdecimal():
        return float(header)
    try:
        return max(0.0, parsedate_to_datetime(header).timestamp() - time.time())
    except ValueError:
        return None
