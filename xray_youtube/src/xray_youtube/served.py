"""Read the JSON layer: what the server put in a page, or a bare reply."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from xray_core import Output
from xray_youtube import cards
from xray_youtube.embedded import Embedded, dig, find, find_all, text
from xray_youtube.refusals import blocks_visitor
from xray_youtube.view import Surface, View

_FEEDS: dict[str, Surface] = {"FEwhat_to_watch": "home", "FEhistory": "history"}
_LATER = ("onResponseReceivedActions", "onResponseReceivedEndpoints", "onResponseReceivedCommands")
_ADDITIONS = ("appendContinuationItemsAction", "reloadContinuationItemsCommand")
_NOTICES = ("feedNudgeRenderer", "backgroundPromoRenderer", "messageRenderer")


def read(page: Embedded) -> View:
    surface, feed = locate_feed(page)
    view = View(surface=surface)
    if surface in ("home", "watch", "search"):
        _read_feed(view, feed)
    if surface == "search":
        beside = dig(page.data, "contents", "twoColumnSearchResultsRenderer", "secondaryContents")
        view.outputs += _apart(find_all(beside, "adSlotRenderer"))
    if surface == "watch":
        _read_player(view, page)
    return view


def locate_feed(page: Embedded) -> tuple[Surface, Any]:
    """The kind of page, and the part of it that holds its feed. Other parts hold cards too."""
    contents = page.data.get("contents")
    if watch := dig(contents, "twoColumnWatchNextResults"):
        return "watch", dig(watch, "secondaryResults")
    if search := dig(contents, "twoColumnSearchResultsRenderer"):
        return "search", dig(search, "primaryContents")
    if browse := dig(contents, "twoColumnBrowseResultsRenderer"):
        tabs = dig(browse, "tabs")
        name = page.tracked("browse_id") or text(find(tabs, "tabIdentifier"))
        if name:
            return _FEEDS.get(name, "other"), tabs
        if "LOCAL_WATCH_HISTORY" in text(
            find(dig(browse, "secondaryContents"), "localWatchHistoryCommandType")
        ):
            return "history", tabs
        is_home = "metadata" not in page.data and find(tabs, "richGridRenderer") is not None
        return "home" if is_home else "other", tabs
    additions = list(find_all([page.data.get(key) for key in _LATER], *_ADDITIONS))
    if additions := additions or list(filter(None, [page.data.get("continuationContents")])):
        return _continued_surface(page, additions), additions
    return "watch" if "playabilityStatus" in page.player else "", None


def _continued_surface(page: Embedded, additions: list[Any]) -> Surface:
    targets = " ".join(text(dig(addition, "targetId")) for addition in additions)
    if "watch-next" in targets:
        return "watch"
    if "search" in targets or "estimatedResults" in page.data:
        return "search"
    if name := page.tracked("browse_id") or targets.partition("browse-feed")[2].partition(" ")[0]:
        return _FEEDS.get(name, "other")
    is_home = "metadata" not in page.data and find(additions, "richItemRenderer") is not None
    return "home" if is_home else "other"


def _read_feed(view: View, feed: Any) -> None:
    for shelf, key, card in cards.shelved(feed):
        if cards.is_link(key):
            view.unread.add(text(card.get("videoId")))
        elif cards.is_ad(key, card):
            view.outputs += filter(None, [cards.read_ad(card)])
        elif name := cards.card_id(key, card):
            kind = "ad" if shelf.promoted else view.organic_kind
            said = {"shelf": shelf.title, "channel": cards.card_channel(card)}
            view.outputs.append(Output(name, cards.card_title(card), kind, attributes=said))
    view.says_empty = not view.outputs and find(feed, *_NOTICES) is not None


def _apart(slots: Iterable[Any]) -> list[Output]:
    """Ads outside the feed, as in the player, are counted by themselves: they do not follow its end."""
    ads = filter(None, (cards.read_ad(slot) for slot in slots if isinstance(slot, dict)))
    return [replace(ad, position=place) for place, ad in enumerate(ads, 1)]


def _read_player(view: View, page: Embedded) -> None:
    details = page.player.get("videoDetails")
    view.video = text(
        dig(page.data, "currentVideoEndpoint", "watchEndpoint", "videoId") or dig(details, "videoId")
    )
    main = dig(page.data, "contents", "twoColumnWatchNextResults", "results")
    view.title = text(dig(find(main, "videoPrimaryInfoRenderer"), "title") or dig(details, "title"))
    in_player = find_all(
        [page.player.get("adPlacements"), page.player.get("adSlots")], "instreamVideoAdRenderer"
    )
    view.outputs += _apart(in_player)

    playability = page.player.get("playabilityStatus")
    status, screen = text(dig(playability, "status")), dig(playability, "errorScreen")
    if status not in ("", "OK"):
        reasons = map(text, (dig(playability, "reason"), *find_all(screen, "reason", "subreason")))
        view.refusal = ". ".join(dict.fromkeys(r.rstrip(".") for r in reasons if r)) or status
        links = [text(url) for url in find_all(screen, "url")]
        view.blocked = (
            blocks_visitor(view.refusal, links) or find(screen, "playerCaptchaViewModel") is not None
        )
    elif not view.outputs and (promo := find(main, "backgroundPromoRenderer")):
        view.refusal = text(dig(promo, "title")) or "Video unavailable"
