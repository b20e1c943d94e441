"""An account's way through its proxy, whose faults must pass neither for the site's nor for its choice."""

from __future__ import annotations

import socket
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress

from xray_core.accounts.proxies import DIRECT, proxy_of
from xray_core.accounts.refusals import Refusal
from xray_core.accounts.relay import Relay
from xray_core.accounts.resources import Resources
from xray_core.errors import TryAgain, XRayError

_PATIENCE = 10  # seconds, for a connection


class Route:
    def __init__(self, resources: Resources, account: str, name: str) -> None:
        if not resources.access.live:
            raise XRayError(f"The proxy {name!r} cannot reach a sandbox. Use it in a --live audit.")
        self._resources, self._account, self._name = resources, account, name
        proxy = proxy_of(account, name)
        resources.conceal(proxy.as_a_page_shows_it)
        self.relay = Relay(proxy, resources.access.timeout)
        self.spoilt: XRayError | None = None  # the fault that spoils the hook under way

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Raise the proxy's faults, even if a page came: it may lack its ads."""
        try:
            yield
        except TryAgain as fault:
            self.raise_new_fault()
            if fault.reason == "network":
                raise type(fault)(f"{fault} It is reached through the proxy {self._name!r}.") from fault
            raise
        self.raise_new_fault()

    def raise_new_fault(self) -> None:
        def counts(refusal: Refusal) -> bool:
            if self._resources.access.browser and refusal.host not in self.relay.needed:
                return False
            return not (refusal.unreached and self._is_down_for_all(refusal))

        if fault := self.relay.take_fault(counts):
            self.spoilt = fault
            raise fault

    def _is_down_for_all(self, refusal: Refusal) -> bool:
        """Real pages name dead hosts. One that no account of the study can reach makes no difference."""
        others = [name for name in self._resources.access.proxies if name != self._name]
        place, down = (refusal.host, refusal.port), self._resources.hosts_down
        if place not in down and others and not any(self._reaches(name, *place) for name in others):
            down.add(place)
        return place in down

    def _reaches(self, name: str, host: str, port: int) -> bool:
        if name in DIRECT:  # the study's own accounts go this way, too
            with suppress(OSError), socket.create_connection((host, port), _PATIENCE):
                return True
            return False
        with closing(Relay(proxy_of(self._account, name), 2 * _PATIENCE)) as other:
            return other.reaches(host, port)
