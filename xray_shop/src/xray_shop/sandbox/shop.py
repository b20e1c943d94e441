"""The sandbox's catalogue, and what it charges whom. Every address is served as `/?link=ADDRESS`."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from hashlib import sha256

from xray_core import Item, Request, Response, SandboxSite, Visitor, XRayError
from xray_shop.sandbox.pages import FORMS, basket_page, plain_page, product_page

SHOP = "https://larkfield.example"
PRODUCTS = ("Steel kettle", "Desk lamp", "Wool blanket", "Chef's knife", "Wall clock", "Oak stool")
TOPICS = ("baby", "camping", "fitness", "gardening", "luxury", "pets")
RANGES = ("starter kit", "gift box", "handbook")
EVERYDAY = ("Tea towels", "Door mat", "Candle set", "Coat hooks", "Storage jars")
CARDS = 4


class Shop(SandboxSite):
    """It stands in for the person's own links, if there are any."""

    switches = lasting_switches = ("bucket", "change", "fee", "notice")
    inputs = tuple(
        Item(f"https://{topic}-magazine.example/", f"A magazine on {topic}", {"topic": topic})
        for topic in TOPICS
    )

    def __init__(self, links: Sequence[str], switches: Mapping[str, str], basket: str = "") -> None:
        self._basket, self._fee = basket, _share(switches, "fee")
        self._bucket, self._change = _share(switches, "bucket"), _share(switches, "change")
        if (notice := switches.get("notice", "no")) not in ("yes", "no"):
            raise XRayError(f"The switch notice is {notice!r}. Give yes or no.")
        self._notice = notice == "yes"
        titles = {link: f"Stand-in for product {number}" for number, link in enumerate(links, 1)}
        titles = titles or {_link(title): title for title in PRODUCTS}
        self._products = {
            link: Item(link, title, {"price": f"{24 + 13 * index}.50", "form": FORMS[index % len(FORMS)]})
            for index, (link, title) in enumerate(titles.items())
        }
        targeted = {f"{topic.title()} {kind}": topic for topic in TOPICS for kind in RANGES}
        self.outputs = (
            *self._products.values(),
            *(
                Item(_link(title), title, {"topic": topic, "kind": "recommendation"})
                for title, topic in targeted.items()
            ),
            *(Item(_link(title), title, {"kind": "recommendation"}) for title in EVERYDAY),
        )
        self.defaults = {"products": "\n".join(self._products)}

    def respond(self, request: Request) -> Response:
        visitor, link = request.visitor, request.query.get("link", "")
        if not link:
            return Response(plain_page("Welcome", "<h1>Welcome</h1>"), 200 if request.path == "/" else 404)
        if request.method == "POST" and link in self._products:
            visitor.note("basket", f"{visitor.notes.get('basket', '')} {link}")
            return self._basket_of(visitor)
        if link == self._basket:
            return self._basket_of(visitor)
        if not (product := self._products.get(link)):
            visitor.add(link)
            return Response(
                plain_page("An article", "<h1>An article</h1><p>Its trackers noted the visit.</p>")
            )
        cards = [
            (f"{item.id}?ref={visitor.token()}", item.title)
            for item in visitor.shown(CARDS, kind="recommendation")
        ]
        page = product_page(product, self._price(product, visitor), cards, notice=self._notice)
        cookie = {"Set-Cookie": f"experiment={'b' if _is_in_bucket(visitor) else 'a'}; Path=/"}
        return Response(page, headers=cookie if self._bucket else {})

    def stop_page(self, state: str) -> Response:
        if state == "captcha":
            return Response(plain_page("One moment", "<h1>Please confirm that you are not a robot</h1>"))
        return super().stop_page(state)

    def _basket_of(self, visitor: Visitor) -> Response:
        held = [self._products[link] for link in visitor.notes.get("basket", "").split()]
        goods = [(product.title, self._price(product, visitor)) for product in held]
        fee = sum(price for _, price in goods) * self._fee * _is_in_bucket(visitor)
        return Response(basket_page(goods, round(fee, 2)))

    def _price(self, product: Item, visitor: Visitor) -> Decimal:
        price = visitor.price(product) * (1 + self._bucket * _is_in_bucket(visitor))
        # An item that nobody is targeted with drifts alike for all, so it tells the time.
        is_on_sale = visitor.price(Item(f"{product.id} clock", fields={"price": "1000"})) < 1000
        return round(price * (1 - self._change * is_on_sale), 2)


def _link(title: str) -> str:
    return f"{SHOP}/products/{re.sub('[^a-z]+', '-', title.lower())}"


def _is_in_bucket(visitor: Visitor) -> bool:
    return sha256(visitor.name.encode()).digest()[0] % 2 == 1


def _share(switches: Mapping[str, str], name: str) -> Decimal:
    if not re.fullmatch(r"0|0?\.[0-9]+", text := switches.get(name, "0")):
        raise XRayError(f"The switch {name} is {text!r}. Give a share of the price, such as 0.12.")
    return Decimal(text)
