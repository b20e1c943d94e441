"""How the stand-in shop shows its products."""

from __future__ import annotations

import json
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from urllib.parse import quote
from zlib import crc32

from babel.numbers import format_currency, get_currency_precision
from jinja2 import Environment, PackageLoader, StrictUndefined

from xray_amazon.brand_ads import brand_ad_id
from xray_amazon.marketplaces import Marketplace
from xray_core import Item, Response, Visitor

_TEMPLATES = Environment(
    loader=PackageLoader(__package__),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)


@dataclass(frozen=True)
class Card:
    """One product as one visitor sees it."""

    item: Item
    visitor: Visitor
    market: Marketplace

    @property
    def paid(self) -> bool:
        return self.item.fields.get("kind") == "ad"

    @property
    def asin(self) -> str:
        return self.item.id

    @property
    def brand(self) -> str:
        return self.item.title.partition(" ")[0].removesuffix(":")

    @property
    def headline(self) -> str:
        """A brand's ad is known by its words, so a copy of it in a long tail needs words of its own."""
        words = self.item.title.partition(": ")[2]
        return words if self.asin == brand_ad_id(self.brand, words) else f"{words} (offer {self.asin[-5:]})"

    @property
    def store_link(self) -> str:
        """Amazon's goes through an ad server on another host. This one must stay on loopback."""
        return (
            f"/sspa/{self.visitor.token()}/stores/page/{self.look:08X}/?store_ref=SB_{self.visitor.token()}"
        )

    @property
    def feedback(self) -> str:
        return json.dumps({"asin": self.asin, "encryptedMerchantId": f"A{self.brand.upper()}"})

    @property
    def link(self) -> str:
        path = f"/dp/{self.asin}/ref=pd_sim?pd_rd_r={self.visitor.token()}"
        return f"/sspa/click?spc={self.visitor.token()}&url={quote(path, safe='')}" if self.paid else path

    @property
    def price(self) -> str:
        return self._spelt(self.visitor.price(self.item))

    @property
    def zero(self) -> str:
        return self._spelt(Decimal(0))

    @property
    def list_price(self) -> str:
        return self._spelt(Decimal(self.item.fields["price"]) * Decimal("1.5"))

    @property
    def look(self) -> int:
        """A number from which the picture and the rating are made up."""
        return crc32(self.item.title.encode())

    def _spelt(self, amount: Decimal) -> str:
        # Roughly a yen to the cent, so that rounding does not swallow a mark-up.
        scale = 1 if get_currency_precision(self.market.currency) else 100
        return _spelt(str(amount * scale), self.market)


@cache
def _spelt(amount: str, market: Marketplace) -> str:
    return format_currency(amount, market.currency, locale=market.locale)


def id_list(cards: Iterable[Card]) -> str:
    return json.dumps({"ajax": {"id_list": [json.dumps({"id": card.asin}) for card in cards]}})


def render(template: str, status: int = 200, /, **values: object) -> Response:
    return Response(_TEMPLATES.get_template(f"{template}.html").render(id_list=id_list, **values), status)
