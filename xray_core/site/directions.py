"""A recipe as directions for a person."""

from __future__ import annotations

from functools import partial
from urllib.parse import parse_qsl, urljoin, urlsplit

from xray_core import Cards, Directions, Item
from xray_core.site.addresses import matches
from xray_core.site.recipe import Recipe, Shelf


def directions(recipe: Recipe) -> Directions:
    addresses, page = recipe.addresses, recipe.pages.read[0]
    in_template = [name for name, _ in parse_qsl(urlsplit(addresses.template).query)]
    return Directions(
        step=partial(_step, recipe) if recipe.takes_inputs else None,
        page=urljoin(addresses.site, page),
        cards=[_cards(shelf) for shelf in recipe.shelves if _stands_on(shelf, addresses.tidy(page))],
        currency=recipe.currency or "",
        keep=[*addresses.keep, *in_template],
        trim=[pattern.pattern for pattern in addresses.trim],
        redirects=[redirect.parameter for redirect in addresses.redirects],
        identify=addresses.id_of,
    )


def _step(recipe: Recipe, item: Item) -> tuple[str, str]:
    """Where the recipe presses buttons, only the investigator can put that into words."""
    giving, site = recipe.input, recipe.addresses.site
    if giving.search:
        return f"Search for “{item.id}”", urljoin(site, giving.search.page)
    link = urljoin(site, recipe.addresses.of_input(item.id) if recipe.addresses.template else "/")
    return "" if giving.steps or giving.submit else f"Open “{item.title or item.id}”", link


def _stands_on(shelf: Shelf, address: str) -> bool:
    places = (address, address.partition("?")[0])
    return not shelf.on or any(matches(place, on) for place in places for on in shelf.on)


def _cards(shelf: Shelf) -> Cards:
    return Cards(
        shelf.item,
        shelf.kind,
        id=shelf.id,
        link=shelf.link,
        title=shelf.title,
        price=shelf.price,
        attributes=shelf.attributes,
    )
