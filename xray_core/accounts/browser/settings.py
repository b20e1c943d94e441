"""The flags, the preferences and the folder that Chrome starts with, for signing in and collecting alike."""

from __future__ import annotations

import json
import os
import secrets
import shutil
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any

from xray_core.accounts.browser import chrome, reaper
from xray_core.accounts.persona import Persona
from xray_core.files.private_folders import private_folder
from xray_core.files.writing import write_text

WINDOW = "--window-size=1366,1000"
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
# With no window, Chrome tells pages that there is nothing to point with.
_MOUSE = (
    "--blink-settings=primaryPointerType=4,availablePointerTypes=4,primaryHoverType=2,availableHoverTypes=2"
)
# The rules know only wildcards. The last digit keeps out names, such as 127.0.0.1.example.com.
_ONLY_LOOPBACK = ", ".join(["MAP * ~NOTFOUND", *(f"EXCLUDE 127.*.*.*{digit}" for digit in range(10))])


def flags(profile: Path, persona: Persona, *, live: bool, relay: str = "") -> list[str]:
    shared = [
        _folder_flag(profile),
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
    elif relay:
        shared += [f"--proxy-server={relay}", "--proxy-bypass-list=<-loopback>"]
    if persona.languages:
        shared.append(f"--accept-lang={','.join(persona.languages)}")
    # These two hold for the whole browser, and so where a command to one tab or frame does not reach.
    if persona.timezone:
        shared.append(f"--time-zone-for-testing={persona.timezone}")
    if persona.device:
        agent = persona.device.user_agent(chrome.version())
        shared += [f"--user-agent={agent}", "--enable-features=UACHOverrideBlank"]
    if sys.platform == "win32":
        shared.append("--do-not-de-elevate")  # or an administrator's Chrome starts another, and exits
    elif os.geteuid() == 0:
        shared.append("--no-sandbox")  # Chrome refuses to run as root with it
    return shared


def headless(persona: Persona) -> list[str]:
    """Other sites' frames see the browser's own screen, whatever their page is told."""
    if not (device := persona.device):
        return [*HEADLESS, _MOUSE]
    width, height = (int(side * device.pixel_ratio) for side in device.screen)
    screen = f"--screen-info={{{width}x{height} devicePixelRatio={device.pixel_ratio}}}"
    return [*HEADLESS, screen, *[_MOUSE] * (not device.handheld)]


def preferences(persona: Persona) -> dict[str, object]:
    blocked = persona.blocks_third_party_cookies
    chosen: dict[str, object] = {
        # The usual first tab is a search engine's page: a visit that the study did not plan.
        "newtab_page_location_override": "about:blank",
        # Some builds block third-party cookies unasked, and then no ad can follow an account.
        "profile.cookie_controls_mode": int(blocked),
        "profile.block_third_party_cookies": blocked,
    }
    if persona.languages:
        chosen["intl.accept_languages"] = chosen["intl.selected_languages"] = ",".join(persona.languages)
    if persona.referrer:
        chosen["net.network_prediction_options"] = 2  # never, or Chrome connects to the referring site
    if persona.proxy:
        chosen["webrtc.ip_handling_policy"] = "disable_non_proxied_udp"  # or a page learns the real address
    return chosen


def write_preferences(profile: Path, persona: Persona) -> None:
    """For a browser with no driver to do it."""
    file = private_folder(data_folder(profile) / "Default") / "Preferences"
    kept: dict[str, Any] = {}
    with suppress(FileNotFoundError, ValueError):
        kept = json.loads(file.read_bytes())
    for name, value in preferences(persona).items():
        group, _, key = name.rpartition(".")
        (kept.setdefault(group, {}) if group else kept)[key] = value
    write_text(file, json.dumps(kept))


def data_folder(profile: Path) -> Path:
    """A snap has a /tmp of its own, and sees no hidden folder. Its data is then kept where it can see it."""
    link, home = profile.resolve() / "chrome", Path.home().resolve()
    in_sight = link.is_relative_to(home) and not link.relative_to(home).parts[0].startswith(".")
    if not in_sight and not os.path.lexists(link) and chrome.is_snap(chrome.find_browser()):
        _keep_in(home / "snap/chromium/common/xray", link)
    return link.resolve()


def _keep_in(store: Path, link: Path) -> None:
    for owner in store.glob("*/owner"):
        former = Path(owner.read_text(encoding="utf-8"))
        if former.is_relative_to(Path(tempfile.gettempdir()).resolve()) and not former.exists():
            shutil.rmtree(owner.parent, ignore_errors=True)  # a temporary study's, which is gone
    folder = private_folder(store / secrets.token_hex(8))
    private_folder(link.parent)
    link.symlink_to(folder)
    write_text(folder / "owner", str(link))


def forget_tabs(profile: Path) -> None:
    """Let a restored session bring back only cookies: a reopened page would be an unplanned visit."""
    for name in ("Sessions", "Sessions_Encrypted"):
        shutil.rmtree(data_folder(profile) / "Default" / name, ignore_errors=True)


def in_use(profile: Path) -> bool:
    flag = _folder_flag(profile) + " "
    return any(flag in command and " --type=" not in command for _, command in reaper.commands())


def _folder_flag(profile: Path) -> str:
    return f"--user-data-dir={data_folder(profile)}"
