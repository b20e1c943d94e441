"""Read a JSON reply as a recipe says."""

from __future__ import annotations

import json
from dataclasses import replace
from decimal import Decimal
from urllib.parse import urlsplit

from xray_core import Output, Page, Price, Reading, parse_price
from xray_core.site.json_shelves import JsonShelf, at
from xray_core.site.reading import LONGEST_TITLE, Unmatched, unmatched
from xray_core.site.recipe import Recipe

_GUARD = ")]}'"  # that some sites put before their JSON
_DEAREST = 10**15


def shelves_of(recipe: Recipe, page: Page) -> list[JsonShelf]:
    """None for a page that is no reply. A saved one may have no address."""
    if page.url:
        return [shelf for shelf in recipe.json_shelves if shelf.reads(page.url)]
    return list(recipe.json_shelves) if page.body.lstrip().startswith(("{", "[", _GUARD)) else []


def without_tokens(recipe: Recipe, page: Page) -> Page:
    """A call's query often holds a token, so only the parameters that the recipe names are kept."""
    if not (shelves := shelves_of(recipe, page)):
        return page
    url, named = urlsplit(page.url), "&".join(shelf.address.partition("?")[2] for shelf in shelves)
    kept = [pair for pair in url.query.split("&") if f"{pair.partition('=')[0]}=" in named]
    shorter = replace(page, url=url._replace(query="&".join(kept)).geturl())
    return shorter if shelves_of(recipe, shorter) == shelves else page


def read_reply(recipe: Recipe, page: Page) -> Reading:
    try:
        source = page.body.lstrip().removeprefix(_GUARD).removeprefix(",")
        reply = json.loads(source, parse_float=Decimal, strict=False)
    except ValueError:
        return Reading(
            "unrecognised", note="The recipe expects JSON at this address, and it is not whole JSON."
        )
    reader, shelves = _Reader(recipe, reply), shelves_of(recipe, page)
    try:
        outputs = [output for shelf in shelves for output in reader.outputs(shelf)]
        if not any(reader.has_list(shelf) for shelf in shelves):
            raise Unmatched(unmatched(f"{shelves[0].key}.item", shelves[0].item, "in the reply"))
    except Unmatched as error:
        return Reading("unrecognised", note=str(error))
    return Reading(
        "ok" if outputs else "empty", outputs, note=" ".join(reader.notes), selectors=reader.matched
    )


class _Reader:
    def __init__(self, recipe: Recipe, reply: object) -> None:
        self._recipe, self._reply = recipe, reply
        self.notes: list[str] = []
        self.matched: dict[str, bool] = {}

    def has_list(self, shelf: JsonShelf) -> bool:
        """An empty list is the site's word that it has none to show."""
        is_spread = shelf.item.split(".").count("*") > 0
        start = shelf.item.partition("*")[0].rstrip(".")
        return any(isinstance(each, list | dict) for each in at(self._reply, shelf.item)) or (
            is_spread and [] in list(at(self._reply, start))
        )

    def outputs(self, shelf: JsonShelf) -> list[Output]:
        if not (shelf.optional or self.has_list(shelf)):
            raise Unmatched(unmatched(f"{shelf.key}.item", shelf.item, "in the reply"))
        found = [each if isinstance(each, list) else [each] for each in at(self._reply, shelf.item)]
        items = [item for each in found for item in each if isinstance(item, dict)]
        self.matched[f"the recipe's {shelf.key}.item ({shelf.item})"] = bool(items)
        if not items and any(each not in ([], [None]) for each in found):
            raise Unmatched(f"The recipe's {shelf.key}.item ({shelf.item}) leads to no JSON objects.")
        return self._described(shelf, items) if items else []

    def _described(self, shelf: JsonShelf, items: list[dict[str, object]]) -> list[Output]:
        inside = f"in {shelf.key}.item"
        for key in ("id", "link", "title", "price"):
            if (path := getattr(shelf, key)) and not any(_text(item, path) for item in items):
                raise Unmatched(unmatched(f"{shelf.key}.{key}", path, inside))
        optional = {f"attributes.{name}": path for name, path in shelf.attributes.items()}
        for key, path in (optional | ({"ad": shelf.ad} if shelf.ad else {})).items():
            there = any(True for item in items for _ in at(item, path))
            self.matched[f"the recipe's {shelf.key}.{key} ({path})"] = there
        outputs = [self._output(shelf, item, place) for place, item in enumerate(items, 1)]
        if nameless := sum(not output.id for output in outputs):
            self.notes.append(f"Left out, for want of an id: {nameless} of {len(outputs)} {inside}.")
        if shelf.price and not any(output.price for output in outputs):
            self.notes.append(f"The recipe's {shelf.key}.price ({shelf.price}) gives no price. Narrow it.")
        if nameless == len(outputs):
            raise Unmatched(f"The recipe's {shelf.key}.link ({shelf.link}) gives no id {inside}.")
        return [output for output in outputs if output.id]

    def _output(self, shelf: JsonShelf, item: object, place: int) -> Output:
        key = self._recipe.addresses.id_of(_text(item, shelf.link)) if shelf.link else _text(item, shelf.id)
        is_ad = shelf.ad and any(each and each not in ("0", "false") for each in at(item, shelf.ad))
        said = {name: _text(item, path)[:LONGEST_TITLE] for name, path in shelf.attributes.items()}
        return Output(
            key,
            _text(item, shelf.title)[:LONGEST_TITLE],
            "ad" if is_ad else shelf.kind,
            price=self._price(next(at(item, shelf.price), None)) if shelf.price else None,
            position=place,
            attributes={"shelf": shelf.name, **said},
        )

    def _price(self, value: object) -> Price | None:
        """A JSON number has a decimal point, whatever the currency's own way of writing."""
        if isinstance(value, int | Decimal) and not isinstance(value, bool):
            return Price(Decimal(value), self._recipe.currency) if 0 <= value < _DEAREST else None
        return parse_price(value, self._recipe.currency) if isinstance(value, str) else None


def _text(item: object, path: str) -> str:
    """Several values are joined with commas."""
    found = [each if isinstance(each, list) else [each] for each in at(item, path)] if path else []
    values = [value for each in found for value in each if isinstance(value, str | int | Decimal)]
    return ", ".join(filter(None, (" ".join(str(value).split()) for value in values)))
