"""The sandbox without a browser: this does what app.js does, on a clock that only counts.

It makes the requests that the page's script would, so it must never meet the real site.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from urllib.parse import parse_qs, urlencode, urlsplit

from xray_core import Account, AccountPaused, Page
from xray_tiktok import parser
from xray_tiktok.screen import FeedEnded, Sight
from xray_tiktok.videos import Video

_PRESSES = {"like": "/api/commit/item/digg/", "follow": "/api/commit/follow/user/"}
_HURDLE_AT = 5


class StandInScreen:
    def __init__(self, account: Account) -> None:
        self._account = account
        self._clock = 0.0
        self._load = self._hurdle = ""
        self._items: list[Video] = []
        self._replies: list[Page] = []
        self._watched: list[str] = []
        self._current, self._since, self._cursor, self._fruitless = -1, 0.0, 0, 0

    def open(self, url: str, replies: Sequence[str]) -> Page:
        self.leave()
        page = self._account.open(url)
        settings = dict(re.findall(r'"(load|hurdle)": "(\w*)"', page.body))
        self._load, self._hurdle = settings.get("load", ""), settings.get("hurdle", "")
        self._items = parser.fetched(page)
        if words := parse_qs(urlsplit(url).query).get("q"):
            self._replies.append(self._call("GET", "/api/search/general/full/", keyword=words[0]))
        return page

    def replies(self, wait: float = 0) -> list[Page]:
        came, self._replies = self._replies, []
        return came

    def show(self, place: int) -> Sight:
        if place >= len(self._items):
            raise FeedEnded
        if place == _HURDLE_AT and self._hurdle in ("puzzle", "wall"):
            state = "captcha" if self._hurdle == "puzzle" else "signed_out"
            raise AccountPaused(f"The sandbox put a {self._hurdle} in its way.", state)
        if place != self._current:
            self._play(place)
        video = self._items[place]
        return Sight(video.id if video.has_player else "", [video.channel])

    def press(self, place: int, button: str) -> bool:
        return self._call("POST", _PRESSES[button], item=self._items[place].id).status == 200

    def now(self) -> float:
        return self._clock

    def wait(self, seconds: float) -> None:
        self._account.sleep(0)
        self._clock += max(0, seconds)

    def leave(self) -> None:
        self._items, self._replies, self._watched = [], [], []
        self._current, self._cursor, self._fruitless = -1, 0, 0

    def _play(self, place: int) -> None:
        if self._current > 0:
            self._watched.append(f"{self._items[self._current].id}:{self._clock - self._since:.1f}")
        self._current, self._since = place, self._clock
        while self._fruitless < 2 and len(self._items) - place <= 2:
            reply = self._call(
                "GET", "/api/recommend/item_list/", cursor=self._cursor, watched=",".join(self._watched)
            )
            if self._account.read(reply).state == "captcha":
                raise AccountPaused("It met a robot check.", "captcha")
            more = parser.fetched(reply)
            self._cursor, self._watched = self._cursor + 1, []
            self._fruitless = 0 if more else self._fruitless + 1
            self._items += more
            self._replies.append(reply)

    def _call(self, method: str, path: str, **query: object) -> Page:
        return self._account.request(method, f"{path}?{urlencode({**query, 'load': self._load})}")
