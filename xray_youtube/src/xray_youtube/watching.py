"""Watch one video. The site credits a watch from its player's reports, not from the page load."""

from __future__ import annotations

import time
from typing import TYPE_CHECKING
from urllib.parse import urlencode

from xray_core import Account, AccountPaused, Page, TryAgain
from xray_youtube.browsing import open_page, snapshot
from xray_youtube.embedded import Embedded, dig, text
from xray_youtube.ids import video_as_typed

if TYPE_CHECKING:
    from selenium.webdriver.chrome.webdriver import WebDriver

LONGEST_STALL = 30  # seconds in which neither the video nor an ad moves
LONGEST_ADS = 600


def watch_url(video: str) -> str:
    return "/watch?" + urlencode({"v": video})


def open_video(account: Account, video: str, *, context: str = "") -> tuple[Page, Embedded]:
    """Open a watch page. If it refuses to play, the cause is the video, or else the account is paused."""
    page, served = open_page(account, watch_url(video), context=context)
    if account.read(page).state == "unavailable":
        # A block is worded like a removal, and in any language. Only another video tells them apart.
        control = video_as_typed(account.options["control_video"])
        reading = account.read(open_page(account, watch_url(control))[0])
        if reading.state == "unavailable":
            raise AccountPaused(
                f"It can play neither {video} nor the control video {control}, so it seems to be blocked. "
                f"{reading.note} Let it rest, and raise --pace. If the control video is gone, name another "
                "with --option control_video=ID.",
                "blocked",
            )
    return page, served


def play(account: Account, served: Embedded, video: str) -> str:
    """Play the open video. Return what the site said, if its player broke off."""
    seconds = account.options["watch_seconds"]
    if (browser := account.browser) is None:
        _report(account, served, video, seconds)
    elif trouble := _play(account, browser, video, seconds):
        reading = account.read(snapshot(account))
        if reading.state == "unavailable":
            return reading.note or "Its player failed."
        raise TryAgain(
            f"The video {video} {trouble}. Run with --visible to see the player.", reason="browser"
        )
    return ""


def _play(account: Account, browser: WebDriver, video: str, seconds: float) -> str:
    """Play until the content, without its ads, has run for `seconds`. Return what went wrong, if anything."""
    browser.execute_script("window.xrayGuard?.watch(...arguments)", video, seconds)
    before, moved = None, time.monotonic()
    while True:
        account.sleep(min(1, max(0.05, seconds / 4)))
        progress = browser.execute_script("return window.xrayGuard?.progress")
        if progress is None:
            return "led to another site"
        if progress["done"]:
            return ""
        if progress["failed"]:
            return "ended in an error"
        if progress["ads"] > LONGEST_ADS:
            return f"was still behind ads after {LONGEST_ADS // 60} minutes"
        if progress != before:
            before, moved = progress, time.monotonic()
        elif time.monotonic() - moved > LONGEST_STALL:
            return f"stood still for {LONGEST_STALL} seconds"


def _report(account: Account, served: Embedded, video: str, seconds: float) -> None:
    """Send what a player would. Only a sandbox is reached this way: a live audit needs a browser."""
    for name, times in (("videostatsPlaybackUrl", {}), ("videostatsWatchtimeUrl", {"st": 0, "et": seconds})):
        address = text(dig(served.player, "playbackTracking", name, "baseUrl"))
        if not address:
            raise TryAgain(f"The page of the video {video} has no player.", reason="unrecognised")
        account.request("GET", f"{address}&{urlencode({'ver': 2, **times})}")
