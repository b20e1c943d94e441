"""One account's time on a site during one job: its transports, its pacing and retries, and its log."""

from __future__ import annotations

import hmac
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, cast
from urllib.parse import urlsplit

from xray_core.accounts.consent.record import ConsentRecord
from xray_core.accounts.persona import Persona
from xray_core.accounts.profiles import keep_levels, profile_folder, profile_owner
from xray_core.accounts.resources import Resources
from xray_core.accounts.route import Route
from xray_core.accounts.transport import (
    GaveUp,
    Overdue,
    Reply,
    Transport,
    machine_proxy_blamed,
    machine_proxy_fault,
)
from xray_core.errors import AccountPaused, InputFailed, TryAgain, XRayError
from xray_core.model import USABLE_STATES, Item, Page, Reading
from xray_core.plugins.plugin import Plugin, redact
from xray_core.progress import tell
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


def tries_for(fault: TryAgain) -> int:
    return 1 if isinstance(fault, GaveUp) else 2 if isinstance(fault, Overdue) else ATTEMPTS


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
        self.left_out: frozenset[str] = frozenset()
        self.study_habits: Sequence[Item] = ()  # whoever has them
        self.fetched: set[str] = set()  # the addresses of the replies that were handed out
        self.browser_used: dict[str, str] = {}  # its version and settings
        self.consent = ConsentRecord(
            name, partial(profile_folder, resources.access.folder, name), self.actions
        )
        self.spent = 0
        self.round = round_number
        self.levels = levels or {}
        self._route: Route | None = None
        self._step = 0
        self._mark = ""  # how the latest page stood with consent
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
            persona = Persona.of(self.levels, self.resources.plugin.service)
            keep_levels(access.folder, self.name, self.levels)
            if persona.proxy and not self._route:
                self._route = Route(self.resources, self.name, persona.proxy)
            relay = self._route.relay if self._route else None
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
                    profile,
                    persona,
                    live=access.live,
                    timeout=access.timeout,
                    relay=relay.address if relay else "",
                )
        return self._transports[owner]

    def browser(self, role: str) -> BrowserTransport:
        """The transport, in a run that uses a browser."""
        return cast("BrowserTransport", self.transport(role))

    def cookie_digests(self, salt: bytes) -> dict[str, str]:
        """By cookie, what tells whether two accounts have the same value. The value stays here."""
        held = sorted(cookie for transport in self._transports.values() for cookie in transport.cookies())
        digests: dict[str, str] = {}
        for host, name, value in held:
            cookie = self.resources.scrub(f"{name[:80]} ({host.lstrip('.')})")
            values = ascii((digests.get(cookie), value))  # one name may be set for several paths
            digests[cookie] = hmac.digest(salt, values.encode(), "sha256").hex()
        return digests

    def close(self) -> None:
        with ExitStack() as stack:
            if self._route:
                stack.callback(self._route.relay.close)
                self._route = None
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

    @contextmanager
    def watching_proxy(self) -> Iterator[None]:
        """Around a hook. A proxy's fault spoils all of it, whenever it came and whoever caught it."""
        if self._route:
            self._route.spoilt = None
        try:
            yield
        except InputFailed:
            self._raise_if_spoilt()
            raise
        self._raise_if_spoilt()

    def log(self, kind: str, target: str, outcome: str, detail: str = "") -> None:
        scrub = self.resources.scrub
        self.actions.append(Action(self.name, kind, scrub(target), outcome, scrub(detail), time.time()))

    def as_stored(self, page: Page) -> tuple[Page, Reading]:
        """The page without tokens or secrets, and its reading. The latest is not parsed twice."""
        mark = "" if self.is_reply(page) else self.consent.mark(page)
        if self._latest is None or self._latest[0] != page or mark != self._mark:
            plugin, scrub = self.resources.plugin, self.resources.scrub
            redacted = redact(plugin, page)
            clean = replace(page, url=scrub(redacted.url), body=scrub(redacted.body))
            changed, self._mark = clean != page, mark
            clean = replace(clean, body=clean.body + mark)
            reading = plugin.parse_dom(clean)
            if reading.state in ("unrecognised", "unavailable") and changed:
                # A robot check may be nothing but a script, which redaction drops.
                original = plugin.parse_dom(page)
                if original.state not in USABLE_STATES:
                    reading = Reading(original.state, note=scrub(original.note))
            if reading.subject and reading.subject.title:
                self.titles[reading.subject.id] = reading.subject.title
            self._latest = page, clean, reading
        return self._latest[1:]

    def is_reply(self, page: Page) -> bool:
        """Data for a script, which has no banner and nothing to take a picture of."""
        return page.url in self.fetched or page.body[:100].lstrip().startswith(("{", "[", ")]}'"))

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
        check: Callable[[Page], None] | None = None,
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
                _raise_if_busy(site, reply, partial(check, page) if check else None)
            except AccountPaused as stop:
                self.log(kind, target, stop.reason)
                raise
            except TryAgain as fault:
                self.log(kind, target, fault.reason, str(fault))
                if self._route and fault is self._route.spoilt:
                    raise  # it may be an earlier page's, so the whole hook is repeated
                if attempt < tries_for(fault) - 1:
                    self.wait_out(fault, attempt, site)
                    if kind == "open" or (
                        check and page
                    ):  # other calls, and forms, may have had their effect
                        continue
                    raise TryAgain(str(fault), 0, fault.reason) from fault
                if page and not check and fault.reason == "unavailable" and self._site_is_up(role, side, url):
                    return page
                raise GaveUp(str(fault), reason=fault.reason) from fault
            break
        assert page is not None
        self.log(kind, target, "ok" if page.status < 400 else "unavailable")
        return page

    def through_proxy(self, fetch: Callable[[], Reply]) -> Reply:
        """A proxy's fault must not pass for the site's."""
        with self._route.blamed() if self._route else machine_proxy_blamed():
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

    def _raise_if_spoilt(self) -> None:
        if self._route:
            self._route.raise_new_fault()
            if self._route.spoilt:
                raise self._route.spoilt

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
            transport.set_cookie(stand_in.site, COOKIE, sign_in_cookie(self.name, self.round, self._step))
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


def _raise_if_busy(site: str, reply: Reply, check: Callable[[], None] | None) -> None:
    try:
        if check:
            check()
    except TryAgain as fault:
        if reply.retry_after is not None:  # the plugin does not see the site's own wish
            fault.wait = reply.retry_after
        raise
    if reply.status in (408, 429) or reply.status >= 500:
        reason = "rate_limited" if reply.status == 429 else "unavailable"
        raise TryAgain(f"{site} answered with status {reply.status}.", reply.retry_after, reason)
