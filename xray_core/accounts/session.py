"""One account's time on a site during one job: its transports, its pacing and retries, and its log."""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, ExitStack, nullcontext
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, cast
from urllib.parse import urlsplit

from xray_core.accounts.notices import tell
from xray_core.accounts.persona import Persona
from xray_core.accounts.profiles import keep_levels, profile_folder, profile_owner
from xray_core.accounts.proxies import proxy_of
from xray_core.accounts.relay import Relay
from xray_core.accounts.resources import Resources
from xray_core.accounts.transport import Reply, Transport, machine_proxy_blamed, machine_proxy_fault
from xray_core.errors import AccountPaused, TryAgain, XRayError
from xray_core.model import USABLE_STATES, Page, Reading
from xray_core.plugins.plugin import Plugin, redact
from xray_core.sandbox.server import COOKIE, sign_in_cookie
from xray_core.study.records import Action

if TYPE_CHECKING:
    from xray_core.accounts.browser.transport import BrowserTransport

ATTEMPTS = 5
LONGEST_WAIT = 900
_STOP_SIGNS = {
    "captcha": "met a robot check",
    "signed_out": "is signed out",
    "consent": "is asked for consent",
}


class GaveUp(TryAgain):
    """A fault outlasted every retry."""


class Session:
    def __init__(
        self,
        resources: Resources,
        name: str,
        fields: Mapping[str, str],
        round_number: int,
        levels: Mapping[str, str] | None = None,
    ) -> None:
        self.resources, self.name, self.fields = resources, name, fields
        self.actions: list[Action] = []
        self.titles: dict[str, str] = {}  # of the subjects of the pages that were read
        self.unsure: set[str] = set()  # inputs whose arrival could not be established
        self.browser_used: dict[str, str] = {}  # its version and settings
        self._round = round_number
        self._levels = levels or {}
        self._relay: Relay | None = None
        self._step = 0
        self._transports: dict[str, Transport] = {}
        self._latest: tuple[Page, Page, Reading] | None = None

    def restart_clock(self) -> None:
        """Make a repeated action ask a sandbox the same questions as its first attempt did."""
        self._step = 0

    def transport(self, role: str) -> Transport:
        owner = profile_owner(self.resources.plugin.service, role)
        if owner not in self._transports:
            access = self.resources.access
            profile = profile_folder(access.folder, self.name, owner)
            persona = Persona.of(self._levels)
            keep_levels(access.folder, self.name, self._levels)
            relay = self._relay_to(persona.proxy) if persona.proxy else ""
            if access.browser:
                from xray_core.accounts.browser.transport import BrowserTransport

                self._transports[owner] = BrowserTransport(
                    profile,
                    persona,
                    live=access.live,
                    timeout=access.timeout,
                    visible=access.visible,
                    relay=relay,
                )
            else:
                from xray_core.accounts.http import HttpTransport

                self._transports[owner] = HttpTransport(
                    profile, persona, live=access.live, timeout=access.timeout, relay=relay
                )
        return self._transports[owner]

    def browser(self, role: str) -> BrowserTransport:
        """The transport, in a run that uses a browser."""
        return cast("BrowserTransport", self.transport(role))

    def close(self) -> None:
        with ExitStack() as stack:
            if self._relay:
                stack.callback(self._relay.close)
                self._relay = None
            for owner in self._transports if self.resources.access.browser else ():
                stack.callback(self._note, self.browser(owner))
            while self._transports:
                stack.callback(self._transports.popitem()[1].close)

    def watching_browser(self) -> AbstractContextManager[None]:
        """Turn a crash under a plugin's own use of `Account.browser` into a fault that may pass."""
        if not self.resources.access.browser:
            return nullcontext()
        from xray_core.accounts.browser.transport import translated

        return translated("", self.close)

    def log(self, kind: str, target: str, outcome: str, detail: str = "") -> None:
        scrub = self.resources.scrub
        self.actions.append(Action(self.name, kind, scrub(target), outcome, scrub(detail), time.time()))

    def as_stored(self, page: Page) -> tuple[Page, Reading]:
        """The page without tokens or secrets, and its reading. The latest is not parsed twice."""
        if self._latest is None or self._latest[0] != page:
            plugin, scrub = self.resources.plugin, self.resources.scrub
            redacted = redact(plugin, page)
            clean = replace(page, url=scrub(redacted.url), body=scrub(redacted.body))
            reading = plugin.parse_dom(clean)
            if reading.state == "unrecognised" and clean != page:
                # A robot check may be nothing but a script, which redaction drops.
                original = plugin.parse_dom(page)
                if original.state not in USABLE_STATES:
                    reading = Reading(original.state, note=scrub(original.note))
            if reading.subject and reading.subject.title:
                self.titles[reading.subject.id] = reading.subject.title
            self._latest = page, clean, reading
        return self._latest[1:]

    @property
    def latest_page(self) -> Page | None:
        return self._latest[0] if self._latest else None

    def read(self, page: Page) -> Reading:
        return self.as_stored(page)[1]

    def heed_stop_signs(self, page: Page) -> None:
        reading = self.read(page)
        state = "signed_out" if page.status == 401 and reading.state == "unavailable" else reading.state
        if state in _STOP_SIGNS:
            raise AccountPaused(f"It {_STOP_SIGNS[state]}. {reading.note}".strip(), state)

    def exchange(
        self,
        role: str,
        side: Plugin,
        kind: str,
        url: str,
        send: Callable[[Transport], Reply],
        *,
        context: str = "",
    ) -> Page:
        """Send one request at the site's pace, and again while the fault may pass."""
        site = urlsplit(url).netloc
        target = url if kind == "open" else url.partition("?")[0]  # an API's query may hold tokens
        self._step += 1
        for attempt in range(ATTEMPTS):
            page = None
            try:
                reply = self.through_proxy(partial(send, self._on_turn(role, side, site)))
                page = Page(reply.url, reply.body, status=reply.status, context=context, part=role)
                if kind != "request":
                    self.heed_stop_signs(page)
                _raise_if_busy(site, reply)
            except AccountPaused as stop:
                self.log(kind, target, stop.reason)
                raise
            except TryAgain as fault:
                self.log(kind, target, fault.reason, str(fault))
                if attempt < ATTEMPTS - 1:
                    self.wait_out(fault, attempt, site)
                    if kind == "open":  # a form or a call may have had its effect
                        continue
                    raise TryAgain(str(fault), 0, fault.reason) from fault
                if page and fault.reason == "unavailable" and self._site_is_up(role, side, url):
                    return page
                raise GaveUp(str(fault), reason=fault.reason) from fault
            break
        assert page is not None
        self.log(kind, target, "ok" if page.status < 400 else "unavailable")
        return page

    def through_proxy(self, fetch: Callable[[], Reply]) -> Reply:
        """A proxy's fault must not pass for the site's."""
        with self._relay.blamed() if self._relay else machine_proxy_blamed():
            reply = fetch()
        if reply.status == 407:
            raise XRayError(str(machine_proxy_fault("asks for a user name and a password (status 407)")))
        return reply

    def wait_out(self, fault: TryAgain, attempt: int, site: str = "") -> None:
        wait = self.resources.back_off(attempt) if fault.wait is None else fault.wait
        if site and (fault.wait or fault.reason == "rate_limited"):
            self.resources.pace.hold(site, min(wait, LONGEST_WAIT))
        if wait > LONGEST_WAIT:
            raise AccountPaused(f"The site asks it to wait {wait / 60:.0f} minutes.", "rate_limited")
        self.resources.sleep(wait)

    def _relay_to(self, name: str) -> str:
        if not self.resources.access.live:
            raise XRayError(f"The proxy {name!r} cannot reach a sandbox. Use it in a --live audit.")
        if self._relay is None:
            proxy = proxy_of(self.name, name)
            self.resources.conceal(proxy.as_a_page_shows_it)
            self._relay = Relay(proxy, self.resources.access.timeout)
        return self._relay.address

    def _note(self, browser: BrowserTransport) -> None:
        self.browser_used.update(browser.description)
        for site in browser.stray_tabs:
            self.log("stray_tab", site, "unplanned")
            tell(
                f"A tab that XRay did not open showed {site} in the browser of account {self.name}, "
                "which may now hold an input that the study does not know. "
                "Set XRAY_BROWSER to a browser that you do not use yourself."
            )

    def _on_turn(self, role: str, side: Plugin, site: str) -> Transport:
        """The transport, once it is ready and the site's pace allows a request."""
        access = self.resources.access
        self.resources.sleep(0)
        transport = self.transport(role)
        transport.start()
        if stand_in := access.stand_ins.get(role):
            transport.set_cookie(stand_in.site, COOKIE, sign_in_cookie(self.name, self._round, self._step))
        interval = access.pace if access.pace is not None else side.service.pace if access.live else 0
        while wait := self.resources.pace.claim(site, interval):
            self.resources.sleep(wait)
        return transport

    def _site_is_up(self, role: str, side: Plugin, broken: str) -> bool:
        """Tell one broken page, which an audit can do without, from a site that is down."""
        home = urlsplit(broken)._replace(path="/", query="", fragment="")
        try:
            transport = self._on_turn(role, side, home.netloc)
            up = transport.load(home.geturl(), scroll=False, wait_for="").status < 400
        except TryAgain:
            up = False
        self.log("open", home.geturl(), "ok" if up else "unavailable")
        return up


def _raise_if_busy(site: str, reply: Reply) -> None:
    if reply.status in (408, 429) or reply.status >= 500:
        reason = "rate_limited" if reply.status == 429 else "unavailable"
        raise TryAgain(f"{site} answered with status {reply.status}.", reply.retry_after, reason)
