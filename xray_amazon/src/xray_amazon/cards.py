"""Find the products that a page offers.

Headings mislead and widgets come and go, so a card is known by its shape: it grows from a product
link until it has a price, or would take in another product.
"""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from typing import TYPE_CHECKING, Literal

from xray_amazon.asins import ASIN, is_ad_link, linked_asin
from xray_amazon.brand_ads import brand_ads
from xray_amazon.labels import Shelves, advertiser_of, brand_of, title_of
from xray_amazon.markup import Region, attribute, drop, lineage
from xray_amazon.prices import card_price
from xray_core import Output, Price, anchor

if TYPE_CHECKING:
    from selectolax.lexbor import LexborHTMLParser, LexborNode

_Kind = Literal["recommendation", "ad", "search_result"]


def _widgets(*names: str) -> str:
    return ", ".join(
        f'[{key}*="{name}" i]' for name in names for key in ("cel_widget_id", "data-feature-name")
    )


_HISTORY_STRIP = ".rvi-container, [data-card-metrics-id*=p13n-rvi], [cel_widget_id*=p13n-rvi]"
_NOT_OUTPUTS = ", ".join(
    (
        "script, style, noscript, #navbar, #navbar-main, #navFooter, #nav-flyout-ewc",
        _HISTORY_STRIP,
        # Variants and editions.
        "#twister, #tmmSwatches, [data-feature-name^=twister], [data-feature-name=newerVersion]",
        "[class*=color-swatch-container], a[class*=color-swatch], .s-variation-options-link",
        # What the seller and the customers wrote.
        "#aplus, .aplus-v2, [data-feature-name^=aplus], #productDescription",
        "#customerReviews, #reviewsMedley",
    )
)
_PAID_WIDGETS = (
    ".AdHolder, [id^=sp_detail], [cel_widget_id^=sp-], [cel_widget_id^=sb-], [cel_widget_id^=adplacements], "
    "[cel_widget_id*=multi-brand], [cel_widget_id*=lifestyle-image], [cel_widget_id*=VIDEO_SINGLE_PRODUCT]"
)
_PAID_MARKS = "[data-adfeedbackdetails], [class*=sponsored-label]"
_RECOMMENDERS = (
    "#rhf, [id^=sims-], [id^=HLCXComparison], [class*=ucc-v], .p13n-sc-uncoverable-faceout, "
    + _widgets(
        "sims", "similarities", "p13n", "mes-dp", "cerberus", "valuePick", "comparison", "recommendation"
    )
)
_ABOUT_THE_PRODUCT = "#ppd, #leftCol, #centerCol, #rightCol, [cel_widget_id^=vse-]"
_CARD_EDGES = "li, td, th, body, [cel_widget_id], [data-feature-name], [class*=faceout-box], #gw-layout, #rhf"
_SEARCH_RESULTS = "[data-component-type=s-search-result][data-asin]"


def read_outputs(dom: LexborHTMLParser, currency: str, subject: str = "") -> list[Output]:
    """The outputs in the page's order. On a product page, `subject` is its ASIN. It takes the tree apart."""
    viewed = _in_history_strip(dom)
    drop(dom, _NOT_OUTPUTS)
    order = {node.mem_id: place for place, node in enumerate(dom.css("*"))}
    shelves = Shelves(dom)
    reader = _CardReader(dom, currency, shelves)
    placed = [*brand_ads(dom, shelves), *reader.search_results()]
    drop(dom, _SEARCH_RESULTS)
    placed += (each for each in reader.widgets(subject) if each[1].kind == "ad" or each[1].id not in viewed)
    placed.sort(key=lambda entry: order[entry[0].mem_id])
    return [output for _, output in placed if output.id != subject]


def _in_history_strip(dom: LexborHTMLParser) -> set[str]:
    """What the page lists as viewed. A card that recommends one of those only repeats the history."""
    viewed: set[str] = set()
    for strip in dom.css(_HISTORY_STRIP):
        viewed.update(linked_asin(attribute(link, "href")) for link in strip.css("a[href]"))
        viewed.update(*map(_listed, strip.css("[data-a-carousel-options*=id_list]")))
    return viewed


class _CardReader:
    """Each output comes with the element that marks its place in the page."""

    def __init__(self, dom: LexborHTMLParser, currency: str, shelves: Shelves) -> None:
        self._dom, self._currency = dom, currency
        self._paid, self._shelves = Region(dom, _PAID_WIDGETS), shelves

    def search_results(self) -> Iterator[tuple[LexborNode, Output]]:
        for card in self._dom.css(_SEARCH_RESULTS):
            if ASIN.fullmatch(asin := attribute(card, "data-asin")):
                kind: _Kind = "ad" if self._is_paid(card) else "search_result"
                yield card, self._output(asin, card, kind, card_price(card, self._currency))

    def widgets(self, subject: str) -> Iterator[tuple[LexborNode, Output]]:
        # A product page links to many products that it does not recommend.
        recommenders = Region(self._dom, _RECOMMENDERS if subject else "body")
        carousels, own = Region(self._dom, ".a-carousel-container"), Region(self._dom, _ABOUT_THE_PRODUCT)
        seen, in_tables = set(), set()
        for asin, card in _cards(self._dom):
            column = asin, _table_of(card)
            if column in in_tables:
                continue  # a product's picture and its name are in two rows
            paid = self._is_paid(card)
            if paid or card in recommenders or (card in carousels and card not in own):
                price = card_price(card, self._currency) or self._price_in_column(card)
                if paid or price or card.css_first("img") or card in carousels:
                    seen.add(asin)
                    in_tables.update([column] if column[1] else [])
                    yield card, self._output(asin, card, "ad" if paid else "recommendation", price)
        for carousel in self._dom.css("[data-a-carousel-options*=id_list]"):
            if carousel in recommenders or carousel not in own:
                end, said = carousel.css("*")[-1], {"shelf": self._shelves.of(carousel)}
                kind: _Kind = "ad" if carousel in self._paid else "recommendation"
                for asin in _listed(carousel):
                    if asin not in seen:
                        seen.add(asin)
                        yield end, Output(asin, kind=kind, attributes=said)

    def _output(self, asin: str, card: LexborNode, kind: _Kind, price: Price | None) -> Output:
        advertiser = advertiser_of(card) if kind == "ad" else ""
        said = {"shelf": self._shelves.of(card), "brand": brand_of(card), "advertiser": advertiser}
        return Output(asin, title_of(card), kind, price=price, anchor=anchor(card), attributes=said)

    def _is_paid(self, card: LexborNode) -> bool:
        return (
            card in self._paid
            or card.css_first(_PAID_MARKS) is not None
            or any(is_ad_link(attribute(link, "href")) for link in card.css("a[href]"))
        )

    def _price_in_column(self, cell: LexborNode) -> Price | None:
        """A comparison table has a product's name in one row, and its price in another."""
        if cell.tag not in ("td", "th") or (row := cell.parent) is None:
            return None
        place = [each.mem_id for each in _cells(row)].index(cell.mem_id)
        table = next((node for node in lineage(row) if node.tag == "table"), row)
        rows = map(_cells, table.css("tr"))
        prices = (card_price(cells[place], self._currency) for cells in rows if len(cells) > max(place, 1))
        return next(filter(None, prices), None)


def _table_of(card: LexborNode) -> int:
    tables = (node.mem_id for node in lineage(card) if node.tag == "table")
    return next(tables, 0) if card.tag in ("td", "th") else 0


def _cells(row: LexborNode) -> list[LexborNode]:
    """From the right, since only some rows start with a label."""
    return [node for node in row.iter() if node.tag in ("td", "th")][::-1]


def _mentions(dom: LexborHTMLParser) -> Iterator[tuple[str, LexborNode]]:
    for node in dom.css("a[href], [data-asin]"):
        if node.tag == "a" and (asin := linked_asin(attribute(node, "href"))):
            yield asin, node
        elif ASIN.fullmatch(asin := attribute(node, "data-asin")):
            # An ad's link may hide where it leads.
            links = [attribute(link, "href") for link in node.css("a[href]")]
            if any(map(is_ad_link, links)) and not any(map(linked_asin, links)):
                yield asin, node


def _cards(dom: LexborHTMLParser) -> Iterator[tuple[str, LexborNode]]:
    mentions = list(_mentions(dom))
    named: defaultdict[int, set[str]] = defaultdict(set)
    for asin, mention in mentions:
        for node in lineage(mention):
            if asin in named[node.mem_id] or len(named[node.mem_id]) > 1:
                break
            named[node.mem_id].add(asin)
    edges = {node.mem_id for node in dom.css(_CARD_EDGES)}
    # A card that has a price grows no further, or it could take in a neighbour's that has no link.
    for price in dom.css(".a-price"):
        edges.update(node.mem_id for node in lineage(price))
    cards = {}
    for asin, card in mentions:
        while card.mem_id not in edges and card.parent and len(named[card.parent.mem_id]) == 1:
            card = card.parent
        cards[card.mem_id] = asin, card
    for asin, card in cards.values():
        around = (cards.get(node.mem_id) for node in lineage(card) if node.mem_id != card.mem_id)
        if not any(outer and outer[0] == asin for outer in around):
            yield asin, card


def _listed(carousel: LexborNode) -> list[str]:
    """All of a carousel's products. Its markup holds cards for the first few only."""
    with suppress(ValueError, LookupError, TypeError):
        entries = json.loads(attribute(carousel, "data-a-carousel-options"))["ajax"]["id_list"]
        return [asin for entry in entries if (asin := listed_asin(entry))]
    return []


def listed_asin(entry: object) -> str:
    """An entry in Amazon's lists is an object with an `id`, that object as a JSON string, or "ASIN:"."""
    if isinstance(entry, str) and entry.startswith("{"):
        with suppress(ValueError):
            entry = json.loads(entry)
    code = str(entry.get("id") if isinstance(entry, dict) else entry).partition(":")[0]
    return code if ASIN.fullmatch(code) else ""
