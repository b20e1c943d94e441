"""TikTok in a browser. The page's own script asks for every video: XRay only scrolls, waits and listens."""

from __future__ import annotations

import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

from xray_core import Account, Page
from xray_tiktok.parser import CLOSE_PROMPT, LOGIN_PROMPT, ROBOT_CHECK

SPEED = "sandbox_speed"  # no option that a person can set: only the sandbox supplies it
BANNER_PATIENCE = 2.0  # seconds
_ITEM = "article[data-scroll-index]"
_BUTTONS = {"like": '[data-e2e="like-icon"]', "follow": 'button[data-e2e="feed-follow"]'}
_LOOK = Path(__file__).with_name("look.js").read_text(encoding="utf-8")


class FeedEnded(Exception):
    """The page has given up asking for more."""


@dataclass(frozen=True)
class Sight:
    """What one place of the feed shows."""

    video: str  # the id in its player, if it has one by now
    channels: Sequence[str]  # that it links to


class Screen(Protocol):
    """Times are in the site's seconds, which pass faster in the sandbox."""

    def open(self, url: str, replies: Sequence[str]) -> Page: ...

    def replies(self, wait: float = 0) -> list[Page]: ...

    def show(self, place: int) -> Sight | None:
        """Bring this place of the feed on screen. None if it is not there yet."""

    def press(self, place: int, button: str) -> bool: ...

    def now(self) -> float: ...

    def wait(self, seconds: float) -> None: ...

    def leave(self) -> None:
        """Take the feed off the screen."""


class BrowserScreen:
    def __init__(self, account: Account) -> None:
        self._account = account
        self._speed: float = account.options.get(SPEED, 1)

    def open(self, url: str, replies: Sequence[str]) -> Page:
        account, answer = self._account, self._account.options["consent"]
        page = account.open(url, replies=replies, wait_for=_ITEM if url == "/foryou" else "")
        # The cookie banner is in a shadow root. A deep page has no scripts, so it is not the one to keep.
        whole = account.snapshot(deep=True)
        account.answer_consent(whole, "" if answer == "none" else answer, patience=BANNER_PATIENCE)
        return page

    def replies(self, wait: float = 0) -> list[Page]:
        return self._account.replies(wait)

    def show(self, place: int) -> Sight | None:
        seen = self._run(_LOOK, _place(place), ROBOT_CHECK, LOGIN_PROMPT)
        if seen["in_the_way"]:
            self._account.snapshot()  # which pauses the account, unless it is a prompt that can be closed
            self._run("document.querySelector(arguments[0])?.click()", CLOSE_PROMPT)
            return None
        if seen["ended"]:
            raise FeedEnded
        return Sight(seen["video"], seen["channels"]) if seen["on_screen"] else None

    def press(self, place: int, button: str) -> bool:
        return self._account.click(f"{_place(place)} {_BUTTONS[button]}") is not None

    def now(self) -> float:
        return time.monotonic() * self._speed

    def wait(self, seconds: float) -> None:
        self._account.sleep(max(0, seconds) / self._speed)

    def leave(self) -> None:
        assert self._account.browser
        self._account.browser.get("about:blank")

    def _run(self, script: str, *arguments: str) -> Any:
        assert self._account.browser
        return self._account.browser.execute_script(script, *arguments)


def _place(place: int) -> str:
    return f'article[data-scroll-index="{place}"]'
