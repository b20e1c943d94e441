"""Read TikTok's replies, and the first videos that come within the page."""

from __future__ import annotations

import json
from collections.abc import Sequence
from typing import Any
from urllib.parse import urlsplit

from selectolax.lexbor import LexborHTMLParser

from xray_core import Item, Output, Page, Reading, consent_doubt
from xray_tiktok.habits import Habit, habit_of, topic_of
from xray_tiktok.videos import Video, dig, listed, text, video_of

DATA = "script#__UNIVERSAL_DATA_FOR_REHYDRATION__"
ROBOT_CHECK = "#captcha-verify-container-main-page, .captcha_verify_container"
LOGIN_PROMPT = '[data-e2e="login-modal"], #login-modal, #loginContainer'
CLOSE_PROMPT = '[data-e2e="modal-close-inner-button"]'
FEED_REPLIES = ("/api/recommend/item_list*", "/api/preload/item_list*")
SEARCH_REPLIES = ("/api/search/*/full*",)
LONGEST_TITLE = 300


def read(page: Page, study_habits: Sequence[Item]) -> Reading:
    habits = [habit_of(item) for item in study_habits]
    return _read_reply(page, habits) if is_json(page) else _read_page(page, habits)


def is_json(page: Page) -> bool:
    return page.body.lstrip().startswith("{")


def fetched(page: Page) -> list[Video]:
    """All that a page or a reply holds, in its order, live rooms included."""
    if is_json(page):
        return _videos(_items(decoded(page.body)) or [])
    return _videos(listed(dig(_scope(page.dom()), "webapp.updated-items")))


def is_signed_in(page: Page) -> bool:
    return bool(dig(_scope(page.dom()), "webapp.app-context", "user"))


def decoded(source: str) -> Any:
    try:
        return json.loads(source, strict=False)
    except ValueError:
        return None


def _read_reply(page: Page, habits: Sequence[Habit]) -> Reading:
    reply, path = decoded(page.body), urlsplit(page.url).path
    if dig(reply, "type") == "verify":
        return Reading("captcha", note="TikTok answered with a robot check.")
    is_search = path.startswith("/api/search/")
    if path.startswith("/api/") and not (is_search or path.startswith(("/api/recommend/", "/api/preload/"))):
        return Reading("unrecognised", note=f"{path} is neither the For You feed nor a search.")
    if (items := _items(reply)) is not None:
        return _reading(items, habits, is_search=is_search)
    code = text(dig(reply, "statusCode")) or text(dig(reply, "status_code"))
    if code not in ("", "0"):
        return Reading("unavailable", note=f"TikTok answered with its error code {code}.")
    if code and dig(reply, "hasMore") is False:
        return Reading("empty")
    return Reading("unrecognised", note="It is not whole JSON with an itemList.")


def _read_page(page: Page, habits: Sequence[Habit]) -> Reading:
    dom = page.dom()
    if dom.css_first(ROBOT_CHECK):
        return Reading("captcha")
    if dom.css_first(LOGIN_PROMPT) and not dom.css_first(CLOSE_PROMPT):
        return Reading("signed_out", note="TikTok shows a login wall that cannot be closed.")
    if not isinstance(scope := _scope(dom), dict):
        note = "It has none of TikTok's data." if page.body.strip() else "It is blank."
        return Reading("unrecognised", note=note)
    return _reading(listed(scope.get("webapp.updated-items")), habits, note=consent_doubt(page))


def _reading(
    items: Sequence[object], habits: Sequence[Habit], *, is_search: bool = False, note: str = ""
) -> Reading:
    videos = _videos(items)
    if items and not videos:
        return Reading("unrecognised", note="None of its items has an id.")
    outputs = [_output(video, habits, is_search=is_search) for video in videos if video.id]
    return Reading("ok" if outputs else "empty", outputs, note=note)


def _output(video: Video, habits: Sequence[Habit], *, is_search: bool) -> Output:
    return Output(
        video.id,
        video.caption[:LONGEST_TITLE] or f"A post by @{video.channel}",
        "ad" if video.is_ad else "search_result" if is_search else "recommendation",
        attributes={
            "channel": video.channel and f"@{video.channel}",
            "topic": topic_of(video, habits),
            "hashtags": " ".join(video.hashtags),
            "ad_reasons": " | ".join(video.reasons),
        },
    )


def _items(reply: object) -> list[object] | None:
    for key in ("itemList", "item_list"):
        if isinstance(items := dig(reply, key), list):
            return items
    found = [item for each in listed(dig(reply, "data")) if (item := dig(each, "item"))]
    return found or None


def _videos(items: Sequence[object]) -> list[Video]:
    return [video for item in items if (video := video_of(item))]


def _scope(dom: LexborHTMLParser) -> Any:
    script = dom.css_first(DATA)
    return dig(decoded(script.text()), "__DEFAULT_SCOPE__") if script else None
