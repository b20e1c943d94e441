"""Read the ads in one slot. It may hold one creative, or a row of them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain
from urllib.parse import SplitResult

from selectolax.lexbor import LexborNode

from xray_core import Output, anchor
from xray_web.addresses import site_of
from xray_web.clicks import destination
from xray_web.creatives import creative_id, main_picture, words_in
from xray_web.links import FRAME, Link, address_of, ancestors, links_in

LONGEST_TITLE = 200


def ads_in(slot: LexborNode, page: SplitResult | None) -> list[Output]:
    # Beside an ad, the site's own words link to such things as its subscriptions.
    links = [
        link
        for link in links_in(slot, page)
        if link.frame or link.pictured or link.to.counted or link.to.advertiser != site_of(page)
    ]
    cards = _cards(slot, links)
    ads = [_linked_ad(card, own) for card, own in cards]
    taken = {card.mem_id for card, _ in cards}
    for frame in _innermost_frames(slot):
        if taken.isdisjoint(node.mem_id for node in chain(frame.traverse(), ancestors(frame))):
            ads.append(_unlinked_ad(frame, page))
    return [ad for ad in ads if ad]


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
    return _ad(card, links[0].to.advertiser, picture, words)


def _unlinked_ad(frame: LexborNode, page: SplitResult | None) -> Output | None:
    """A script handles its clicks. Its own address may still pass the landing page to that script."""
    picture, described = main_picture([frame])
    url = address_of(frame)
    if not picture and url and frame.css_first("canvas, svg"):
        picture = url.geturl()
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
