"""Find Chrome or Chromium, and a driver that fits it."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

from xray_core.errors import XRayError
from xray_core.progress import tell

SNAP = "/snap/bin/chromium"
FOR_TESTING = "Google Chrome for Testing"
_WITHIN_SNAP = "/snap/chromium/current/usr/lib/chromium-browser/chrome"
_COMMANDS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome")

_lock = threading.Lock()
_managed: dict[str, str] = {}  # drivers from Selenium Manager, by browser
_unfit: set[str] = set()


def find_browser() -> str:
    if chosen := _chosen("XRAY_BROWSER", "Chrome or Chromium"):
        return chosen
    if found := [path for path in map(shutil.which, _places()) if path]:
        return min(found, key=is_snap)
    raise XRayError(
        f"Chrome or Chromium was not found. {_how_to_install()}, or set XRAY_BROWSER to its path."
    )


def find_driver() -> str:
    """One that is installed, or else Selenium Manager's, which it may have to download."""
    browser = find_browser()
    if chosen := _chosen("XRAY_DRIVER", "chromedriver"):
        if chosen in _unfit:
            raise XRayError(
                f"XRAY_DRIVER is {chosen}, which is for another version of Chrome than {browser}. "
                "Unset it, and XRay downloads the driver that fits."
            )
        return chosen
    with _lock:
        for driver in _drivers(browser):
            if driver and driver not in _unfit:
                return driver
    raise XRayError(
        f"No chromedriver fits {browser}, and Selenium Manager could not download one. Check the network, or "
        "get it from https://googlechromelabs.github.io/chrome-for-testing/ and set XRAY_DRIVER to its path."
    )


def version() -> str:
    """Its first number is the browser's too. On Windows, the browser itself would not say."""
    return _version_of(find_driver())


@cache
def _version_of(driver: str) -> str:
    said = subprocess.run([driver, "--version"], capture_output=True, text=True, check=False).stdout
    if not (found := re.search(r"\d+(\.\d+)+", said)):
        raise XRayError(f"{driver} does not say its version. Set XRAY_DRIVER to the path of chromedriver.")
    return found[0]


def reject_driver(driver: str) -> None:
    """Chrome updates itself past any driver, and only starting the two shows it for certain."""
    _unfit.add(driver)


def is_snap(browser: str) -> bool:
    # On Ubuntu, chromium-browser is a script that starts the snap.
    return browser == SNAP or (Path(browser).name == "chromium-browser" and Path(SNAP).exists())


def as_seen_by_driver(browser: str) -> str:
    """The snap's driver runs within the snap, from where its launcher cannot be started."""
    return _WITHIN_SNAP if is_snap(browser) else browser


def _chosen(setting: str, what: str) -> str | None:
    if not (chosen := os.environ.get(setting)):
        return None
    if found := shutil.which(chosen.strip('"')):  # cmd.exe keeps the quotes of `set NAME="..."`
        return found
    raise XRayError(f"{setting} is {chosen!r}, which is not a program. Set it to the path of {what}.")


def _places() -> list[str]:
    system: str = sys.platform
    if system == "darwin":
        # Links that are clicked in other programs can land in a hidden Chrome, but not in this build.
        names = (FOR_TESTING, "Google Chrome", "Chromium")
        folders = (Path("/Applications"), Path.home() / "Applications")
        apps = [str(folder / f"{name}.app/Contents/MacOS/{name}") for name in names for folder in folders]
        return [*apps[: len(folders)], *_COMMANDS, *apps[len(folders) :]]
    if system == "win32":
        roots = list(filter(None, map(os.environ.get, ("PROGRAMFILES", "PROGRAMFILES(X86)", "LOCALAPPDATA"))))
        makers = ("Google/Chrome", "Chromium")
        return [
            *_COMMANDS,
            *(str(Path(root, maker, "Application/chrome.exe")) for maker in makers for root in roots),
        ]
    return [*_COMMANDS, SNAP]


def _how_to_install() -> str:
    advice = "Install Chrome from https://www.google.com/chrome/"
    return advice + {
        "darwin": " (with Homebrew: brew install --cask google-chrome)",
        "win32": " (or: winget install Google.Chrome)",
        "linux": " (on Debian: apt-get install chromium chromium-driver)",
    }.get(sys.platform, "")


def _drivers(browser: str) -> Iterator[str | None]:
    """The cheapest first."""
    if is_snap(browser):
        yield shutil.which(f"{SNAP}.chromedriver")
    yield shutil.which("chromedriver")
    yield _managed.get(browser)
    yield _ask_manager(browser, "--offline")
    tell(f"No chromedriver here fits {browser}, so Selenium Manager downloads one from Google.")
    yield _ask_manager(browser)


def _ask_manager(browser: str, *how: str) -> str | None:
    from selenium.common.exceptions import WebDriverException
    from selenium.webdriver.common.selenium_manager import SeleniumManager

    wanted = ["--browser", "chrome", "--browser-path", browser, "--skip-driver-in-path"]
    unasked = ["--avoid-browser-download", "--avoid-stats"]
    with suppress(WebDriverException):
        if driver := shutil.which(
            SeleniumManager().binary_paths([*wanted, *unasked, *how]).get("driver_path") or ""
        ):
            _managed[browser] = driver
            return driver
    return None
