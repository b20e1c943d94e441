"""The hooks: an input is any web page, and the outputs are the products in the option `products`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any
from urllib.parse import urlsplit

from selectolax.lexbor import LexborHTMLParser, SelectolaxError

from xray_core import (
    Account,
    Directions,
    InputFailed,
    Item,
    Option,
    Output,
    Page,
    Reading,
    SandboxSite,
    Service,
    Subject,
    XRayError,
    hookimpl,
    read_factors,
)
from xray_shop.baskets import basket_link, basket_reading
from xray_shop.links import link_of, listed, redirect_of, shop_of, site_of, tidy
from xray_shop.reader.product import Product, read_product
from xray_shop.reader.stops import is_robot_check
from xray_shop.visiting import NO_ANSWER, open_link, visit

OPTIONS = (
    Option("products", "", "A file of links to products, one on each line.", file=True),
    Option(
        "factors", "", "A TOML file with the steps that set a postcode or the like, for --vary.", file=True
    ),
    Option("price", "", "A CSS selector for the price. By default, XRay finds it."),
    Option("basket", "", "The link of the shop's basket. Accounts put a product in it, and read its fees."),
    Option(
        "accept", "none", "Your answer to the shop's cookie banner.", choices=("none", "all", "necessary")
    ),
    Option("recommendations", False, "Also audit the other products that each page shows."),
)
_CAVEATS = (
    "The prices are those shown on the products' pages. A shop may add fees or discounts at its checkout.",
    "A shop may show an automated browser other prices than it shows a person.",
)
_ROBOT_CHECK = Reading("captcha", note="The shop asks whether the visitor is a person.")


@hookimpl
def describe_service(options: Mapping[str, Any]) -> Service:
    _check_selector(options.get("price", ""))
    links = listed(options.get("products", ""))
    return Service(
        "Shop",
        input_kind="page",
        site=site_of(options),
        hosts=tuple(dict.fromkeys(urlsplit(link).hostname or "" for link in links[1:])),
        needs_inputs=False,
        accounts_to_vary=48,  # a shop's own experiments on prices hide a small surcharge from fewer
        list_length=len(links),
        columns=("url", "address", "link", "page"),
        options=OPTIONS,
        caveats=[*_CAVEATS, *_about_list(links, options)],
        pages_stand_alone=True,
        pages_per_visit=(len(links) or 1) + bool(basket_link(options)),
        factors=read_factors(options["factors"]) if options.get("factors") else (),
    )


@hookimpl
def parse_input(row: Mapping[str, str], options: Mapping[str, Any]) -> Item:
    if not (link := tidy(row["input"])):
        raise XRayError("This input is not a link. Give one like https://example.org/page, with no password.")
    if link in listed(options["products"]):
        raise XRayError(f"{link} is also among the products, so every account visits it. Take it out of one.")
    return Item(link, row.get("title", ""))


@hookimpl
def describe_directions(options: Mapping[str, Any]) -> Directions:
    return Directions(
        step=lambda item: (f"Open “{item.title or item.id}”", item.id),
        products=listed(options["products"]),
        price=options["price"],
        in_sandbox="/?link={link}",
    )


@hookimpl
def populate_input(account: Account, item: Item) -> None:
    page = open_link(account, item.id)
    if page.status >= 400:
        raise InputFailed(f"{item.id} answered with status {page.status}.")


@hookimpl
def collect_outputs(account: Account, portion: slice) -> Iterator[Page]:
    if not (links := listed(account.options["products"])):
        raise XRayError(
            "XRay does not know which products to look at. Put their links in a file, one on each line, and "
            "start a new study with --option products=FILE."
        )
    yield from visit(account, links, portion)


@hookimpl
def parse_dom(page: Page, options: Mapping[str, Any]) -> Reading:
    dom, link = page.dom(), link_of(page)
    asked = Subject(link, trackable=False) if link else None
    if page.body == NO_ANSWER:
        return Reading("unavailable", subject=asked, note="Its site did not answer.")
    if link and link == basket_link(options):
        reading = basket_reading(dom, link)
        return _ROBOT_CHECK if reading.state != "ok" and is_robot_check(dom) else reading
    product = read_product(dom, page.url if link else "", options["price"])
    if not (product and product.price) and is_robot_check(dom):
        return _ROBOT_CHECK
    elsewhere = redirect_of(page) if link else ""
    moved = elsewhere and f"{link if product else 'It'} redirects to {elsewhere}. "
    if not product:
        note = f"{moved}It is not the page of one product, or it needs a browser to show one."
        return Reading("unrecognised", subject=asked, note=note)
    key = link or product.title or "product"
    own = Output(
        key, product.title, "product", price=product.price, anchor=product.anchor, attributes=_said(product)
    )
    advice = moved and "Check that the product there is the one that you mean."
    if product.doubt:
        advice = f"No price was read. {product.doubt} Name its place with --option price=SELECTOR."
    return Reading(
        "ok",
        [own, *_recommendations(product, key, options)],
        subject=Subject(key, product.title, price=product.price, trackable=False),
        note=moved + advice,
    )


@hookimpl
def sandbox_site(options: Mapping[str, Any], switches: Mapping[str, str]) -> SandboxSite:
    from xray_shop.sandbox.shop import Shop

    return Shop(listed(options["products"]), switches, basket_link(options))


def _about_list(links: list[str], options: Mapping[str, Any]) -> Iterator[str]:
    if len(shops := sorted(set(map(shop_of, links)))) > 1:
        yield f"The links are of {len(shops)} shops, which the counts take together: {', '.join(shops)}."
    if basket_link(options):
        yield "Every account kept one product in its basket, which the shop could see. None went to checkout."


def _said(product: Product) -> dict[str, str]:
    """The core compares a product's prices only where `price_kind` agrees, so every price has one."""
    said = product.attributes
    kinds = [said.get("price_kind", ""), "out of stock" * (said.get("stock") == "out")]
    return {**said, "price_kind": ", ".join(filter(None, kinds)) or "ordinary"} if product.price else said


def _recommendations(product: Product, key: str, options: Mapping[str, Any]) -> list[Output]:
    """They carry no price, since a card's is not read with the care of a product's own."""
    if options["products"] and not options["recommendations"]:
        return []
    audited = {"", key, *listed(options["products"])}
    titles = {tidy(link): title for link, title in product.neighbours.items()}
    return [Output(link, title) for link, title in titles.items() if link not in audited]


def _check_selector(selector: str) -> None:
    try:
        LexborHTMLParser("").css(selector or "*")
    except SelectolaxError as error:
        raise XRayError(f"The option price is {selector!r}. Give a CSS selector, such as .price.") from error
