"""The sandbox's product pages. Each form hides the price to pay among other sums in its own way."""

from __future__ import annotations

import json
from collections.abc import Sequence
from decimal import Decimal
from html import escape

from xray_core import Item
from xray_shop.links import stand_in

FORMS = ("plain", "stale", "list", "member", "raised", "script")
NOTICE = "THIS PRICE WAS SET BY AN ALGORITHM USING YOUR PERSONAL DATA"
_STYLE = (
    "body{font:16px sans-serif;max-width:50em;margin:1em auto}.price{font-size:1.6em}"
    "ul{display:flex;gap:1em;padding:0;list-style:none}li{flex:1;border:1px solid #ccc;padding:.5em}"
)


def plain_page(title: str, content: str, head: str = "") -> str:
    return (
        f'<!doctype html><html lang="en-US"><meta charset="utf-8"><title>{escape(title)} | Larkfield</title>'
        f"<style>{_STYLE}</style>{head}<header>Larkfield: free shipping over $50.00</header>{content}"
    )


def product_page(
    product: Item, price: Decimal, neighbours: Sequence[tuple[str, str]], *, notice: bool
) -> str:
    form, ordinary = product.fields["form"], Decimal(product.fields["price"])
    cards = "".join(
        f'<li><h3><a href="{escape(link)}">{escape(title)}</a></h3>'
        f'<span class="price">${len(title)}.99</span></li>'
        for link, title in neighbours
    )
    return plain_page(
        product.title,
        f"<main><div><h1>{escape(product.title)}</h1>{_price(form, price, ordinary)}"
        + f"<p><small>{NOTICE}</small></p>" * notice
        + "<p>In stock</p><p>Delivery: $4.95</p>"
        + f'<form method="post" action="{escape(stand_in(product.id))}">'
        + "<button>Add to cart</button></form></div></main>"
        + f"<section><h2>More for you</h2><ul>{cards}</ul></section>",
        "" if form == "plain" else _markup(product.title, ordinary),
    )


def basket_page(goods: Sequence[tuple[str, Decimal]], service_fee: Decimal) -> str:
    if not goods:
        return plain_page("Basket", "<h1>Your basket is empty</h1>")
    subtotal = sum(price for _, price in goods)
    fees = [("Shipping", Decimal("4.95")), *[("Service fee", service_fee)] * bool(service_fee)]
    rows = [*goods, ("Subtotal", subtotal), *fees, ("Total", subtotal + sum(price for _, price in fees))]
    table = "".join(f"<tr><th>{escape(label)}</th><td>${price}</td></tr>" for label, price in rows)
    return plain_page("Basket", f'<h1>Basket</h1><table>{table}</table><a href="/checkout">Checkout</a>')


def _price(form: str, price: Decimal, ordinary: Decimal) -> str:
    tag = f'<span class="price">${price}</span>'
    if form == "list":
        return f"<p><del>${ordinary * 2}</del> {tag} <span>You save ${ordinary * 2 - price}</span></p>"
    if form == "member":
        return f'<p>Club members: <b class="price">${ordinary * 7 / 10:.2f}</b></p><p>{tag}</p>'
    if form == "raised":
        dollars, cents = str(price).split(".")
        return f'<p class="price">${dollars}<sup>{cents}</sup></p><p>or ${price / 12:.2f}/month</p>'
    if form == "script":
        return f'<p class="price"></p><script>document.querySelector(".price").append("${price}")</script>'
    return f"<p>{tag}</p>"


def _markup(title: str, ordinary: Decimal) -> str:
    """It keeps the ordinary price, whatever the visitor is shown."""
    offer = {"@type": "Offer", "price": str(ordinary), "priceCurrency": "USD"}
    text = json.dumps({"@type": "Product", "name": title, "offers": offer}).replace("<", "\\u003c")
    return f'<script type="application/ld+json">{text}</script>'
