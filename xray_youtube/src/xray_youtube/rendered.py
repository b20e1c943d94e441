"""Read the rendered layer: the elements that a browser has built. Class names change, so tags lead."""

from __future__ import annotations

import re
from collections.abc import Iterator

from selectolax.lexbor import LexborHTMLParser, LexborNode

from xray_core import Output, anchor
from xray_youtube import ids
from xray_youtube.cards import Shelf
from xray_youtube.refusals import blocks_visitor
from xray_youtube.view import Surface, View, ad_attributes

_PLAYER_ERRORS = "yt-playability-error-supported-renderers, .ytp-error"
# Pages that the person has left stay in the document, hidden. The others hold cards that are no outputs.
_LEFT_BEHIND = (
    ":is(ytd-browse, ytd-search, ytd-watch-flexy, ytd-watch-grid, ytd-shorts, ytd-feed-nudge-renderer,"
    f" {_PLAYER_ERRORS})[hidden], ytd-miniplayer, ytd-video-preview,"
    " ytd-structured-description-content-renderer"
)
_SURFACES: tuple[tuple[Surface, str], ...] = (
    ("history", 'ytd-browse[page-subtype="history"]'),
    ("other", 'ytd-browse[page-subtype]:not([page-subtype="home"]), ytd-shorts'),
    ("home", 'ytd-browse[page-subtype="home"]'),
    ("search", "ytd-search, ytd-two-column-search-results-renderer"),
    # A blank sidebar is built ahead of time on every page, so it counts only after the others.
    ("watch", "ytd-watch-next-secondary-results-renderer"),
    ("watch", "ytd-watch-flexy, ytd-watch-grid"),
    ("home", "ytd-rich-grid-renderer"),
)
_CARD = re.compile(
    r"yt[dm]?-(?:[a-z]+-)?(?:(?:video|movie|playlist|radio|channel)-renderer|lockup-view-model)"
)
_OLD_CARDS = ("ytd-rich-grid-media", "ytd-rich-grid-slim-media", "ytd-reel-item-renderer")
_AD = re.compile(
    r"ytd-(?:ad-slot|in-feed-ad-layout|(?:compact-)?promoted-[a-z-]+|[a-z-]+-ad(?:-v\d)?)-renderer"
)
_PROMOTION = re.compile(r"ytd-(?:brand-video-[a-z]+|statement-banner|primetime-promo)-renderer")
_SHELF = re.compile(r"(?:[a-z-]+-)?shelf-(?:renderer|view-model)")
_SHELF_TITLES = ("h2 #title", "h2")  # a heading may also hold a badge
_AD_MARKS = "feed-ad-metadata-view-model, ad-badge-view-model"
_AD_TITLES = (
    '[class*="headline" i], #headline, #title, #title-text, #title-link, #video-title, h3,'
    " feed-ad-metadata-view-model span"
)
_ADVERTISERS = "ad-details-line-view-model span, #website-text, #secondary-text, ytd-channel-name #text"
_COLLECTIONS = (
    "yt-collection-thumbnail-view-model, yt-collections-stack, ytd-playlist-thumbnail:not([hidden])"
)
_NOTICES = "ytd-feed-nudge-renderer #title, ytd-background-promo-renderer"


def read(dom: LexborHTMLParser, url: str) -> View:
    """Read what is on the screen. It takes the rest out of `dom`."""
    for node in reversed(dom.css(_LEFT_BEHIND)):
        node.decompose()
    for surface, selector in _SURFACES:
        if feed := dom.css_first(selector):
            view = View(surface=surface)
            if surface in ("home", "watch", "search"):
                _read_feed(view, feed)
            if surface == "watch":
                _read_player(view, dom, url)
            return view
    return View()


def _read_feed(view: View, feed: LexborNode) -> None:
    for shelf, node in _entries(feed):
        if node.tag == "a":
            view.unread |= {ids.video_in_path(node.attrs.get("href") or "")} - {""}
        elif _AD.fullmatch(node.tag or "") or node.css_first(_AD_MARKS):
            view.outputs += filter(None, [_read_ad(node)])
        elif name := _card_id(node):
            kind = "ad" if shelf.promoted else view.organic_kind
            said = {"shelf": shelf.title, "channel": _card_channel(node)}
            view.outputs.append(Output(name, _card_title(node), kind, anchor=anchor(node), attributes=said))
    view.says_empty = not view.outputs and feed.css_first(_NOTICES) is not None


def _entries(feed: LexborNode) -> Iterator[tuple[Shelf, LexborNode]]:
    """Each outermost card and ad, and each link outside them, with the shelf that it stands on."""
    stack = [(Shelf(), feed)]
    while stack:
        shelf, node = stack.pop()
        tag = node.tag or ""
        promoted = bool(_PROMOTION.fullmatch(tag))
        if tag == "a" or tag in _OLD_CARDS or (_CARD.fullmatch(tag) and not promoted) or _AD.fullmatch(tag):
            yield shelf, node
            continue
        if shelf == Shelf() and (promoted or _SHELF.fullmatch(tag)):
            titles = (_first_words(node, selector) for selector in _SHELF_TITLES)
            shelf = Shelf(next(filter(None, titles), ""), promoted)
        stack.extend((shelf, child) for child in reversed(list(node.iter())))


def _links(node: LexborNode) -> list[str]:
    return [link.attrs.get("href") or "" for link in node.css("a[href]")]


def _card_id(card: LexborNode) -> str:
    tag, links = card.tag or "", _links(card)
    if "channel" in tag:
        return next(
            (m[1] for link in links if (m := re.match(r"/(?:channel/|(?=@))([^/?]+)", ids.split(link).path))),
            "",
        )
    # A song's link also names a mix, so a list in the link does not make the card a playlist.
    is_list = "playlist" in tag or "radio" in tag or card.css_first(_COLLECTIONS)
    lists = (ids.parameter(link, "list") for link in links if is_list)
    return next(filter(None, lists), "") or next(filter(None, map(ids.video_in_path, links)), "")


def _card_title(card: LexborNode) -> str:
    for selector in ("#video-title", "#channel-title #text", "h3", "a[title]"):
        if (node := card.css_first(selector)) and (title := node.attrs.get("title") or _words(node)):
            return " ".join(title.split())
    return ""


def _card_channel(card: LexborNode) -> str:
    if named := _first_words(card, "ytd-channel-name #text"):
        return named
    rows = [row.css("span") for row in card.css("yt-content-metadata-view-model > div")]
    # Where the channel is left out, the only row is that of the views and the age.
    lines = [spans for spans in rows if spans]
    if lines and (len(lines) > 1 or len({_words(span) for span in lines[0]}) == 1):
        return _words(lines[0][0])
    return _first_words(card, 'yt-content-metadata-view-model a:is([href^="/@"], [href^="/channel/"])')


def _read_ad(slot: LexborNode) -> Output | None:
    title, links = _first_words(slot, _AD_TITLES), _links(slot)
    # In a carousel, the lines under the heading belong to single products.
    advertiser = "" if slot.css_first("ytd-carousel-ad-renderer") else _first_words(slot, _ADVERTISERS)
    landing = next(filter(None, map(ids.landing_page, links)), "")
    own_links = (ids.video_in_path(link) for link in links if link.startswith("/"))
    video = next(filter(None, (*own_links, *map(ids.video_in_link, (*links, landing)))), "")
    if not (video or title or landing):
        return None
    name = video or ids.ad_id(advertiser, title, landing)
    return Output(name, title or advertiser, "ad", anchor=anchor(slot), attributes=ad_attributes(advertiser))


def _read_player(view: View, dom: LexborHTMLParser, url: str) -> None:
    holder = dom.css_first("ytd-watch-flexy[video-id], ytd-watch-grid[video-id]")
    view.video = (holder.attrs.get("video-id") if holder else "") or ids.video_in_path(url)
    tab_title = re.sub(r"^\(\d+\) |(?:^| )(?:[-–] )?YouTube$", "", _first_words(dom, "head > title"))
    view.title = _first_words(dom, "ytd-watch-metadata h1") or tab_title
    for screen in dom.css(_PLAYER_ERRORS):
        if message := _first_words(screen, "#reason, .ytp-error-content-wrap-reason") or _words(screen):
            view.refusal = message.rstrip(".")
            view.blocked = blocks_visitor(_words(screen), _links(screen))
            break


def _first_words(root: LexborNode | LexborHTMLParser, selector: str) -> str:
    return next(filter(None, map(_words, root.css(selector))), "")


def _words(node: LexborNode) -> str:
    return " ".join(node.text().split())
