"""A browser window with no automation in it, since sites refuse a sign-in from a driven one."""

from __future__ import annotations

import subprocess
from pathlib import Path
from urllib.parse import urljoin

from xray_core.accounts.browser import chrome
from xray_core.accounts.profiles import profile_folder, profile_owner
from xray_core.errors import XRayError
from xray_core.files.folders import private_folder
from xray_core.plugins.plugin import Plugin, sides


def sign_in(study: Path, account: str, plugin: Plugin) -> None:
    """Open each of the account's profiles in turn, and wait for the person to quit the browser."""
    browser = chrome.find_browser()
    pages: dict[str, list[str]] = {}
    for role, side in sides(plugin).items():
        owner = profile_owner(plugin.service, role)
        pages.setdefault(owner, []).append(urljoin(side.service.site + "/", side.service.sign_in))
    for owner, urls in pages.items():
        profile = profile_folder(private_folder(study), account, owner)
        chrome.forget_tabs(profile)
        command = [browser, *chrome.flags(profile, live=True), "--", *urls]
        done = subprocess.run(command, capture_output=True, text=True, errors="replace", check=False)
        if done.returncode:
            last_words = done.stderr.strip().rpartition("\n")[2].rpartition("] ")[2]
            raise XRayError(
                f"The browser ended with status {done.returncode} ({last_words}). "
                f"Signing in needs a screen, and no other browser on {profile}."
            )
