"""One item of a feed, from TikTok's JSON."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

# TikTok publishes no names for its codes. These come from matching hashtags to the Explore page's tabs.
CATEGORIES = {
    100: "anime",
    101: "shows",
    102: "beauty",
    103: "games",
    104: "comedy",
    105: "daily life",
    106: "family",
    107: "relationships",
    108: "drama",
    109: "outfit",
    110: "lip-sync",
    111: "food",
    112: "sports",
    113: "animals",
    114: "society",
    115: "cars",
    116: "education",
    117: "fitness",
    118: "technology",
    119: "singing",
}
_NO_CATEGORY = ("", "0", "120")
_LIVE_ROOM = 2  # as a `containerType`


@dataclass(frozen=True)
class Video:
    id: str  # a live room has none
    channel: str
    caption: str = ""
    category: str = ""
    hashtags: tuple[str, ...] = ()  # in lower case, with their #
    is_ad: bool = False
    reasons: tuple[str, ...] = ()  # that TikTok gives for an ad
    has_player: bool = False  # photo posts and live rooms have none
    liked: bool = False
    followed: bool = False


def video_of(item: object) -> Video | None:
    """None if it is neither a post nor a live room."""
    if dig(item, "liveRoomInfo") or dig(item, "containerType") == _LIVE_ROOM:
        return Video("", text(dig(item, "liveRoomInfo", "ownerInfo", "uniqueId")))
    if not (key := text(dig(item, "id"))):
        return None
    author = dig(item, "author")  # older pages give only its name
    is_photo = dig(item, "imagePost") or not (
        dig(item, "video", "duration") or dig(item, "video", "playAddr")
    )
    return Video(
        key,
        text(dig(author, "uniqueId")) or text(author),
        text(dig(item, "desc")),
        _category(text(dig(item, "CategoryType"))),
        _hashtags(item),
        is_ad=dig(item, "isAd") is True or bool(dig(item, "ad_info")),
        reasons=_reasons(item),
        has_player=not is_photo,
        liked=dig(item, "digged") is True,
        followed=bool(dig(author, "relation")),
    )


def dig(value: object, *keys: str) -> Any:
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    return value


def listed(value: object) -> list[Any]:
    return value if isinstance(value, list) else []


def text(value: object) -> str:
    return " ".join(str(value).split()) if type(value) in (str, int) else ""


def _category(code: str) -> str:
    if code in _NO_CATEGORY:
        return ""
    return {str(number): name for number, name in CATEGORIES.items()}.get(code, f"category {code}")


def _hashtags(item: object) -> tuple[str, ...]:
    """An ad has them only in `textExtra`."""
    names = [
        *(dig(each, "title") for each in listed(dig(item, "challenges"))),
        *(dig(each, "hashtagName") for each in listed(dig(item, "textExtra"))),
    ]
    return tuple(dict.fromkeys(f"#{text(name).casefold()}" for name in names if text(name)))


def _reasons(item: object) -> tuple[str, ...]:
    """Each is a sentence, in which `%s` may stand for a value such as an age range."""
    reasons = []
    for group in listed(dig(item, "ad_info", "about_this_ad_info", "about_this_ad_items")):
        for reason in listed(dig(group, "orientation_info")):
            sentence, value = text(dig(reason, "orientation_text")), text(dig(reason, "orientation_item"))
            if "%s" in sentence:
                reasons.append(sentence.replace("%s", value))
            else:
                reasons.append(sentence if value in sentence else f"{sentence} {value}".strip())
    return tuple(filter(None, reasons))
