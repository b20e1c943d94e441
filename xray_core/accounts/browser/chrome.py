"""Find Chrome or Chromium and its driver, and say how to start them."""

from __future__ import annotations

import os
import shutil
from collections.abc import Sequence
from pathlib import Path

from xray_core.errors import XRayError

_BROWSERS = (
    "chromium",
    "chromium-browser",
    "google-chrome",
    "google-chrome-stable",
    "chrome",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    "/Applications/Chromium.app/Contents/MacOS/Chromium",
    r"C:\Program Files\Google\Chrome\Application\chrome.exe",
)
# What a browser prepares for a person at the keyboard takes nearly half of a short visit's processor time.
_UNUSED_FEATURES = (
    "BackForwardCache",
    "InitialWebUI",
    "PreloadTopChromeWebUI",
    "RenderDocument",
    "SpareRendererForSitePerProcess",
    "WebUIOmniboxAimPopup",
    "WebUIOmniboxFullPopup",
    "WebUIOmniboxPopup",
    "WebUIReloadButton",
)
HEADLESS = ("--headless", "--disable-gpu", f"--disable-features={','.join(_UNUSED_FEATURES)}")
PREFERENCES = {
    # The usual first tab is a search engine's page: a visit that the study did not plan.
    "newtab_page_location_override": "about:blank",
    # Some builds block third-party cookies, and then no ad can follow an account.
    "profile.cookie_controls_mode": 0,
    "profile.block_third_party_cookies": False,
}
# The rules know only wildcards. The last digit keeps out names, such as 127.0.0.1.example.com.
_ONLY_LOOPBACK = ", ".join(["MAP * ~NOTFOUND", *(f"EXCLUDE 127.*.*.*{digit}" for digit in range(10))])
_HOW_TO_INSTALL = "on Debian: apt-get install chromium chromium-driver"


def find_browser() -> str:
    return _find("Chrome or Chromium", "XRAY_BROWSER", _BROWSERS)


def find_driver() -> str:
    return _find("chromedriver", "XRAY_DRIVER", ("chromedriver",))


def _find(what: str, setting: str, names: Sequence[str]) -> str:
    if chosen := os.environ.get(setting):
        if found := shutil.which(chosen):
            return found
        raise XRayError(f"{setting} is {chosen!r}, which is not a program. Set it to the path of {what}.")
    if found := next(filter(None, map(shutil.which, names)), None):
        return found
    raise XRayError(
        f"{what} is not on the PATH. Install it ({_HOW_TO_INSTALL}), or set {setting} to its path."
    )


def flags(profile: Path, *, live: bool) -> list[str]:
    """The flags that signing in and collecting share."""
    shared = [
        f"--user-data-dir={(profile / 'chrome').resolve()}",
        # With another password store, Chrome cannot decrypt the profile's cookies and drops them.
        "--password-store=basic",
        "--use-mock-keychain",
        # Chrome otherwise forgets session cookies when it quits, and a signed-out history lives in them.
        "--restore-last-session",
        "--no-first-run",
        "--no-default-browser-check",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--disable-quic",
    ]
    if not live:
        shared += [f"--host-resolver-rules={_ONLY_LOOPBACK}", "--no-proxy-server"]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        shared.append("--no-sandbox")  # Chrome refuses to run as root with it
    return shared


def forget_tabs(profile: Path) -> None:
    """Let a restored session bring back only cookies: a reopened page would be an unplanned visit."""
    shutil.rmtree(profile / "chrome" / "Default" / "Sessions", ignore_errors=True)
