"""Reach a site with Selenium, in a Chrome profile that belongs to one account."""

from __future__ import annotations

import json
import threading
import time
from base64 import b64encode
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any
from urllib.parse import urldefrag, urljoin, urlsplit

from selenium.common.exceptions import JavascriptException, TimeoutException, WebDriverException
from selenium.webdriver.chrome.webdriver import WebDriver
from selenium.webdriver.common.by import By
from selenium.webdriver.remote.command import Command

from xray_core.accounts.browser import chrome, reaper
from xray_core.accounts.browser.devtools import DevTools, Refused
from xray_core.accounts.browser.driver import BROWSER_FAULTS, describe, description, start_chrome
from xray_core.accounts.browser.emulation import Emulation, arrival
from xray_core.accounts.browser.frames import Copy, Tab
from xray_core.accounts.browser.loading import Loading
from xray_core.accounts.notices import mentioning_silence
from xray_core.accounts.persona import Persona
from xray_core.accounts.transport import Reply, retry_after
from xray_core.errors import TryAgain, XRayError
from xray_core.model import Page

FRAME_WAIT = 3  # seconds that a deep page waits for frames that are on their way
_HOPS = 3  # pages that may lead straight on to another while one is read

_LEAVING = "return window.xrayLeaving"
_WATCH = Path(__file__).with_name("watch.js").read_text(encoding="utf-8")
_SETTLE = _WATCH + Path(__file__).with_name("settle.js").read_text(encoding="utf-8")
_BEFORE_CLICK = f"""{_WATCH}
window.xrayWatch = watchPage();
addEventListener("beforeunload", () => {{ window.xrayLeaving = true; }});
"""
_FILL = """
const [chosen, values] = arguments;
const form = chosen.closest("form");
for (const [name, value] of Object.entries(values)) {
  const field = form.elements.namedItem(name)
    ?? form.appendChild(Object.assign(document.createElement("input"), {type: "hidden", name}));
  field.value = value;
}
addEventListener("beforeunload", () => { window.xrayLeaving = true; });
if (chosen === form) HTMLFormElement.prototype.requestSubmit.call(form);
"""
_BLANK_PAGE = b64encode(b'<!doctype html><html data-xray-blank><link rel="icon" href="data:,">').decode()
_NO_PAGE_OPEN = 'return !/^http/.test(location.href) || !!document.querySelector("html[data-xray-blank]")'
_FETCH = """
const [method, url, body, headers, ms, done] = arguments;
fetch(url, {method, body, headers, credentials: "include", signal: AbortSignal.timeout(ms)})
  .then(async (r) => done([r.url, r.status, await r.text(), r.headers.get("Retry-After")]))
  .catch((error) => done(String(error)));
"""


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


class BrowserTransport:
    tab: Tab  # while the browser is running
    _loading: Loading

    def __init__(
        self,
        profile: Path,
        persona: Persona,
        *,
        live: bool,
        timeout: float,
        visible: bool = False,
        relay: str = "",
    ) -> None:
        self._profile, self._persona, self._relay = profile, persona, relay
        self._live, self._timeout, self._visible = live, timeout, visible
        self._patience = min(10, timeout / 2)
        self._quiet_ms = 1500 if live else 0
        self._driver: WebDriver | None = None
        self._line: DevTools | None = None
        self._mark = ""
        self.read_deeply = False  # the latest page
        self.description: dict[str, str] = {}  # of the browser, once it has started
        self.stray_tabs: list[str] = []  # their sites, once the browser has closed

    @property
    def running(self) -> bool:
        return self._driver is not None

    @property
    def driver(self) -> WebDriver:
        return self._driver or self._launch()

    def start(self) -> None:
        with translated("", self.abandon):
            _ = self.driver

    def load(self, url: str, *, scroll: bool, wait_for: str, deep: bool = False) -> Reply:
        with translated(url, self.abandon):
            if "#" in url and urldefrag(self.driver.current_url).url == urldefrag(url).url:
                self.driver.get("about:blank")  # or the browser would only jump within the old page
            self._navigate(url)
            return self._read(url, scroll, wait_for, deep)

    def snapshot(self, *, scroll: bool, wait_for: str, deep: bool) -> Reply:
        with translated("", self.abandon):
            return self._read("", scroll, wait_for, deep)

    def page_showing(self, selector: str) -> str:
        """The open page's address, if something visible in it matches."""
        with translated("", self.abandon):
            copy = self.copy(deep=True, marked=True)
            return copy.url if copy.first_shown(selector) else ""

    def click(self, selector: str, wait_for: str, deep: bool) -> Reply:
        with translated("", self.abandon):
            copy = self.copy(deep=True, marked=True)  # anew, as the wait for a turn may have been long
            if element := copy.first_shown(selector):
                self.driver.execute_script(_BEFORE_CLICK)
                with suppress(Refused):  # the click may remove its own frame
                    self.tab.run(element.frame, "click", element.number)
                self._await_next_page()
            return self._read(copy.url, False, wait_for, deep)

    def copy(self, *, deep: bool, marked: bool) -> Copy:
        try:
            return Copy(self.tab, deep=deep, marked=marked)
        except Refused:  # the page went on to another meanwhile
            self._await_next_page()
            return Copy(self.tab, deep=deep, marked=marked)

    def submit(self, page: Page, selector: str, values: Mapping[str, str], wait_for: str) -> Reply:
        with translated(page.url, self.abandon):
            found = self.driver.find_elements(By.CSS_SELECTOR, selector)
            if not found or not self.driver.execute_script("return !!arguments[0].closest('form')", found[0]):
                raise XRayError(f"{selector!r} is not a form, or in one, on {page.url}. Check the selector.")
            is_form = found[0].tag_name == "form"
            self.driver.execute_script(_FILL, found[0], dict(values))
            if not is_form:
                found[0].click()
            self._await_next_page()
            return self._read(page.url, False, wait_for, False)

    def request(self, method: str, url: str, body: str | None, headers: Mapping[str, str]) -> Reply:
        with translated(url, self.abandon):
            if self.driver.execute_script(_NO_PAGE_OPEN):
                self._open_blank_page(urljoin(url, "/"))
            with mentioning_silence(url, self._timeout):
                call = (method, url, body, dict(headers), self._timeout * 1000)
                answer = self.driver.execute_async_script(_FETCH, *call)
        if isinstance(answer, str):
            raise TryAgain(f"{urlsplit(url).netloc} did not answer ({answer}).")
        return Reply(answer[0], answer[1], answer[2], retry_after(answer[3]))

    def set_cookie(self, url: str, name: str, value: str) -> None:
        with translated(url, self.abandon):
            self.driver.execute_cdp_cmd(
                "Network.setCookie", {"url": url, "name": name, "value": value, "path": "/"}
            )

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

    def _launch(self) -> WebDriver:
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
                relay=self._relay,
            )
            driver.command_executor.client_config.timeout = int(patience)  # type: ignore[union-attr]
            driver.set_page_load_timeout(self._timeout)
            driver.set_script_timeout(2 * self._timeout)
            port = driver.capabilities["goog:chromeOptions"]["debuggerAddress"].rpartition(":")[2]
            self._line = DevTools(int(port), max(self._timeout, 10))
            emulation = Emulation(self._line, self._persona)
            self.tab = Tab(self._line, driver.current_window_handle, emulation.sessions)
            emulation.begin(self.tab.target)
            self._loading = Loading(self.tab, self._patience)
        except BaseException:
            self.abandon()
            raise
        finally:
            watchdog.cancel()
        self.description = description(driver, self._persona, visible=self._visible)
        return driver

    def _navigate(self, url: str) -> None:
        driver = self.driver
        try:
            with mentioning_silence(url, self._timeout, lambda: self._loading.answered):
                if not self._persona.referrer:
                    driver.get(url)
                    return
                error = driver.execute_cdp_cmd("Page.navigate", arrival(self._persona, url)).get("errorText")
                if error and error != "net::ERR_HTTP_RESPONSE_CODE_FAILURE":  # a status with no page
                    raise WebDriverException(error)
        except TimeoutException as error:
            self.tab.line.send(self.tab.session, "Runtime.evaluate", expression="0").result(self._patience)
            # The browser is well, then.
            what = "finish its page" if self._loading.answered else "answer"
            raise TryAgain(f"{urlsplit(url).netloc} did not {what} within {self._timeout:g} s.") from error

    def _open_blank_page(self, home: str) -> None:
        """A call needs a page of its site to come from, and a real one would be an unplanned visit."""
        line, session = self.tab.line, self.tab.session
        line.listeners["Fetch.requestPaused"] = lambda request: line.send(
            session,
            "Fetch.fulfillRequest",
            requestId=request["requestId"],
            responseCode=200,
            responseHeaders=[{"name": "Content-Type", "value": "text/html"}],
            body=_BLANK_PAGE,
        )
        line.call(session, "Fetch.enable", patterns=[{"resourceType": "Document"}])
        self.driver.get(home)
        line.call(session, "Fetch.disable")

    def _await_next_page(self) -> None:
        time.sleep(max(0.02, self._quiet_ms / 1000))
        deadline = time.monotonic() + self._timeout
        while self._ask(self.driver.execute_script, _LEAVING) and time.monotonic() < deadline:
            time.sleep(0.02)

    def _ask(self, execute: Callable[..., Any], script: str, *arguments: object) -> Any:
        """Run a script that is harmless to repeat, and again if its page went on to another meanwhile."""
        began = time.monotonic()
        for _ in range(_HOPS):
            try:
                return execute(script, *arguments)
            except (JavascriptException, TimeoutException):  # the driver reports it as either, at once
                if time.monotonic() - began > 2 * self._timeout:
                    raise
        return execute(script, *arguments)

    def _deep_body(self, wait_for: str) -> str:
        began = time.monotonic()
        while True:
            copy = self.copy(deep=True, marked=False)
            waited = time.monotonic() - began
            missing = wait_for and not copy.select(wait_for)
            if waited >= self._patience or not (missing or (copy.loading and waited < FRAME_WAIT)):
                return copy.html
            time.sleep(0.05)

    def _read(self, asked: str, scroll: bool, wait_for: str, deep: bool) -> Reply:
        self.read_deeply = deep
        settings = (scroll, "" if deep else wait_for, self._quiet_ms, self._patience * 1000)
        page = self._ask(self.driver.execute_async_script, _SETTLE, *settings)
        if "error" in page:
            raise XRayError(f"The page could not be read ({page['error']}). Check the selector {wait_for!r}.")
        failed = page["url"].startswith("chrome-error:")
        if page["status"] < 400 and not failed:
            return Reply(page["url"], page["status"], self._deep_body(wait_for) if deep else page["body"])
        response = self._last_document()
        if failed and response.get("status", 0) < 400:
            raise TryAgain(f"{urlsplit(asked).netloc} did not answer.")
        headers = {name.lower(): value for name, value in response.get("headers", {}).items()}
        status = response.get("status", page["status"])
        wait = retry_after(headers.get("retry-after"))
        return Reply(asked, status, "", wait) if failed else Reply(page["url"], status, page["body"], wait)

    def _last_document(self) -> dict[str, Any]:
        response: dict[str, Any] = {}
        for entry in self.driver.get_log("performance"):  # type: ignore[no-untyped-call]
            logged = json.loads(entry["message"])
            event = logged["message"].get("params", {})
            in_top_frame = event.get("type") == "Document" and event.get("frameId") == logged["webview"]
            if in_top_frame and event.get("response", {}).get("url", "").startswith("http"):
                response = event["response"]
        return response
