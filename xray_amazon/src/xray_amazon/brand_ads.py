"""Sponsored Brands: ads that lead to a brand's store, and so have no ASIN of their own."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from hashlib import sha256
from typing import TYPE_CHECKING

from xray_amazon.asins import is_ad_link, linked_asin
from xray_amazon.labels import Shelves, announced
from xray_amazon.markup import Region, attribute, lineage, text_of
from xray_core import Output, anchor

if TYPE_CHECKING:
    from selectolax.lexbor import LexborHTMLParser, LexborNode

_WIDGETS = "[cel_widget_id^=sb-], [cel_widget_id*=multi-brand]"


def brand_ad_id(advertiser: str, headline: str) -> str:
    """Named by its words, since its links differ at every showing."""
    return "ad-" + sha256(f"{advertiser}\n{headline}".casefold().encode()).hexdigest()[:12]


def brand_ads(dom: LexborHTMLParser, shelves: Shelves) -> Iterator[tuple[LexborNode, Output]]:
    for links in _by_ad(dom):
        advertiser, headline = _words(links)
        if advertiser or headline:
            card = _around(links)
            said = {"shelf": shelves.of(card), "brand": advertiser, "advertiser": advertiser}
            title = ": ".join(filter(None, (advertiser, headline)))
            name = brand_ad_id(advertiser, headline)
            yield card, Output(name, title, "ad", anchor=anchor(card), attributes=said)


def _by_ad(dom: LexborHTMLParser) -> list[list[LexborNode]]:
    """An ad's logo, picture and headline are links of their own, to one place."""
    widgets, products = Region(dom, _WIDGETS), Region(dom, '[data-asin]:not([data-asin=""])')
    ads: defaultdict[tuple[int, str], list[LexborNode]] = defaultdict(list)
    for link in dom.css("a[href]"):
        href = attribute(link, "href")
        if not is_ad_link(href) or linked_asin(href):
            continue
        store = href.partition("?")[0].partition("/stores/")[2]
        if store or (link in widgets and link not in products):
            widget = next((node.mem_id for node in lineage(link) if attribute(node, "cel_widget_id")), 0)
            ads[widget, store or href].append(link)
    return list(ads.values())


def _words(links: list[LexborNode]) -> tuple[str, str]:
    """The advertiser and the headline."""
    spoken = next(filter(None, map(announced, links)), ("", ""))
    logos = (" ".join(attribute(image, "alt").split()) for link in links for image in link.css("img[alt]"))
    whole = (text_of(link.css_first(".a-truncate-full")) for link in links)
    headline = next(filter(None, whole), "") or spoken[1] or max(map(text_of, links), key=len)
    return spoken[0] or next(filter(None, logos), ""), headline


def _around(links: list[LexborNode]) -> LexborNode:
    around_last = {node.mem_id for node in lineage(links[-1])}
    return next(node for node in lineage(links[0]) if node.mem_id in around_last)
