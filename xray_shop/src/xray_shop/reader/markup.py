"""What a page tells search engines about its product. It may be stale, or not meant for this visitor."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal
from html import unescape
from typing import Any

from selectolax.lexbor import LexborHTMLParser

from xray_core import parse_price

Thing = dict[str, Any]
_PRODUCTS = re.compile(r"Product(Group|Model)?|IndividualProduct|Book|Vehicle|Car", re.IGNORECASE)
_OTHER_PRODUCTS = frozenset({"isRelatedTo", "isSimilarTo", "itemListElement", "isAccessoryOrSparePartFor"})
_SOLD_OUT = re.compile(r"out.?of.?stock|sold.?out|discontinued|^oos$", re.IGNORECASE)
_ON_SALE = re.compile(r"in.?stock|limited.?availability|online.?only", re.IGNORECASE)


@dataclass(frozen=True)
class Offer:
    amount: Decimal
    name: str = ""
    in_stock: bool | None = None


@dataclass
class Markup:
    is_product: bool = False
    name: str = ""
    currency: str | None = None
    offers: list[Offer] = field(default_factory=list)
    list_prices: set[Decimal] = field(default_factory=set)
    conditional_prices: set[Decimal] = field(default_factory=set)  # for members, or by the unit

    @property
    def prices(self) -> set[Decimal]:
        return {offer.amount for offer in self.offers}


def read_markup(dom: LexborHTMLParser, title: str) -> Markup:
    """`title` is the page's, and tells its own product from others that it describes."""
    markup = Markup()
    products = list(_products(_things(dom), 0))
    fits = [likeness(_text(product.get("name")), title) for product in products]
    # Many products of which none is the page's own make a list.
    if products and (max(fits) > 0.2 or len(products) <= 2):
        for product, fit in zip(products, fits, strict=True):
            if fit == max(fits):
                markup.is_product = True
                markup.name = markup.name or _text(product.get("name"))
                _add_offers(markup, product, "", 0)
    if not markup.offers:
        _add_stray_price(markup, dom)
    _add_open_graph(markup, dom)
    return markup


def likeness(one: str, other: str) -> float:
    """From 0 to 1, by shared pairs of letters, which also suits scripts that have no spaces."""
    ours, theirs = (set(re.findall(r"(?=(\w\w))", text[:300].lower())) for text in (one, other))
    return 2 * len(ours & theirs) / (len(ours) + len(theirs) or 1)


def meta(dom: LexborHTMLParser, *names: str) -> str:
    node = dom.css_first(",".join(f'meta[property="{name}"],meta[name="{name}"]' for name in names))
    return (node.attrs.get("content") or "").strip() if node else ""


def _things(dom: LexborHTMLParser) -> list[Any]:
    scripts = [each for each in dom.css('script[type="application/ld+json"]') if "@type" in each.text()]
    has_microdata = dom.css_first("[itemscope] [itemprop*=rice], [itemscope][itemtype*=Product]")
    if not (scripts or has_microdata):
        return []
    # It takes half a second to import.
    from extruct.jsonld import JsonLdExtractor
    from extruct.w3cmicrodata import MicrodataExtractor

    things = []
    for script in scripts:
        with suppress(ValueError, RecursionError):  # one broken script must not hide the others
            things += JsonLdExtractor().extract(script.html)
    if has_microdata:
        slim = dom.clone()
        slim.strip_tags(["script", "style", "svg"])
        for prose in slim.css("[itemprop=review], [itemprop=description]:not(:has([itemprop]))"):
            del prose.attrs["itemprop"]
        with suppress(ValueError, RecursionError):
            things += MicrodataExtractor().extract(slim.html)
    return things


def _products(things: object, depth: int) -> Iterator[Thing]:
    for thing in _each(things) if depth < 5 else ():
        if "offers" in thing or any(map(_PRODUCTS.fullmatch, re.findall(r"\w+", str(thing.get("@type"))))):
            yield thing
        elif depth == 0 and "price" in thing:
            yield {"offers": thing}
        else:
            for key, value in thing.items():
                if key not in _OTHER_PRODUCTS:
                    yield from _products(value, depth + 1)


def _each(value: object) -> Iterator[Thing]:
    """The things in a value, with microdata in the form of JSON-LD."""
    for thing in value if isinstance(value, list) else [value]:
        if isinstance(thing, dict):
            properties = thing.get("properties")
            yield {"@type": thing.get("type"), **properties} if isinstance(properties, dict) else thing


def _add_offers(markup: Markup, thing: Thing, name: str, depth: int) -> None:
    markup.currency = markup.currency or _code(_text(thing.get("priceCurrency")))
    for statement in (thing, *_each(thing.get("priceSpecification"))):
        markup.currency = markup.currency or _code(_text(statement.get("priceCurrency")))
        amount = _amount(_text(statement.get("price") or statement.get("lowPrice")), markup.currency)
        if not amount:
            continue
        if re.search("List|Strikethrough|MSRP|SRP", _text(statement.get("priceType"))):
            markup.list_prices.add(amount)
        elif "validForMemberTier" in statement or "referenceQuantity" in statement:
            markup.conditional_prices.add(amount)
        else:
            markup.offers.append(Offer(amount, name, _in_stock(_text(thing.get("availability")))))
    for part in (*_each(thing.get("offers")), *_each(thing.get("hasVariant"))) if depth < 4 else ():
        _add_offers(markup, part, _text(part.get("name")) or name, depth + 1)


def _add_stray_price(markup: Markup, dom: LexborHTMLParser) -> None:
    """Much microdata is outside any product, or in an older vocabulary. Several prices make a list."""
    for node in dom.css("[itemprop=priceCurrency], [itemprop=currency]")[:1]:
        markup.currency = markup.currency or _code(_text(node.attrs.get("content") or node.text()))
    nodes = dom.css('[itemprop=price], [itemprop=lowPrice], [property=price], [property="schema:price"]')
    amounts = {_amount(_text(node.attrs.get("content") or node.text()), markup.currency) for node in nodes}
    if len(amounts) == 1 and (amount := amounts.pop()):
        markup.offers.append(Offer(amount))


def _add_open_graph(markup: Markup, dom: LexborHTMLParser) -> None:
    markup.currency = markup.currency or _code(meta(dom, "product:price:currency", "og:price:currency"))
    stated = meta(dom, "product:sale_price:amount") or meta(dom, "product:price:amount", "og:price:amount")
    amount = _amount(stated, markup.currency)
    if amount and not markup.offers:  # it is often the cheapest variant's
        in_stock = _in_stock(meta(dom, "product:availability", "og:availability"))
        markup.offers.append(Offer(amount, in_stock=in_stock))
    markup.is_product |= bool(amount) or meta(dom, "og:type").lower() in ("product", "og:product")


def _text(value: object) -> str:
    if isinstance(value, list):
        value = value[0] if value else ""
    return " ".join(unescape(str(value)).split()) if isinstance(value, str | int | float) else ""


def _code(text: str) -> str | None:
    return text.upper() if re.fullmatch("[A-Za-z]{3}", text) else None


def _amount(text: str, currency: str | None) -> Decimal | None:
    if re.fullmatch(r"\d{1,12}\.\d{4,}", text):  # as computed, before it was rounded to be shown
        return round(Decimal(text), 2)
    price = parse_price(text, currency)
    return price.amount if price else None


def _in_stock(availability: str) -> bool | None:
    return False if _SOLD_OUT.search(availability) else True if _ON_SALE.search(availability) else None
