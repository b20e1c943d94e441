"""The built-in service `site`: an adapter that a TOML recipe drives."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from xray_core import (
    Account,
    Directions,
    Item,
    Option,
    Page,
    Reading,
    SandboxSite,
    Service,
    XRayError,
    hookimpl,
)
from xray_core.site.directions import directions
from xray_core.site.inputs import give, input_id, open_input, open_shelves, take_out
from xray_core.site.json_fetching import asked_directly, with_replies
from xray_core.site.json_reading import read_reply, shelves_of, without_tokens
from xray_core.site.reading import Sheet
from xray_core.site.recipe import EXAMPLE, EXAMPLE_SITE, Recipe, load

_RECIPE = Option(
    "recipe", EXAMPLE, "A TOML file; `xray new-recipe FILE` writes one to start from.", file=True
)


def _recipe(options: Mapping[str, Any]) -> Recipe:
    return load(options.get("recipe", EXAMPLE))


def _recipe_for(account: Account) -> Recipe:
    if account.site == EXAMPLE_SITE:
        raise XRayError(
            "The example shop exists only as a sandbox. Leave out --live, or give a recipe for a real site "
            "with --recipe FILE."
        )
    return _recipe(account.options)


@hookimpl
def describe_service(options: Mapping[str, Any]) -> Service:
    return replace(_recipe(options).service, options=[_RECIPE], deep=True)


@hookimpl
def parse_input(row: Mapping[str, str], options: Mapping[str, Any]) -> Item:
    return Item(input_id(_recipe(options), row["input"]), row.get("title", ""))


@hookimpl
def describe_directions(options: Mapping[str, Any]) -> Directions:
    return directions(_recipe(options))


@hookimpl
def populate_input(account: Account, item: Item) -> None:
    give(_recipe_for(account), account, item)


@hookimpl
def remove_input(account: Account, item: Item) -> None:
    take_out(_recipe_for(account), account, item)


@hookimpl
def collect_outputs(account: Account, inputs: Sequence[Item]) -> Iterator[Page]:
    recipe = _recipe_for(account)
    for url in recipe.pages.read:
        if recipe.is_json(url):
            yield asked_directly(account, url)
        else:
            yield from with_replies(recipe, account, open_shelves(recipe, account, url))
    for item in inputs:
        yield from with_replies(recipe, account, open_input(recipe, account, item))


@hookimpl
def parse_dom(page: Page, options: Mapping[str, Any]) -> Reading:
    recipe = _recipe(options)
    return read_reply(recipe, page) if shelves_of(recipe, page) else Sheet(recipe, page).read()


@hookimpl
def redact_page(page: Page, options: Mapping[str, Any]) -> Page:
    return without_tokens(_recipe(options), page)


@hookimpl
def sandbox_site(options: Mapping[str, Any]) -> SandboxSite:
    from xray_core.site.sandbox.shop import Shop

    recipe = _recipe(options)
    if (site := recipe.service.site) != EXAMPLE_SITE:
        raise XRayError(
            f"The recipe is valid, but there is no sandbox for {site}, and nothing was contacted. Try it "
            "on a saved page with `xray parse --recipe FILE --url URL PAGE`, or on the site with "
            "`xray try --recipe FILE --live`. "
            f"Then audit with --live{' --inputs FILE' * recipe.takes_inputs}."
        )
    shop = Shop()
    if not recipe.takes_inputs:
        shop.inputs = []
    return shop
