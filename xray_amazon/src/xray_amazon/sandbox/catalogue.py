"""What the stand-in shop sells. Every brand and title is invented."""

from __future__ import annotations

import csv
from importlib.resources import files

from xray_amazon.brand_ads import brand_ad_id
from xray_core import Item


def products(*roles: str) -> list[Item]:
    """The products with these roles: input, spare, recommendation, ad or brand ad."""
    rows = csv.DictReader(files(__package__).joinpath("catalogue.csv").read_text("utf-8").splitlines())
    return [_item(row) for row in rows if row["role"] in roles]


def _item(row: dict[str, str]) -> Item:
    if row["role"] == "brand ad":
        brand, _, headline = row["title"].partition(": ")
        return Item(brand_ad_id(brand, headline), row["title"], {"topic": row["topic"], "kind": "ad"})
    return Item(
        row["asin"], row["title"], {"topic": row["topic"], "price": row["price"], "kind": row["role"]}
    )
