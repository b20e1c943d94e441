"""Put one product in the basket, and read the basket's fees and total. Nothing here goes on to checkout."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any
from urllib.parse import urljoin, urlsplit

from selectolax.lexbor import LexborHTMLParser, LexborNode

from xray_core import Account, Output, Page, Price, Reading, Subject, XRayError
from xray_shop.links import site_of, tidy
from xray_shop.reader.amounts import find_amounts
from xray_shop.reader.basket import read_basket
from xray_shop.reader.landmarks import Landmarks
from xray_shop.reader.layout import Layout
from xray_shop.reader.words import any_of

# Only words that name the basket. "Buy" may skip it, and place an order.
_ADDS = any_of(
    r"add to (\w+ )?(cart|basket|bag|trolley)|in den (warenkorb|einkaufswagen)|au panier|al carr(it)?o"
    r"|a la (cesta|bolsa)|ao carrinho|al carrello|in winkel(wagen|mand)\w*|do koszyka|do košíku|kosárba"
    r"|în coș|sepete ekle|læg i kurv|i varukorg\w*|ostoskoriin|в корзину",
    "カートに|加入購物車|加入购物车|장바구니",
)
_GOES_FURTHER = re.compile(r"check.?out|\b(buy|pay|order|kasse|kaufen|acheter|comprar)\b", re.IGNORECASE)
_CHECKOUT = re.compile(r"/(check-?outs?|kasse|payment)\b(?!/(cart|basket)\b)", re.IGNORECASE)
_NAMING = ("id", "name", "class", "type", "value", "action", "href")
_NO_SUM = (
    "It shows no sum of a basket. Check its link, and that the first product can be added with one press "
    "of a button, with no size or colour to choose."
)


@dataclass(frozen=True)
class Button:
    selector: str
    sends_a_form: bool


def basket_link(options: Mapping[str, Any]) -> str:
    if not (given := options.get("basket", "")):
        return ""
    link = tidy(urljoin(site_of(options), given) if given.startswith("/") else given)
    if not link or _CHECKOUT.search(urlsplit(link).path):
        raise XRayError(
            "The option basket must be the link of the page that shows the basket, such as /cart or "
            "https://shop.example/basket. XRay never opens a checkout."
        )
    return link


def button_for(page: Page) -> Button | None:
    """The button that puts this product, and no other, in the basket, if it can be named beyond doubt."""
    dom = page.dom()
    layout = Layout(dom)
    title = dom.css_first("title")
    landmarks = Landmarks(layout, find_amounts(layout, None), page.url, [title.text() if title else ""])
    for box in landmarks.buttons:
        label = (layout.text_of(box) or box.attributes.get("value") or "").lower()
        if not _ADDS.search(label) or _GOES_FURTHER.search(label):
            continue
        form = next((each.node for each in box.upwards() if each.tag == "form"), None)
        targets = [
            box.attributes.get("href"),
            box.attributes.get("formaction"),
            form and form.attrs.get("action"),
        ]
        selector = " ".join(_named(node) for node in (form, box.node) if node)
        is_first = (first := dom.css_first(selector)) is not None and first.mem_id == box.node.mem_id
        if is_first and not any(_CHECKOUT.search(target or "") for target in targets):
            return Button(selector, bool(form) and box.tag != "a" and box.attributes.get("type") != "button")
    return None


def add_to_basket(account: Account, page: Page, button: Button) -> None:
    if button.sends_a_form:
        account.submit(page, button.selector)
    elif account.browser:
        account.click(button.selector)


def basket_reading(dom: LexborHTMLParser, link: str) -> Reading:
    subject, basket = Subject(link, "Basket", trackable=False), read_basket(dom, link)
    price = basket and (basket.total or basket.subtotal)
    if not (basket and price and (basket.subtotal or price).amount):
        return Reading("unrecognised", subject=subject, note=_NO_SUM)
    name = "total" if basket.total else "subtotal"
    outputs = [Output(f"{link}#{name}", f"Basket {name}", "total", price=price, anchor=basket.anchor)]
    for fee in basket.fees:
        if fee.price.amount:  # so that a fee which only some pay is found as shown to only some
            label = re.sub(r"\s*\(.*?\)", "", fee.label)
            size = Price(abs(fee.price.amount), fee.price.currency)
            outputs.append(
                Output(f"{link}#{fee.kind}:{label.lower()}", f"{label} (basket)", "fee", price=size)
            )
    note = ""
    if not basket.total:
        note = "The basket shows no total, so the shop may add fees at its checkout."
    elif basket.subtotal and not basket.adds_up:
        note = "The basket's rows do not add up to its total, so a fee may have been missed."
    return Reading("ok", outputs, subject=subject, note=note)


def _named(node: LexborNode) -> str:
    """By what it is and not by where, as a script may have moved things since the page was read."""
    said = [(name, node.attrs.get(name)) for name in _NAMING]
    plain = [(name, text) for name, text in said if text and text.isprintable()]
    exact = (f"[{name}={json.dumps(text, ensure_ascii=False)}]" for name, text in plain)
    return f"{node.tag}{''.join(exact)}"
