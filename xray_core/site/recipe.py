"""A recipe: what the `site` service knows about one site."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import lru_cache
from importlib.resources import files
from typing import Literal, cast
from urllib.parse import urlsplit

from xray_core import Service, Steps, parse_price, read_factors
from xray_core.site.addresses import PLACEHOLDER, Addresses, Redirect, is_on
from xray_core.site.json_shelves import KINDS, JsonShelf, Kind, json_shelf
from xray_core.site.keys import Table, top_table

EXAMPLE = "(the example)"
EXAMPLE_SITE = "https://larkspur.example"

Stop = Literal["captcha", "signed_out", "consent", "unavailable"]
_STOPS: tuple[Stop, ...] = ("captcha", "signed_out", "consent", "unavailable")
_VERBS = {"page": "visited", "search": "searched for"}
_SETTINGS = "title site input_kind input_verb currency price_words sign_in pace rounds coverage needs_browser"
_TABLES = "factors input history pages outputs stop urls"
_ATTRIBUTE = r"@[A-Za-z_][\w-]*"
_ONLY_FETCHED = "Outputs were read from what the pages fetched, and some may never have come on screen."
_EXPORTED = "account context count currency id input kind output position price query rank round title value"


@dataclass(frozen=True)
class Search:
    page: str
    form: str
    field: str


@dataclass(frozen=True)
class Giving:
    """How an input is given, and what its page looks like."""

    search: Search | None
    submit: str
    arrived: str
    title: str
    price: str
    steps: Steps | None


@dataclass(frozen=True)
class History:
    """The site's own list of the account's inputs."""

    page: str
    entry: str
    name: str
    empty: str
    remove: str


@dataclass(frozen=True)
class Pages:
    read: tuple[str, ...]
    require: str
    scroll: bool
    wait_for: str
    accept: str
    more: str
    more_clicks: int


@dataclass(frozen=True)
class Shelf:
    """One [[outputs]] table."""

    key: str
    item: str
    id: str
    link: str
    title: str
    price: str
    kind: Kind
    on: tuple[str, ...]
    empty: str
    optional: bool
    name: str
    heading: str
    attributes: dict[str, str]  # a selector, or an @attribute


@dataclass(frozen=True)
class Recipe:
    service: Service
    currency: str | None
    price_words: tuple[str, ...]
    addresses: Addresses
    input: Giving
    history: History | None
    pages: Pages
    shelves: tuple[Shelf, ...]
    stops: dict[Stop, str]
    json_shelves: tuple[JsonShelf, ...]

    def is_json(self, path: str) -> bool:
        return any(shelf.reads(self.service.site + path) for shelf in self.json_shelves)

    def fetched_on(self, address: str) -> list[JsonShelf]:
        """The tables for JSON that the page at this address fetches, or any page if it is blank."""
        shelves = _fetched(self.json_shelves, self.service.site, self.pages.read)
        return [shelf for shelf in shelves if is_on(address, shelf.on)]

    @property
    def takes_inputs(self) -> bool:
        return bool(self.addresses.template or self.input.search or self.input.steps)

    @property
    def inputs_are_words(self) -> bool:
        return self.takes_inputs and not self.addresses.template


@lru_cache(maxsize=8)
def load(text: str) -> Recipe:
    if text == EXAMPLE:
        text = files("xray_core.site").joinpath("example.toml").read_text("utf-8")
    top = top_table(text, f"{_SETTINGS} {_TABLES}")
    site = _site(top)
    giving = top.table("input", "visit search steps submit arrived title price")
    history = top.table("history", "page entry name empty remove")
    pages = top.table("pages", "read inputs require scroll wait_for accept more more_clicks")
    stop = top.table("stop", " ".join(_STOPS))
    shelves = top.tables(
        "outputs", "item id link title price kind on empty optional shelf heading attributes json ad"
    )
    steps = _steps(giving, pages, has_history="history" in top) if "steps" in giving else None
    if "input" in top and not steps and ("visit" in giving) == ("search" in giving):
        raise giving.mistake("visit", "or input.search must say how an input is given. Write one of the two.")
    for table, key in ((top, "history"), (pages, "inputs")):
        if key in table and "input" not in top:
            raise table.mistake(key, "needs an [input] table. Add one, or delete this.")
    addresses = _addresses(top.table("urls", "noise keep trim redirects"), giving, site)
    if "submit" in giving and ("search" in giving or "history" not in top):
        raise giving.mistake("submit", "needs input.visit, and a [history] table to show that it worked.")
    if "input" in top and not steps and "arrived" not in giving and "history" not in top:
        raise giving.mistake("arrived", "is missing. Add it or a [history] table, to check each input.")
    if not (read := tuple(_on_site(pages, "read", each, site) for each in pages.texts("read"))):
        raise pages.mistake("read", 'is missing. List the pages that show outputs, such as read = ["/"].')
    if not shelves:
        raise top.mistake("outputs", "is missing. Add an [[outputs]] table with the selector `item`.")
    json_shelves = tuple(json_shelf(each, _attribute_names(each)) for each in shelves if "json" in each)
    fetched = _fetched(json_shelves, site, read)
    for table in shelves:
        for pattern in table.texts("on"):
            if not pattern.startswith(("/", "*")):
                raise table.mistake("on", f"has {pattern!r}. Give a path, such as /product/*.")
    if "more" in pages and len(json_shelves) == len(shelves):
        raise pages.mistake(
            "more", "needs an [[outputs]] table without json, to see the list grow. Try scroll."
        )
    kind = (
        "page"
        if addresses.template
        else "search"
        if "search" in giving
        else "input"
        if steps
        else "condition"
    )
    verb = "submitted a form on" if "submit" in giving else _VERBS.get(kind, "")
    clicks = int(pages.number("more_clicks", 5, 1, 100, whole=True))
    return Recipe(
        Service(
            top.text("title", urlsplit(site).netloc),
            input_kind=top.text("input_kind", kind),
            input_verb=top.text("input_verb", verb),
            site=site,
            sign_in=_on_site(top, "sign_in", top.text("sign_in", "/"), site),
            pace=top.number("pace", 5, 0.1, 3600),
            coverage=top.number("coverage", 0.7, 0.05, 1),
            rounds=int(top.number("rounds", 3, 1, 1000, whole=True)),
            contexts=int(pages.number("inputs", 0, 0, 100, whole=True)),
            needs_browser=top.flag("needs_browser") or "more" in pages or bool(fetched),
            caveats=[_ONLY_FETCHED] if fetched else (),
            needs_inputs="input" in top,
            factors=read_factors(text) if "factors" in top else (),
            pages_per_input=_pages_per_input(giving, steps) + ("history" in top),
            pages_per_visit=len(read) * (1 + clicks * ("more" in pages)),
        ),
        _currency(top),
        top.texts("price_words"),
        addresses,
        Giving(
            _search(giving, site),
            giving.selector("submit", for_browser=True),
            giving.selector("arrived"),
            giving.selector("title"),
            giving.selector("price"),
            steps,
        ),
        _history(history, site, searching="visit" not in giving) if "history" in top else None,
        Pages(
            read,
            pages.selector("require"),
            pages.flag("scroll"),
            pages.selector("wait_for", for_browser=True),
            pages.selector("accept"),
            pages.selector("more"),
            clicks,
        ),
        tuple(_shelf(each) for each in shelves if "json" not in each),
        {state: stop.selector(state) for state in _STOPS if state in stop},
        json_shelves,
    )


def _fetched(shelves: tuple[JsonShelf, ...], site: str, read: tuple[str, ...]) -> list[JsonShelf]:
    """Those whose address XRay does not ask for itself."""
    return [shelf for shelf in shelves if not any(shelf.reads(site + path) for path in read)]


def _site(top: Table) -> str:
    site = top.text("site", None).removesuffix("/")
    found = re.fullmatch(r"https?://(?:[\w-]+(?:\.[\w-]+)*|\[::1\])(?::([0-9]{1,5}))?", site, re.IGNORECASE)
    if not found or int(found[1] or 0) > 65535:
        raise top.mistake(
            "site", "must be an address with no path or password, such as https://shop.example."
        )
    return site.lower()


def _currency(top: Table) -> str | None:
    code = top.text("currency").upper()
    price = parse_price(f"1 {code}")
    if code and not (price and price.currency == code):
        raise top.mistake("currency", f"is {code!r}. Give an ISO 4217 code, such as EUR.")
    return code or None


def _on_site(table: Table, key: str, address: str, site: str) -> str:
    """The address as a path, so that a sandbox can stand in for the site."""
    path = address.removeprefix(site) or "/"
    if not re.fullmatch(r"/(?!/)[^\\\x00-\x1f]*", path):
        raise table.mistake(
            key, f"has {address!r}, which is not a page of {site}. Give a path such as /news."
        )
    if key != "visit" and PLACEHOLDER in path:
        raise table.mistake(key, f"has {PLACEHOLDER}, which only input.visit may have. See pages.inputs.")
    return path


def _addresses(urls: Table, giving: Table, site: str) -> Addresses:
    template = giving.text("visit")
    if template and template.count(PLACEHOLDER) != 1:
        raise giving.mistake("visit", f"must have {PLACEHOLDER} once, as in /product/{PLACEHOLDER}.")
    if template not in ("", PLACEHOLDER):
        template = _on_site(giving, "visit", template, site)
    try:
        trim = tuple(map(re.compile, urls.texts("trim")))
    except (re.error, OverflowError, RecursionError) as error:
        raise urls.mistake("trim", f"is not a regular expression ({error}). Correct it.") from error
    redirects = tuple(
        Redirect(
            re.sub(r"^(https?://)?(www\.)?", "", each.text("link", None).removeprefix(site)),
            each.text("parameter", None),
        )
        for each in urls.tables("redirects", "link parameter")
    )
    addresses = Addresses(site, template, urls.texts("noise"), urls.texts("keep"), trim, redirects)
    if template not in ("", PLACEHOLDER) and addresses.id_of(addresses.of_input("a1")) != "a1":
        raise giving.mistake(
            "visit", f"has {PLACEHOLDER} after a #, or where [urls] discards it. Inputs would all look alike."
        )
    return addresses


def _steps(giving: Table, pages: Table, *, has_history: bool) -> Steps:
    steps = Steps(giving.raw("steps"), giving.path("steps"))
    for key in ("search", "submit"):
        if key in giving:
            raise giving.mistake(key, "cannot go with input.steps. Write it as steps too.")
    if "visit" not in giving:
        if steps.actions[0] != "open":
            raise giving.mistake("steps", 'must start on a page. Put a step like { open = "/" } first.')
        for table, key in ((pages, "inputs"), (giving, "arrived"), (giving, "title"), (giving, "price")):
            if key in table:
                raise table.mistake(key, "is about an input's own page. Add input.visit, or delete this.")
    if steps.actions[-1] != "expect" and not has_history:
        raise giving.mistake(
            "steps", "must end with an expect, or have a [history] table, to check each input."
        )
    return steps


def _pages_per_input(giving: Table, steps: Steps | None) -> int:
    loads = sum(action in ("open", "click") for action in steps.actions) if steps else 0
    return loads + ("visit" in giving) + 2 * ("search" in giving) + ("submit" in giving)


def _search(giving: Table, site: str) -> Search | None:
    if "search" not in giving:
        return None
    search = giving.table("search", "page form field")
    page = _on_site(search, "page", search.text("page", "/"), site)
    return Search(page, search.selector("form", None, for_browser=True), search.text("field", None))


def _history(history: Table, site: str, *, searching: bool) -> History:
    return History(
        _on_site(history, "page", history.text("page", None), site),
        history.selector("entry", None),
        history.selector("name", None if searching else "a[href]"),
        history.selector("empty", None if "remove" in history else ""),
        history.selector("remove"),
    )


def _shelf(table: Table) -> Shelf:
    source = table.text("id", "link")
    if not re.fullmatch(f"link|title|{_ATTRIBUTE}", source):
        raise table.mistake("id", f"is {source!r}. Use link, title, or an attribute such as @data-sku.")
    if "ad" in table:
        raise table.mistake("ad", 'goes only with json. Give ads a table of their own, with kind = "ad".')
    if "shelf" in table and "heading" in table:
        raise table.mistake("shelf", "and heading both name the shelf. Keep one of the two.")
    return Shelf(
        table.name,
        table.selector("item", None),
        source.lower(),
        table.selector("link", "a[href]"),
        table.selector("title"),
        table.selector("price"),
        cast("Kind", table.choice("kind", KINDS)),
        table.texts("on"),
        table.selector("empty"),
        table.flag("optional"),
        table.text("shelf"),
        table.selector("heading"),
        _attributes(_attribute_names(table)),
    )


def _attribute_names(shelf: Table) -> Table:
    table = shelf.free_table("attributes")
    for name in table:
        if name in (*_EXPORTED.split(), "shelf"):
            raise table.mistake(name, "has a name that XRay uses for a column of its own. Choose another.")
    return table


def _attributes(table: Table) -> dict[str, str]:
    sources = {}
    for name in table:
        source = table.text(name)
        sources[name] = source.lower() if re.fullmatch(_ATTRIBUTE, source) else table.selector(name)
    return sources
