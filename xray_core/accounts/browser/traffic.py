"""Note which hosts the pages ask for. Chrome also asks for some of its own, which no audit needs."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from urllib.parse import urlsplit

from xray_core.accounts.browser.targets import Targets


def report_hosts(targets: Targets, asked_for: Callable[[str], None]) -> None:
    def report(url: str) -> None:
        with suppress(ValueError):
            asked_for(urlsplit(url).hostname or "")

    def listen_to(session: str, kind: str) -> None:
        targets.line.send(session, "Network.enable")

    targets.line.listeners["Network.requestWillBeSent"] = lambda event: report(event["request"]["url"])
    targets.line.listeners["Network.webSocketCreated"] = lambda event: report(event["url"])
    targets.equip_with(listen_to)
