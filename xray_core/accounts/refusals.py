"""A proxy that fails for a single host. The page may come all the same, and lack its ads."""

from __future__ import annotations

from dataclasses import dataclass

from xray_core.accounts.transport import GaveUp
from xray_core.errors import TryAgain

REASON = "proxy"


@dataclass(frozen=True)
class Refusal:
    proxy: str
    host: str
    port: int
    said: str
    unreached: bool  # the proxy tried, so the host may be down for everybody

    def fault(self) -> TryAgain:
        what = "could not reach" if self.unreached else "refused"
        message = f"The proxy {self.proxy!r} {what} {self.host} ({self.said})."
        return (TryAgain if self.unreached else GaveUp)(message, reason=REASON)
