"""The account's watch history: the proof that a watch was recorded, and the place to take it back."""

from __future__ import annotations

import json
import time
from collections.abc import Iterator
from hashlib import sha1
from typing import Any

from xray_core import Account, AccountPaused, InputFailed, TryAgain
from xray_youtube import cards, embedded
from xray_youtube.browsing import open_page
from xray_youtube.embedded import Embedded, Json, dig, find, find_all, text
from xray_youtube.served import locate_feed

MOST_PAGES = 50
_WAITS = (0, 0.1, 0.3, 0.6)  # shares of the option history_wait, before each look
_REMOVAL_MARKS = ("localWatchHistoryCommand", "hideItemSectionVideosByIdCommand")


class Unreadable(TryAgain):
    """The history tells nothing this time."""

    def __init__(self, account: Account, symptom: str) -> None:
        super().__init__(
            f"The watch history of {account.name} {symptom}. If that lasts, YouTube has probably changed the "
            "page: update xray-youtube.",
            reason="unrecognised",
        )


class History:
    """The history as it is now. Its page holds the owner's name and address, so it is never stored."""

    def __init__(self, account: Account) -> None:
        self._account = account
        page, self._served = open_page(account, "/feed/history")
        if page.status >= 400:
            raise Unreadable(account, f"answered with status {page.status}")
        surface, self._feed = locate_feed(self._served)
        if surface != "history":
            raise Unreadable(account, "is not where it used to be")

    def require_recording(self) -> None:
        controls = find(self._served.data.get("contents"), "browseFeedActionsRenderer")
        if "LOCAL_WATCH_HISTORY_COMMAND_TYPE_RESUME" in find_all(controls, "localWatchHistoryCommandType"):
            raise AccountPaused(
                "Its watch history is off, so YouTube records no watch and recommends nothing. "
                "Turn it on, on YouTube's History page.",
                "history_off",
            )

    @property
    def is_blank(self) -> bool:
        return not any(cards.entries(self._feed))

    def recent(self, video: str) -> list[Json]:
        return self._cards_of(video, self._feed)

    def everywhere(self, video: str) -> list[Json]:
        """A video has an entry for each day on which it was watched."""
        feed, found = self._feed, []
        for _ in range(MOST_PAGES):
            found += self._cards_of(video, feed)
            token = find(find(feed, "continuationItemRenderer", "continuationItemViewModel"), "token")
            if not token:
                return found
            feed = locate_feed(self._call("browse", {"continuation": token}))[1]
            if feed is None:
                raise Unreadable(self._account, "has a later page that cannot be read")
        raise InputFailed(
            f"The watch history has over {MOST_PAGES} pages. Use an account made for the audit."
        )

    def remove(self, video: str, entries: list[Json]) -> None:
        for token in dict.fromkeys(map(_removal_token, entries)):
            if not token:
                raise Unreadable(self._account, f"offers no way to remove {video}")
            if not find(self._call("feedback", {"feedbackTokens": [token]}).data, "isProcessed"):
                raise InputFailed(f"YouTube refused to remove the video {video} from the watch history.")

    def _cards_of(self, video: str, feed: Any) -> list[Json]:
        entries = list(cards.entries(feed))
        if any(cards.is_link(key) and card.get("videoId") == video for key, card in entries):
            raise Unreadable(self._account, "has entries of an unknown kind")
        return [
            card for key, card in entries if not cards.is_ad(key, card) and cards.card_id(key, card) == video
        ]

    def _call(self, endpoint: str, body: Json) -> Embedded:
        config = self._served.config
        answer = self._account.request(
            "POST",
            f"/youtubei/v1/{endpoint}?prettyPrint=false",
            body=json.dumps({"context": config.get("INNERTUBE_CONTEXT", {}), **body}),
            headers={"Content-Type": "application/json", **_credentials(self._account, config)},
        )
        if answer.status >= 400:
            raise InputFailed(
                f"YouTube answered a request about the watch history with status {answer.status}."
            )
        return embedded.from_reply(answer.body) or Embedded()


def moments(account: Account) -> Iterator[None]:
    """The times at which to look, again and again for a while: a change takes some seconds to show."""
    for share in _WAITS:
        account.sleep(share * account.options["history_wait"])
        yield


def _removal_token(card: Json) -> str:
    """The menu's words follow the account's language, so the entry is known by what it does."""
    offers = list(find_all(card, "feedbackEndpoint"))
    removals = [offer for offer in offers if find(offer, *_REMOVAL_MARKS) is not None] or offers
    tokens = {text(dig(offer, "feedbackToken")) for offer in removals}
    return tokens.pop() if len(tokens) == 1 else ""


def _credentials(account: Account, config: Json) -> dict[str, str]:
    """The headers with which the site's own script signs a call. Cookies alone count as signed out."""
    cookie = account.browser.get_cookie("SAPISID") if account.browser else None
    if not cookie:
        return {}
    now = int(time.time())
    digest = sha1(f"{now} {cookie['value']} {account.site}".encode()).hexdigest()
    channel = text(config.get("DELEGATED_SESSION_ID"))
    return {
        "Authorization": f"SAPISIDHASH {now}_{digest}",
        "X-Origin": account.site,
        "X-Goog-AuthUser": str(config.get("SESSION_INDEX") or 0),
        **({"X-Goog-PageId": channel} if channel else {}),
    }
