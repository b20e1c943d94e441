"""The cards in a feed's JSON, in old and new markup."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from xray_core import Output
from xray_youtube.embedded import Json, dig, find, find_all, select, text
from xray_youtube.ids import VIDEO_ID, ad_id, landing_page, video_in_link
from xray_youtube.view import ad_attributes

_CARD = re.compile(
    r"(?:[vV]ideo|[mM]ovie|[pP]laylist|[rR]adio|[cC]hannel|reelItem|videoWithContext)Renderer$|ockupViewModel$"
)
_AD = re.compile(r"adSlotRenderer|(?:compactP|p)romoted[A-Z]\w*Renderer|\w*[a-z]Ad(?:V\d)?Renderer")
_PROMOTION = re.compile(r"(?:brandVideo\w+|statementBanner|primetimePromo|bigYoodle)Renderer")
_SHELF = re.compile(r"\w*[sS]helf(?:Renderer|ViewModel)")
_AD_MARKS = ("feedAdMetadataViewModel", "adBadgeViewModel")
_LINKS = ("watchEndpoint", "reelWatchEndpoint")
_TITLES = ("title", "titleText", "headline")
_BYLINES = ("shortBylineText", "longBylineText", "ownerText")
_ADVERTISERS = ("websiteText", "secondaryText", *_BYLINES)
_NOT_THE_AD = ("menu", "menuButton", "button", "adButtonViewModel", "aboutThisAdRenderer")


@dataclass(frozen=True)
class Shelf:
    title: str = ""
    promoted: bool = False  # its videos look like any others, but are "Featured"


def entries(feed: Any) -> Iterator[tuple[str, Json]]:
    """Each card and ad in a feed, and each link to a video that lies outside them."""
    return select(feed, _is_entry)


def shelved(feed: Any) -> Iterator[tuple[Shelf, str, Json]]:
    """The entries, each with the shelf that it stands on."""
    parts = select(feed, lambda key, value: _is_entry(key, value) or _is_shelf(key, value))
    for key, part in parts:
        if _is_entry(key, part):
            yield Shelf(), key, part
        else:
            heading = part.get("title") or find(part.get("header"), *_TITLES)
            shelf = Shelf(text(heading), promoted=bool(_PROMOTION.fullmatch(key)))
            yield from ((shelf, *entry) for entry in entries(part))


def _is_entry(key: str, value: Any) -> bool:
    return isinstance(value, dict) and bool(key in _LINKS or _CARD.search(key) or _AD.fullmatch(key))


def _is_shelf(key: str, value: Any) -> bool:
    return isinstance(value, dict) and bool(_SHELF.fullmatch(key) or _PROMOTION.fullmatch(key))


def is_link(key: str) -> bool:
    return key in _LINKS


def is_ad(key: str, card: Json) -> bool:
    return (
        bool(_AD.fullmatch(key))
        or ("contentType" not in card and find(card, *_AD_MARKS) is not None)
        or (dig(card, "metadata", "feedAdMetadataViewModel") is not None)
    )


def card_id(key: str, card: Json) -> str:
    if key == "shortsLockupViewModel":
        return text(dig(find(card.get("onTap"), *_LINKS) or find(card, *_LINKS), "videoId"))
    return next(
        filter(None, (text(card.get(k)) for k in ("contentId", "playlistId", "videoId", "channelId"))), ""
    )


def card_title(card: Json) -> str:
    places = (
        dig(card, "metadata", "lockupMetadataViewModel", "title"),
        dig(card, "overlayMetadata", "primaryText"),
        *(card.get(key) for key in _TITLES),
        card.get("accessibilityText"),
    )
    return next(filter(None, map(text, places)), "")


def card_channel(card: Json) -> str:
    """Empty for a Short, whose card names none."""
    rows = find(card.get("metadata"), "metadataRows")
    # Where the channel is left out, the only row is that of the views and the age.
    first = dig(rows[0], "metadataParts") if isinstance(rows, list) and rows else None
    named = isinstance(first, list) and (
        len(first) == 1 or len(rows) > 1 or find(first[:1], "browseEndpoint") is not None
    )
    places = (*map(card.get, _BYLINES), find(first, "text") if named else None)
    return next(filter(None, map(text, places)), "")


def read_ad(slot: Json) -> Output | None:
    """None for a slot that no ad filled. A carousel is one ad."""
    heading = _heading(slot)
    title = card_title(heading)
    details = find(heading.get("adDetailsLine"), "text")
    advertiser = next(filter(None, map(text, (details, *map(heading.get, _ADVERTISERS)))), "")
    clicks = (text(dig(endpoint, "url")) for endpoint in find_all(slot, "urlEndpoint"))
    landing = next(filter(None, map(landing_page, clicks)), "")
    videos = map(text, find_all(slot, "externalVideoId", "contentId", "videoId"))
    video = next(filter(VIDEO_ID.fullmatch, videos), "") or video_in_link(landing)
    if not (video or title or landing):
        return None
    name = video or ad_id(advertiser, title, landing)
    return Output(name, title or advertiser, "ad", attributes=ad_attributes(advertiser))


def _heading(slot: Json) -> Json:
    """The first part of an ad that has a title. Every layout keeps it somewhere else."""
    parts = select(
        {"slot": slot},
        lambda key, value: key in _NOT_THE_AD or (isinstance(value, dict) and card_title(value)),
    )
    return next((part for key, part in parts if key not in _NOT_THE_AD), {})
