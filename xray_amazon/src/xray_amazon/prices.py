"""Find the price to pay among list prices, unit prices and the prices of other offers."""

from __future__ import annotations

import re
from collections.abc import Iterable
from itertools import pairwise
from typing import TYPE_CHECKING

from xray_amazon.markup import Region, attribute, lineage, text_of
from xray_core import Price, parse_price, read_price

if TYPE_CHECKING:
    from selectolax.lexbor import LexborHTMLParser, LexborNode

# Older layouts style the price to pay like a list price, and mark it with apexPriceToPay.
_NOT_TO_PAY = (
    ".a-text-price:not(.apexPriceToPay), [data-a-strike=true], .a-text-strike, del, s, strike, "
    ".basisPrice, .pricePerUnit, [data-cy=secondary-offer-recipe], [data-cy=delivery-recipe]"
)
_NOT_CHOSEN = (
    '[style*="display:none"], [style*="display: none"], .aok-hidden, .a-hidden, .a-price-range, '
    "#buyBoxAccordion > .a-box:not(.a-accordion-active)"
)
# Best first. Each is tied to the offer's own box, since variants and carousels use the same classes.
_OFFER = (
    "[id^=corePriceDisplay_] .priceToPay",
    "[id^=corePrice_] .a-price",
    "#apex_desktop .priceToPay, #apex_desktop .apexPriceToPay",
    "#buybox .priceToPay, #buybox .offer-price, #buybox #price, #kindle-price",
    "#priceblock_dealprice, #priceblock_saleprice, #priceblock_ourprice, #price_inside_buybox",
    "#tmmSwatches .selected .slot-price > span, #tmmSwatches .selected .a-color-price",
)
_TOTALS = ".a-button-text, [class*=total-amount], [class*=total-price]"  # of a bundle
_OFFERS_IN_WORDS = "[data-cy=price-recipe], [data-cy=secondary-offer-recipe]"
_MONEY_OFF = re.compile(
    r"\b(off|save|coupon|cupom|cupón|promo\w*|rabatt|spare\w*|desc[ou]\w*nto|sconto|réduction|korting)\b"
    r"|クーポン|割引",
    re.IGNORECASE,
)
_BARE = re.compile(r"[\d.,\s]*")
_ON_A_CARD = (".a-price", "[class*=price i], [id*=price i]")


def offer_price(dom: LexborHTMLParser, currency: str) -> Price | None:
    """What a product page asks for the variant and the purchase option that are selected."""
    skipped = Region(dom, f"{_NOT_TO_PAY}, {_NOT_CHOSEN}")
    if any(notice not in skipped for notice in dom.css("#outOfStock")):
        return None
    return _first((node for each in _OFFER for node in dom.css(each) if node not in skipped), currency)


def card_price(card: LexborNode, currency: str) -> Price | None:
    skipped = Region(card, f"{_NOT_TO_PAY}, {_TOTALS}")
    nodes = (node for each in _ON_A_CARD for node in card.css(each))
    prices = (
        _read(node, currency) for node in nodes if node not in skipped and not node.css_first(_NOT_TO_PAY)
    )
    price = next(filter(None, prices), None) or _beside_former_price(card, skipped, currency)
    return price if price is None or price.amount else _price_to_buy(card, currency)


def _beside_former_price(card: LexborNode, skipped: Region, currency: str) -> Price | None:
    """In a comparison table, one box holds the price as plain text, a deal's badge and the list price."""
    boxes = (box for box in card.css(_ON_A_CARD[1]) if box not in skipped and not box.css_first(".a-price"))
    prices = (read_price(box, currency) for box in boxes if box.css_first(_NOT_TO_PAY))
    return next(filter(None, prices), None)


def _price_to_buy(card: LexborNode, currency: str) -> Price | None:
    """What is free with a membership has its price in a sentence, such as "Or $6.99 to buy"."""
    skipped = Region(card, ".a-price, [data-a-strike=true], .a-text-strike")
    for offer in card.css(_OFFERS_IN_WORDS):
        for node in offer.traverse(include_text=True):
            if node.is_text_node and node.parent and node.parent not in skipped:
                words = [] if _is_discount(node.parent, offer) else node.text().split()
                for text in (*words, *map(" ".join, pairwise(words))):
                    if not _BARE.fullmatch(text) and (price := parse_price(text, currency)) and price.amount:
                        return price
    return None


def _is_discount(node: LexborNode, offer: LexborNode) -> bool:
    """Whether the row around it offers money off, and not the product."""
    row = next(each for each in lineage(node) if each.tag == "div" or each.mem_id == offer.mem_id)
    return bool(_MONEY_OFF.search(text_of(node if row.css_first(".a-price") else row)))


def _first(nodes: Iterable[LexborNode], currency: str) -> Price | None:
    """Zero is a blank that a script was to fill, or the price for members."""
    return next((price for node in nodes if (price := _read(node, currency)) and price.amount), None)


def _read(node: LexborNode, currency: str) -> Price | None:
    if spoken := parse_price(text_of(node.css_first(".a-offscreen")), currency):
        return spoken
    if whole := node.css_first(".a-price-whole"):
        parts = (re.sub(r"\D", "", text_of(part)) for part in (whole, node.css_first(".a-price-fraction")))
        return parse_price(
            f"{text_of(node.css_first('.a-price-symbol'))} {'.'.join(filter(None, parts))}", currency
        )
    text = text_of(node)
    # amazon.in draws its currency sign with a style.
    if drawn := re.search(r"\bcurrency([A-Z]{3})\b", attribute(node.css_first("[class*=currency]"), "class")):
        return parse_price(text, drawn[1])
    return None if _BARE.fullmatch(text) else read_price(node, currency)
