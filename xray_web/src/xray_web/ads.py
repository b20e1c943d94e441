"""Read the ads in one slot. It may hold one creative, or a row of them."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain
from urllib.parse import SplitResult

from selectolax.lexbor import LexborNode

from xray_core import Output, anchor
from xray_web.addresses import site_of
from xray_web.clicks import destination
from xray_web.creatives import creative_id, drawing_in, main_picture, words_in
from xray_web.links import FRAME, Link, address_of, ancestors, is_in_menu, is_paid, links_in, without_notices

LONGEST_TITLE = 200
MENU_WORDS = 4
# One address for every ad that a network puts in it, as with SafeFrames.
_SHARED_FRAME = re.compile(r"safeframe|/(container|render(er)?|r-sf|sf)(\.\w+)?$", re.IGNORECASE)


def ads_in(slot: LexborNode, page: SplitResult | None) -> list[Output]:
    links = _ad_links(links_in(slot, page), slot, page)
    cards = _cards(slot, links)
    ads = [_linked_ad(card, own) for card, own in cards]
    taken = {card.mem_id for card, _ in cards}
    for frame in _innermost_frames(slot):
        if taken.isdisjoint(node.mem_id for node in chain(frame.traverse(), ancestors(frame))):
            ads.append(_unlinked_ad(frame, page))
    return [ad for ad in ads if ad]


def _ad_links(links: Sequence[Link], slot: LexborNode, page: SplitResult | None) -> list[Link]:
    """Beside an ad, the site links to its subscriptions and its stories. Its own banner is a bare picture."""
    headlined = {link.to.place for link in links if words_in([link.node])}

    def is_ad(link: Link) -> bool:
        if link.frame or link.to.counted or is_paid(link):
            return True
        if link.to.advertiser == site_of(page):
            return link.pictured and link.to.place not in headlined
        # A menu's "Advertising" is named for ads too.
        return link.pictured or not (is_in_menu(link.node) and len(words_in([slot]).split()) <= MENU_WORDS)

    return list(filter(is_ad, links))


def _cards(slot: LexborNode, links: Sequence[Link]) -> list[tuple[LexborNode, list[Link]]]:
    """Each link's card is the largest element around it, within its frame, that holds no other ad."""
    places: defaultdict[int, set[str]] = defaultdict(set)
    pictures: defaultdict[int, int] = defaultdict(int)
    for link in links:
        for node in _way_out(link.node, slot):
            places[node.mem_id].add(link.to.place)
            pictures[node.mem_id] += link.pictured
    cards: dict[int, tuple[LexborNode, list[Link]]] = {}
    for link in links:
        card = link.node
        frame_is_one_ad = link.frame is not None and len(places[link.frame.mem_id]) == 1
        for node in _way_out(link.node, slot):
            if len(places[node.mem_id]) > 1 or (pictures[node.mem_id] > 1 and not frame_is_one_ad):
                break
            card = node
            if node.tag == FRAME:
                break
        cards.setdefault(card.mem_id, (card, []))[1].append(link)
    return list(cards.values())


def _way_out(node: LexborNode, slot: LexborNode) -> Iterator[LexborNode]:
    for each in chain([node], ancestors(node)):
        yield each
        if each.mem_id == slot.mem_id:
            return


def _linked_ad(card: LexborNode, links: Sequence[Link]) -> Output | None:
    nodes = [link.node for link in links]
    picture, described = main_picture(nodes if any(link.pictured for link in links) else [card])
    words = words_in(nodes) or described or ("" if picture else words_in([card]))
    if not (picture or words):
        picture = drawing_in(without_notices(card)) or ""
    return _ad(card, links[0].to.advertiser, picture, words)


def _unlinked_ad(frame: LexborNode, page: SplitResult | None) -> Output | None:
    """A script handles its clicks. Its own address may still pass the landing page to that script."""
    shown, url = without_notices(frame), address_of(frame)
    picture, described = main_picture([frame], among=shown)
    if not picture and (drawing := drawing_in(shown)) is not None:
        # An address of its own outlasts an animation, and what is drawn does not.
        picture = url.geturl() if url and not _SHARED_FRAME.search(url.netloc + url.path) else drawing
    advertiser = destination(url, page, {url.netloc}).advertiser if url else ""
    return _ad(frame, advertiser, picture, described) if picture else None


def _ad(card: LexborNode, advertiser: str, picture: str, words: str) -> Output | None:
    if not (picture or words):
        return None
    title = words[:LONGEST_TITLE].strip() or f"A picture from {advertiser or 'an unknown advertiser'}"
    key = creative_id(advertiser, picture, words)
    return Output(key, title, "ad", anchor=anchor(card), attributes={"advertiser": advertiser})


def _innermost_frames(slot: LexborNode) -> list[LexborNode]:
    return [frame for frame in slot.css(FRAME) if len(frame.css(FRAME)) == 1]
