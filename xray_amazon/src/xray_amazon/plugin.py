"""The hooks."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any
from urllib.parse import urlencode

from xray_amazon import holdings
from xray_amazon.asins import read_product
from xray_amazon.browsing import open_whole
from xray_amazon.directions import directions
from xray_amazon.marketplaces import MARKETPLACES, marketplace_of
from xray_amazon.pages import read_page
from xray_amazon.scrubbing import scrub
from xray_core import Directions, Item, Option, Page, Reading, Service, XRayError, consent_doubt, hookimpl

if TYPE_CHECKING:
    from xray_core import Account, SandboxSite

OPTIONS = (
    Option("marketplace", "amazon.com", "The shop to audit.", choices=tuple(MARKETPLACES)),
    Option(
        "action", "view", "View each product, or also put it on the wish list.", choices=("view", "wishlist")
    ),
    Option(
        "signed_in",
        False,
        "Pause an account that Amazon stops greeting. Implied by action=wishlist.",
        adjustable=True,
    ),
    Option(
        "accept",
        "none",
        "Your answer to the cookie banner of European shops.",
        choices=("none", "all", "necessary"),
    ),
    Option("search", "", "Search terms, separated by commas. Every visit reads the results of each."),
    Option("product_pages", 2, "How many of its own products an account opens in each visit."),
    Option("dwell", 5.0, "Seconds to stay on a product's page when it is placed."),
    Option("verify", True, "Check that each product reached the browsing history or the wish list."),
    Option(
        "remove_button",
        "[name*=remove i], [data-action*=remove i] input, [class*=remove i] input, button[class*=remove i]",
        "CSS selector of the remove button on a card of the browsing history.",
        adjustable=True,
    ),
)


@hookimpl
def describe_service(options: Mapping[str, Any]) -> Service:
    options = {**{option.name: option.default for option in OPTIONS}, **options}
    listing = options["action"] == "wishlist"
    caveats = {
        "Each product on a wish list was also viewed, so a finding may follow from either.": listing,
        "Products were not checked to have reached the accounts.": not options["verify"],
        "Every account also made the same searches, which Amazon may have used.": _search_terms(options),
    }
    return Service(
        "Amazon",
        input_kind="product",
        input_verb="wish-listed" if listing else "viewed",
        site=f"https://www.{options['marketplace']}",
        hosts=[host for shop in MARKETPLACES for host in (shop, f"www.{shop}")],
        pace=8,
        coverage=0.85,  # the XRay paper measured over 0.8
        contexts=options["product_pages"],
        needs_browser=True,
        columns=("asin", "isbn", "asin/isbn", "url", "link", "product"),
        options=OPTIONS,
        caveats=[caveat for caveat, applies in caveats.items() if applies],
        pages_per_input=1 + listing + options["verify"],
        seconds_per_input=options["dwell"],
        pages_per_visit=1 + len(_search_terms(options)),
    )


@hookimpl
def parse_input(row: Mapping[str, str], options: Mapping[str, Any]) -> Item:
    asin, name = read_product(row["input"], options["marketplace"])
    shop = marketplace_of(row.get("website", "").lower())  # an order history covers every shop
    if shop and shop != options["marketplace"]:
        raise XRayError(
            f"{asin} was ordered on {shop}, and this audit is of {options['marketplace']}. "
            f"To audit that shop, add --option marketplace={shop}."
        )
    return Item(asin, row.get("title") or row.get("product name") or name)


@hookimpl
def describe_directions(options: Mapping[str, Any]) -> Directions:
    return directions(options["marketplace"], options["action"])


@hookimpl
def populate_input(account: Account, item: Item) -> None:
    holdings.place(account, item.id)


@hookimpl
def remove_input(account: Account, item: Item) -> None:
    if account.options["action"] == "wishlist":
        holdings.remove_from_list(account, item.id)
    holdings.forget_view(account, item.id)


@hookimpl
def collect_outputs(account: Account, inputs: Sequence[Item]) -> Iterator[Page]:
    yield open_whole(account, "/")
    for item in inputs:
        yield open_whole(account, holdings.product_path(item.id), item.id)
    for term in _search_terms(account.options):
        yield open_whole(account, f"/s?{urlencode({'k': term})}")


@hookimpl
def redact_page(page: Page) -> Page:
    return scrub(page)


@hookimpl
def parse_dom(page: Page, options: Mapping[str, Any]) -> Reading:
    reading = read_page(page, options["marketplace"], signed_in=_signed_in(options))
    if reading.state in ("ok", "empty") and (doubt := consent_doubt(page)):
        return replace(reading, note=f"{reading.note} {doubt}".strip())
    return reading


@hookimpl
def sandbox_site(options: Mapping[str, Any], switches: Mapping[str, str]) -> SandboxSite:
    from xray_amazon.sandbox.shop import Shop

    return Shop(options["marketplace"], switches, signed_in=_signed_in(options))


def _signed_in(options: Mapping[str, Any]) -> bool:
    return bool(options["signed_in"] or options["action"] == "wishlist")


def _search_terms(options: Mapping[str, Any]) -> list[str]:
    return list(dict.fromkeys(filter(None, map(str.strip, options["search"].split(",")))))
