"""The hooks: an input is any web page, and the outputs are the ads on the pages in the option `read`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any
from urllib.parse import urlencode, urlsplit

from selectolax.lexbor import LexborHTMLParser, SelectolaxError

from xray_core import (
    Account,
    Directions,
    InputFailed,
    Item,
    Option,
    Page,
    Reading,
    SandboxSite,
    Service,
    TryAgain,
    XRayError,
    hookimpl,
)
from xray_web.addresses import listed, tidy
from xray_web.pages import Survey
from xray_web.visits import stay, with_ads

NO_SITE = "https://open-web.example"  # until the person names the pages to read
LONGEST_WAIT = 600
OPTIONS = (
    Option("read", "", "The pages on which ads are collected, with commas between them."),
    Option("slots", "", "A CSS selector for the places that hold ads. By default, XRay finds them."),
    Option("accept", "", "Your answer to consent banners: all, necessary, or a selector for the button."),
    Option("stay", 3.0, "Seconds on each page, for its trackers and its banner to load."),
    Option("patience", 5.0, "The most seconds to wait after that at each slot that is still empty."),
)
_CAVEATS = (
    "An input counts as given once its page has loaded. XRay cannot see whether a tracker noted the visit.",
    "Ad networks may show an automated browser fewer or other ads than they show a person. Only the ads on "
    "the pages that were read, and that XRay could recognise, were audited.",
    "An advertiser is named from the ad's click address, which was never followed.",
)


@hookimpl
def describe_service(options: Mapping[str, Any]) -> Service:
    _check(options)
    pages = listed(options.get("read", ""))
    return Service(
        "Open Web",
        input_kind="page",
        input_verb="visited",
        site=_site(options),
        hosts=_hosts(pages),
        deep=True,
        rounds=4,
        needs_browser=True,
        columns=("url", "address", "link", "page", "site"),
        options=OPTIONS,
        caveats=_CAVEATS,
        seconds_per_input=options.get("stay", 3.0),
        pages_per_visit=len(pages) or 2,
    )


@hookimpl
def parse_input(row: Mapping[str, str], options: Mapping[str, Any]) -> Item:
    address = tidy(row["input"])
    if address in listed(options["read"]):
        raise XRayError(
            f"{address} is also in the option read, so every account would visit it. Take it out of one."
        )
    return Item(address, row.get("title", ""))


@hookimpl
def describe_directions(options: Mapping[str, Any]) -> Directions:
    """No cards: ads stand in other sites' frames, which a volunteer's browser is not allowed to read."""
    return Directions(
        step=lambda item: (f"Visit “{item.title or item.id}”", item.id),
        page=next(iter(listed(options["read"])), ""),
        in_sandbox="/?address={link}",
    )


@hookimpl
def populate_input(account: Account, item: Item) -> None:
    try:
        page = _open(account, item.id)
    except TryAgain as fault:
        if fault.reason != "network" or _in_sandbox(account) or account.site == NO_SITE:
            raise
        account.open("/")  # if this fails too, the fault is the network's, and the audit waits
        raise InputFailed(str(fault)) from fault
    if not page.part:  # in a composed audit, another service may have the outputs
        _pages_to_read(account)
    if page.status >= 400:
        raise InputFailed(f"{item.id} answered with status {page.status}.")
    stay(account, page)


@hookimpl
def collect_outputs(account: Account) -> Iterator[Page]:
    for address in _pages_to_read(account):
        yield with_ads(account, _open(account, address))


@hookimpl
def parse_dom(page: Page, options: Mapping[str, Any]) -> Reading:
    return Survey(page, options).reading()


@hookimpl
def sandbox_site(options: Mapping[str, Any]) -> SandboxSite:
    from xray_web.sandbox.web import Web

    return Web(listed(options["read"]))


def _site(options: Mapping[str, Any]) -> str:
    first = urlsplit(next(iter(listed(options.get("read", ""))), NO_SITE))
    return f"{first.scheme}://{first.netloc}"


def _hosts(pages: list[str]) -> tuple[str, ...]:
    """With and without "www.", since a site often sends its visitors from one to the other."""
    hosts = (urlsplit(page).netloc.removeprefix("www.") for page in pages)
    return tuple(dict.fromkeys(each for host in hosts for each in (host, f"www.{host}")))


def _in_sandbox(account: Account) -> bool:
    return account.site not in (NO_SITE, _site(account.options))


def _open(account: Account, address: str) -> Page:
    return account.open(f"/?{urlencode({'address': address})}" if _in_sandbox(account) else address)


def _pages_to_read(account: Account) -> list[str]:
    if not (pages := listed(account.options["read"])):
        raise XRayError(
            "XRay does not know where to look for ads. Start a new study, and name the pages with "
            "--option read=URL,URL."
        )
    return pages


def _check(options: Mapping[str, Any]) -> None:
    for name in ("slots", "accept"):
        try:
            LexborHTMLParser("").css(options.get(name) or "*")
        except SelectolaxError as error:
            raise XRayError(f"The option {name} is {options[name]!r}. Give a CSS selector.") from error
    for name in ("stay", "patience"):
        if not 0 <= options.get(name, 0) <= LONGEST_WAIT:
            raise XRayError(f"The option {name} is {options[name]}. Give 0 to {LONGEST_WAIT} seconds.")
