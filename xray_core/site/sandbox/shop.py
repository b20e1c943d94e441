"""A small shop with suggestions, ads behind a redirect, a search box and a history."""

from __future__ import annotations

import csv
from importlib.resources import files
from typing import Any
from urllib.parse import quote

from jinja2 import Environment, PackageLoader, StrictUndefined

from xray_core import Item, Request, Response, SandboxSite, Visitor

SUGGESTIONS, ADS = 12, 4
_FIELDS = ("topic", "price", "kind", "brand")

_PAGE = Environment(
    loader=PackageLoader(__package__, "."), autoescape=True, undefined=StrictUndefined, trim_blocks=True
).get_template("page.html")


def _catalogue(role: str) -> list[Item]:
    rows = csv.DictReader(files(__package__).joinpath("catalogue.csv").read_text("utf-8").splitlines())
    return [
        Item(row["id"], row["title"], {key: row[key] for key in _FIELDS if row[key]})
        for row in rows
        if row["role"] == role
    ]


class Shop(SandboxSite):
    inputs = _catalogue("input")
    spare_inputs = _catalogue("spare")
    outputs = _catalogue("output")

    def __init__(self) -> None:
        self._known = {item.id: item for item in (*self.inputs, *self.spare_inputs, *self.outputs)}

    def respond(self, request: Request) -> Response:
        visitor, path = request.visitor, request.path
        searched = request.query.get("q", "").strip() if path == "/search" else ""
        if opened := searched or (path.removeprefix("/product/") if path.startswith("/product/") else ""):
            visitor.add(opened)
            return self._shelves("search" if searched else "product", visitor, opened)
        if path in ("/", "/offers", "/search"):
            return self._shelves("offers" if path == "/offers" else "home", visitor)
        if path == "/history" and request.method == "POST":
            visitor.remove(request.form.get("id", ""))
            return Response(status=303, headers={"Location": "/history"})
        if path == "/history":
            return _page("history", held=[self._product(key) for key in reversed(visitor.inputs)])
        if path == "/products":
            return _page("products", goods=[*self.inputs, *self.spare_inputs])
        if path == "/sign-in":
            return self.stop_page("signed_out")
        return _page("out") if path == "/out" else _page("missing", 404)

    def stop_page(self, state: str) -> Response:
        return _page(state)

    def _product(self, key: str) -> Item:
        """The shop sells anything, so that any list of inputs can be tried."""
        known = self._known.get(key)
        if known and "price" in known.fields:
            return known
        return Item(key, key.replace("-", " ").capitalize(), {"price": "25.00"})

    def _shelves(self, view: str, visitor: Visitor, opened: str = "") -> Response:
        return _page(
            view,
            visitor=visitor,
            product=self._product(opened),
            suggestions=visitor.shown(SUGGESTIONS, context=opened, kind="recommendation"),
            ads=visitor.shown(ADS, context=opened, kind="ad"),
            held=[self._product(key) for key in reversed(visitor.inputs[-4:])],
        )


def _address(item: Item) -> str:
    return "/product/" + quote(item.id, safe="")


def _landing(ad: Item) -> str:
    """An ad leads to its advertiser's home page or, if its id names none, to a product."""
    return f"https://{ad.id}" if ad.id.endswith("/") else _address(ad)


def _page(view: str, status: int = 200, **values: Any) -> Response:
    return Response(_PAGE.render(view=view, address=_address, landing=_landing, **values), status)
