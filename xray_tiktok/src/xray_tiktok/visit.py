"""One visit: make the account's searches, then swipe through the For You feed and act on its habits."""

from __future__ import annotations

import time
from collections.abc import Sequence
from contextlib import suppress
from typing import Literal
from urllib.parse import quote

from xray_core import Account, AccountPaused, Item, Page, XRayError
from xray_tiktok import parser
from xray_tiktok.habits import habit_of
from xray_tiktok.screen import SPEED, FeedEnded, Screen, Sight
from xray_tiktok.videos import Video

LOADS = 3  # of the feed in one visit, since it can stop short
PATIENCE = 5.0  # real seconds, for the next item and for its player
SANDBOX_PATIENCE = 2.0
GLANCE = 0.1
MOST_UNKNOWN = 6  # places in a row that show nothing that the page has fetched
_UNKNOWN = Video("", "")
_PRESSED: tuple[Literal["like", "follow"], ...] = ("like", "follow")


class Visit:
    def __init__(self, account: Account, screen: Screen, habits: Sequence[Item]) -> None:
        self._account, self._screen, self._options = account, screen, account.options
        self._habits = [(item, habit_of(item)) for item in habits]
        self._patience = SANDBOX_PATIENCE if SPEED in account.options else PATIENCE
        self._pages: list[Page] = []
        self._ahead: list[Video] = []  # fetched, and not yet on screen
        self._shown: dict[str, Video] = {}
        self._followed: set[str] = set()
        self._unreadable = False

    def run(self) -> list[Page]:
        for item, habit in self._habits:
            for words in habit.terms if habit.action == "search" else ():
                self._search(words, item)
        wanted = self._options["videos"]
        for _ in range(LOADS):
            with suppress(FeedEnded):
                self._swipe_through(wanted)
            if len(self._shown) == wanted or self._unreadable:
                break
            self._screen.leave()  # or the last item, which may be an ad, would play on until the next turn
        if len(self._shown) < wanted / 2 and not self._unreadable:
            raise AccountPaused(
                f"TikTok stopped its feed after {len(self._shown)} of {wanted} videos, in {LOADS} tries. Let "
                "the account rest, and check with `xray try --visible` that the feed still plays.",
                "rate_limited",
            )
        return self._account.on_screen(self._pages, list(self._shown))

    def _search(self, words: str, habit: Item) -> None:
        self._open("/search?q=" + quote(words, safe=""), parser.SEARCH_REPLIES)
        answers = [self._account.read(reply).state for reply in self._screen.replies(self._patience)]
        self._account.log("search", words, habits=[habit], worked="ok" in answers)

    def _open(self, url: str, replies: Sequence[str]) -> Page:
        page = self._screen.open(url, replies)
        if self._account.read(page).state not in ("ok", "empty"):
            return page
        if self._options["signed_in"] and not parser.is_signed_in(page):
            raise AccountPaused("It is signed out.", "signed_out")
        if parser.is_signed_in(page) and not self._options["signed_in"]:
            raise XRayError(
                f"The account {self._account.name} is signed in to TikTok, and the result would call it a "
                "visitor who is signed out. Add --option signed_in=yes, or sign it out."
            )
        return page

    def _swipe_through(self, wanted: int) -> None:
        self._ahead.clear()
        self._keep(self._open("/foryou", parser.FEED_REPLIES))
        place = unknown = 0
        while len(self._shown) < wanted and not self._unreadable:
            video, since = self._arrive(place)
            unknown = unknown + 1 if video is _UNKNOWN else 0
            if unknown == MOST_UNKNOWN:
                raise XRayError(
                    f"{unknown} items in a row on TikTok's screen were none of the videos that its page had "
                    "fetched. The site may have changed: look at it with `xray try --visible`."
                )
            self._watch(place, video, since)
            place += 1

    def _arrive(self, place: int) -> tuple[Video, float]:
        """What this place shows, and since when."""
        since, end = None, time.monotonic() + self._patience
        while True:
            sight = self._screen.show(place)
            if sight and since is None:
                since = self._screen.now()
            self._keep_replies()
            video = self._recognise(sight) if sight else None
            if video or self._unreadable or time.monotonic() > end:
                if since is None:
                    raise FeedEnded
                return video or _UNKNOWN, since
            self._screen.wait(GLANCE)

    def _recognise(self, sight: Sight) -> Video | None:
        """A photo post or a live room has no player to name it, so it is known by its channel."""
        if sight.video in self._shown:
            return self._shown[sight.video]
        for video in self._ahead:
            by_channel = not sight.video and not video.has_player and video.channel in sight.channels
            if by_channel or (sight.video and video.id == sight.video):
                self._ahead.remove(video)
                return video
        return None

    def _watch(self, place: int, video: Video, since: float) -> None:
        is_new = bool(video.id) and video.id not in self._shown
        roused = [
            (item, habit.action)
            for item, habit in self._habits
            if is_new and habit.action != "search" and habit.is_about(video)
        ]
        for button in _PRESSED:
            if habits := [item for item, action in roused if action == button]:
                self._press(place, button, video, habits)
        lingering = [item for item, action in roused if action == "linger"]
        seconds = self._options["linger_seconds" if lingering else "skip_seconds"]
        self._screen.wait(since + seconds - self._screen.now())
        name = video.id or ("an unknown item" if video is _UNKNOWN else "a live room")
        spent = self._screen.now() - since
        self._account.log("linger" if lingering else "swipe", name, seconds=spent, habits=lingering)
        if is_new:
            self._shown[video.id] = video

    def _press(
        self, place: int, button: Literal["like", "follow"], video: Video, habits: Sequence[Item]
    ) -> None:
        """A second press would take it back."""
        if button == "like" and not video.liked:
            self._account.log("like", video.id, habits=habits, worked=self._screen.press(place, button))
        elif button == "follow" and not video.followed and video.channel not in self._followed:
            self._followed.add(video.channel)
            pressed = self._screen.press(place, button)
            self._account.log("follow", f"@{video.channel}", habits=habits, worked=pressed)

    def _keep_replies(self) -> None:
        for reply in self._screen.replies():
            # The page asks again after a blank reply or an error, and neither puts anything on screen.
            if reply.body.strip() and self._account.read(reply).state != "unavailable":
                self._keep(reply)

    def _keep(self, page: Page) -> None:
        """A page that cannot be read ends the visit, which then does not count. It is kept as evidence."""
        self._pages.append(page)
        self._ahead += parser.fetched(page)
        self._unreadable |= self._account.read(page).state not in ("ok", "empty")
