"""Reach a site with Selenium, in a Chrome profile that belongs to one account."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit

from selenium.webdriver.remote.command import Command

from xray_core.accounts.browser import calls, chrome, deadline, dwelling, forms, reaper, traffic
from xray_core.accounts.browser.devtools import DevTools, Refused
from xray_core.accounts.browser.dialogs import Dialogs
from xray_core.accounts.browser.driver import (
    BROWSER_FAULTS,
    Chrome,
    describe,
    description,
    require_recent,
    start_chrome,
)
from xray_core.accounts.browser.emulation import Emulation
from xray_core.accounts.browser.frames import Copy, Element, Tab
from xray_core.accounts.browser.loading import Loading, Unfinished
from xray_core.accounts.browser.reading import Reader
from xray_core.accounts.browser.replies import Replies
from xray_core.accounts.browser.targets import Targets
from xray_core.accounts.notices import mentioning_silence
from xray_core.accounts.persona import Persona
from xray_core.accounts.relay import Relay
from xray_core.accounts.transport import HeldCookie, Overdue, Reply
from xray_core.errors import TryAgain
from xray_core.model import Page


@contextmanager
def translated(url: str, give_up_browser: Callable[[], None]) -> Iterator[None]:
    try:
        yield
    except BROWSER_FAULTS as error:
        if "net::" in (cause := describe(error)):
            site, code = urlsplit(url).netloc or "The site", cause.split()[-1]
            raise TryAgain(f"{site} did not answer ({code}).") from error
        give_up_browser()
        raise TryAgain(f"The browser failed ({cause}).", reason="browser") from error


@contextmanager
def _lateness_explained(tab: Tab, site: str, timeout: float) -> Iterator[None]:
    try:
        yield
    except Unfinished as error:
        tab.line.send(tab.session, "Runtime.evaluate", expression="0").result(deadline.GRACE)
        # The browser and its page are well, then.
        raise TryAgain(f"{site} did not {error} within {timeout:g} s.") from error


class BrowserTransport:
    tab: Tab  # while the browser is running
    _loading: Loading
    _replies: Replies
    _dialogs: Dialogs

    def __init__(
        self,
        profile: Path,
        persona: Persona,
        *,
        live: bool,
        timeout: float,
        visible: bool = False,
        relay: Relay | None = None,
    ) -> None:
        self._profile, self._persona, self._relay = profile, persona, relay
        self._live, self._timeout, self._visible = live, timeout, visible
        self._patience = min(10, timeout / 2)
        self._quiet_ms = 1500 if live else 0
        self._driver: Chrome | None = None
        self._line: DevTools | None = None
        self._mark = ""
        self.read_deeply = False  # the latest page
        self.description: dict[str, str] = {}  # of the browser, once it has started
        self.stray_tabs: list[str] = []  # their sites, once the browser has closed

    @property
    def running(self) -> bool:
        return self._driver is not None

    @property
    def driver(self) -> Chrome:
        return self._driver or self._launch()

    def start(self) -> None:
        with translated("", self.abandon):
            _ = self.driver

    def load(
        self, url: str, *, scroll: bool, wait_for: str, deep: bool = False, replies: Sequence[str] = ()
    ) -> Reply:
        with self.in_time(url) as reader:
            if replies:  # or a late reply to the old page would be taken for the new one's
                self._loading.go("about:blank", deadline.GRACE)
            self._replies.listen_for(replies)
            with mentioning_silence(url, self._timeout, lambda: self._loading.answered):
                came = self._loading.go(url, self._timeout, self._persona.referrer)
            if not came:
                try:
                    return reader.no_page(url)
                finally:  # or a later look would take the old page for this one
                    self._loading.go("about:blank", deadline.GRACE)
        return self._read(url, scroll, wait_for, deep)

    def snapshot(self, *, scroll: bool, wait_for: str, deep: bool) -> Reply:
        return self._read("", scroll, wait_for, deep)

    def replies(self) -> list[Reply]:
        with translated("", self.abandon):
            return self._replies.take() if self.running else []

    def dwell(self, empty: Callable[[Copy], Iterable[str]], seconds: float) -> None:
        with self.in_time(longer=seconds) as reader:
            dwelling.dwell(reader, empty, seconds)

    def page_showing(self, selector: str) -> str:
        """The open page's address, if something visible in it matches."""
        with self.in_time() as reader:
            copy = reader.copy(deep=True, marked=True)
            return copy.url if copy.first_shown(selector) else ""

    def click(self, selector: str, wait_for: str, deep: bool) -> Reply:
        return self.click_chosen(lambda copy: copy.first_shown(selector), wait_for, deep)

    def click_chosen(self, choose: Callable[[Copy], Element | None], wait_for: str, deep: bool) -> Reply:
        with self.in_time() as reader:
            copy = reader.copy(deep=True, marked=True)  # anew, as the wait for a turn may have been long
            if element := choose(copy):
                reader.before_click()
                with suppress(Refused):  # the click may remove its own frame
                    self.tab.run(element.frame, "click", element.number)
                reader.await_next_page()
        return self._read(copy.url, False, wait_for, deep)

    def fill(self, selector: str, text: str) -> bool:
        """Whether the first visible match is a field that took the text."""
        with self.in_time() as reader:
            if not (field := reader.copy(deep=True, marked=True).first_shown(selector)):
                return False
            reader.before_click()
            filled = True
            with suppress(Refused):  # the change may remove its own frame
                filled = self.tab.run(field.frame, "fill", field.number, text)
            reader.await_next_page()
            return filled

    def copy(self, *, deep: bool, marked: bool) -> Copy:
        with self.in_time() as reader:
            return reader.copy(deep=deep, marked=marked)

    def submit(self, page: Page, selector: str, values: Mapping[str, str], wait_for: str) -> Reply:
        with self.in_time(page.url) as reader:
            reader.loading.wait(reader.deadline.left)
            forms.send_form(self.tab, page.url, selector, values)
            reader.await_next_page()
        return self._read(page.url, False, wait_for, False)

    def request(self, method: str, url: str, body: str | None, headers: Mapping[str, str]) -> Reply:
        with self.in_time(url) as reader:
            return calls.call(reader, method, url, body, headers)

    def set_cookie(self, url: str, name: str, value: str) -> None:
        with self.in_time(url):
            self.tab.line.call(
                self.tab.session, "Network.setCookie", url=url, name=name, value=value, path="/"
            )

    def cookies(self) -> list[HeldCookie]:
        """Of all sites, since an experiment may be run by another."""
        if not self.running:
            return []
        with self.in_time():
            held = self.tab.line.call("", "Storage.getCookies")["cookies"]
        return [HeldCookie(each["domain"], each["name"], each["value"]) for each in held]

    @contextmanager
    def in_time(self, url: str = "", *, longer: float = 0) -> Iterator[Reader]:
        """All work on a page is done within this. It ends in time, and its faults are ones that may pass."""
        with translated(url, self.abandon):
            chosen = self.driver.chosen_tab
            limit = deadline.Deadline(self.tab.line, self._mark, self._timeout + longer)
            site = urlsplit(url or self._loading.response.get("url", "")).netloc or "The site"
            try:
                with limit.enforced(), self._dialogs.dismissed_at_once():
                    if chosen not in ("", self.tab.target):
                        self._take(self.tab.beside(chosen))
                    with _lateness_explained(self.tab, site, self._timeout):
                        yield Reader(self.tab, self._loading, limit, self._patience, self._quiet_ms)
            except deadline.Frozen as error:
                self.abandon()
                raise Overdue(f"The page at {site} was still busy after {self._timeout:g} s.") from error

    def close(self) -> None:
        if self._driver is None:
            return
        with suppress(*BROWSER_FAULTS):
            self.stray_tabs += self.tab.strays()
            # A clean exit writes the cookies. `quit` would hide a failure, and leave the browser running.
            self._driver.execute(Command.QUIT)
            self._driver.service.stop()
            self._driver = None
        self.abandon()

    def abandon(self) -> None:
        """Kill a browser that crashed or hangs. The next use starts a new one."""
        if self._line is not None:
            self._line.close()
            self._line = None
        if self._driver is not None:
            reaper.kill_marked(self._mark)
            self._driver.service.stop()
            self._driver = None

    def _launch(self) -> Chrome:
        chrome.find_driver()  # a download is not part of the time that a start may take
        self._mark = reaper.new_mark()
        patience = 2 * self._timeout + 10
        watchdog = threading.Timer(patience, reaper.kill_marked, [self._mark])
        watchdog.start()
        try:
            driver = self._driver = start_chrome(
                self._profile,
                live=self._live,
                visible=self._visible,
                mark=self._mark,
                persona=self._persona,
                relay=self._relay.address if self._relay else "",
            )
            driver.command_executor.client_config.timeout = int(patience)  # type: ignore[union-attr]
            driver.set_page_load_timeout(self._timeout)
            driver.set_script_timeout(2 * self._timeout)
            require_recent(driver)
            self._connect(driver)
        except BaseException:
            self.abandon()
            raise
        finally:
            watchdog.cancel()
        self.description = description(driver, self._persona, visible=self._visible)
        return driver

    def _connect(self, driver: Chrome) -> None:
        port = driver.capabilities["goog:chromeOptions"]["debuggerAddress"].rpartition(":")[2]
        line = self._line = DevTools(int(port), self._timeout + deadline.GRACE)
        line.call("", "Browser.setDownloadBehavior", behavior="deny")
        targets, first = Targets(line), driver.current_window_handle
        emulation, self._dialogs = Emulation(targets, self._persona), Dialogs(targets)
        if self._relay:
            traffic.report_hosts(targets, self._relay.needed.add)
        targets.begin(first)
        emulation.confirm(first)
        self._take(Tab(line, first, targets.sessions))

    def _take(self, tab: Tab) -> None:
        self.tab, self._loading = tab, Loading(tab, self._patience)
        self._replies = Replies(tab)

    def _read(self, asked: str, scroll: bool, wait_for: str, deep: bool) -> Reply:
        self.read_deeply = deep
        with self.in_time(asked) as reader:
            return reader.read(asked, scroll, wait_for, deep)
