"""Start Chrome under its driver."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from selenium.common.exceptions import WebDriverException
from selenium.webdriver.chrome.options import Options
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.chrome.webdriver import WebDriver
from selenium.webdriver.common.options import BaseOptions
from selenium.webdriver.remote.command import Command
from urllib3.exceptions import HTTPError

from xray_core.accounts.browser import chrome, reaper, settings
from xray_core.accounts.browser.devtools import Refused
from xray_core.accounts.persona import Persona
from xray_core.errors import TryAgain, XRayError

BROWSER_FAULTS = (WebDriverException, HTTPError, ConnectionError, TimeoutError, Refused)
OLDEST = 136  # earlier versions may not tell when a page begins to load


class _Driver(Service):
    def stop(self) -> None:
        # Selenium's own way of stopping polls once a second, which costs more than a short visit does.
        if process := getattr(self, "process", None):
            process.kill()
            process.wait()
            if process.stdin:
                process.stdin.close()


class Chrome(WebDriver):
    chosen_tab = ""  # if a plugin has switched to one

    def execute(self, driver_command: Any, params: Any = None) -> Any:
        try:
            answer = super().execute(driver_command, params)
        except WebDriverException as error:
            # Before a command, the driver catches up, and stumbles once over each dialog that we answered.
            if "No dialog is showing" not in str(error):
                raise
            return self.execute(driver_command, params)
        if driver_command == Command.SWITCH_TO_WINDOW:
            self.chosen_tab = self.current_window_handle
        return answer


def start_chrome(
    profile: Path,
    *,
    live: bool,
    visible: bool = False,
    extra: Sequence[str] = (),
    mark: str = "",
    persona: Persona | None = None,
    relay: str = "",
    network_log: bool = False,
) -> Chrome:
    mark, persona = mark or reaper.new_mark(), persona or Persona()
    settings.forget_tabs(profile)
    while True:
        program = chrome.find_driver()
        flags = settings.flags(profile, persona, live=live, relay=relay)  # anew, as they name its version
        flags += [] if visible else settings.headless(persona)
        options = _options([*flags, *extra, reaper.flag(mark)], persona, network_log=network_log)
        try:
            return Chrome(options, _service(program, mark))
        except BROWSER_FAULTS as error:
            reaper.kill_marked(mark)
            if "only supports Chrome version" not in str(error):
                raise TryAgain(_why_not_started(profile, error), reason="browser") from error
            chrome.reject_driver(program)


def _options(flags: Sequence[str], persona: Persona, *, network_log: bool) -> Options:
    options = Options()
    options.binary_location = chrome.as_seen_by_driver(chrome.find_browser())
    media = ["--mute-audio", "--autoplay-policy=no-user-gesture-required"]
    for flag in (settings.WINDOW, *media, *flags):
        options.add_argument(flag)
    options.add_experimental_option("prefs", settings.preferences(persona))
    options.add_experimental_option("excludeSwitches", ["disable-popup-blocking"])  # as for any person
    options.unhandled_prompt_behavior = "dismiss"
    if network_log:
        options.set_capability("goog:loggingPrefs", {"performance": "ALL"})
    # The driver is on this machine, whatever HTTP_PROXY says. Selenium's replacement is for remote ones.
    BaseOptions.ignore_local_proxy_environment_variables(options)
    return options


def require_recent(driver: WebDriver) -> None:
    if int((version := driver.capabilities["browserVersion"]).partition(".")[0]) < OLDEST:
        raise XRayError(f"{chrome.find_browser()} is version {version}. Update it to {OLDEST} or newer.")


def description(driver: WebDriver, persona: Persona, *, visible: bool) -> dict[str, str]:
    """The version and the settings that a report states. They are the same for all accounts of a run."""
    return {
        "program": Path(chrome.find_browser()).stem,
        "version": driver.capabilities["browserVersion"],
        "system": driver.capabilities["platformName"],
        "mode": "visible" if visible else "headless",
        "window": "varied" if persona.device else settings.WINDOW.partition("=")[2].replace(",", "x"),
        "third_party_cookies": "varied" if persona.cookies else "by device" if persona.device else "allowed",
    }


def describe(error: BaseException) -> str:
    text = error.msg if isinstance(error, WebDriverException) else ""
    return (text or type(error).__name__).splitlines()[0].split(";")[0].rstrip(".")


def _service(program: str, mark: str) -> Service:
    how = reaper.detached()
    how["creation_flags"] = how.pop("creationflags", 0)  # as Selenium spells it
    return _Driver(program, env={**os.environ, reaper.VARIABLE: mark}, popen_kw=how)


def _why_not_started(profile: Path, error: BaseException) -> str:
    if settings.in_use(profile):
        return f"Another browser is using {profile}. Quit it: on a Mac, closing its window is not enough."
    return f"The browser did not start ({describe(error)}). Check it with `xray doctor`."
