"""Read a page as a recipe says."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import count
from typing import NamedTuple
from urllib.parse import urljoin

from selectolax.lexbor import LexborHTMLParser, LexborNode

from xray_core import Output, Page, Price, Reading, Subject, anchor, parse_price, read_price
from xray_core.site.addresses import is_on
from xray_core.site.doubts import doubts, events_of
from xray_core.site.headings import headings
from xray_core.site.recipe import History, Recipe, Shelf

LONGEST_TITLE = 300
# A recipe may ask for the former price, or the discount, on purpose.
_NAMES_OTHER_PRICE = re.compile(
    r"\b(del|s|was|old|list)\b|strike|original|previous|compare|rrp|sav(e|ing)|discount", re.IGNORECASE
)


class Unmatched(Exception):
    """The page is not as the recipe says. The message names the key."""


class Entry(NamedTuple):
    name: str
    node: LexborNode


def unmatched(key: str, selector: str, where: str = "on the page") -> str:
    return f"The recipe's {key} ({selector}) matches nothing {where}."


def text_of(node: LexborNode) -> str:
    return " ".join(node.text().split())


class Sheet:
    """One page under one recipe."""

    def __init__(self, recipe: Recipe, page: Page) -> None:
        self.recipe = recipe
        self.dom = page.dom()
        self._page, self._events = page, events_of(page)
        self._notes: list[str] = []
        self._selectors: dict[str, bool] = {}
        url = page.url or self._href("link[rel=canonical]")
        self.address = recipe.addresses.tidy(url, url)  # empty if nothing tells it
        try:
            self._base = urljoin(url, self._href("base"))
        except ValueError:
            self._base = url

    def has(self, selector: str) -> bool:
        return bool(selector) and self.dom.css_first(selector) is not None

    def entries(self, history: History) -> list[Entry]:
        """The inputs that the history page lists."""
        nodes = self.dom.css(history.entry)
        if not nodes and not self.has(history.empty):
            raise Unmatched(unmatched("history.entry", history.entry))
        entries = [Entry(_first(map(self._input_named, node.css(history.name))), node) for node in nodes]
        if entries and not any(entry.name for entry in entries):
            raise Unmatched(unmatched("history.name", history.name, "in history.entry"))
        return entries

    def read(self) -> Reading:
        recipe = self.recipe
        for state, selector in recipe.stops.items():
            if self.has(selector):
                # A wall that the recipe can answer pauses nobody, but it is no page to read either.
                passable = state == "consent" and recipe.pages.accept
                note = f"The recipe's stop.{state} ({selector}) matches."
                return Reading("unrecognised" if passable else state, note=note)
        doubted = doubts(recipe.pages, self._page)
        self._notes += doubted
        if more := recipe.pages.more:
            matched = "extended" in self._events or self.has(more)
            self._selectors[f"the recipe's pages.more ({more})"] = matched
        if recipe.pages.require and not self.has(recipe.pages.require):
            return Reading("unrecognised", note=unmatched("pages.require", recipe.pages.require))
        self.dom.strip_tags(["script", "style"])  # or their code would count as text
        subject = None
        try:
            if recipe.history and self._is_at(recipe.history.page) and not self._is_at(*recipe.pages.read):
                listed = ", ".join(entry.name for entry in self.entries(recipe.history)) or "nothing"
                return Reading("empty", note=f"It is the history, which lists {listed[:LONGEST_TITLE]}.")
            subject = self._subject()
            outputs = [output for output in self._outputs() if not subject or output.id != subject.id]
        except Unmatched as error:
            return Reading("unrecognised", subject=subject, note=" ".join([str(error), *doubted]))
        return Reading(
            "ok" if outputs else "empty",
            outputs,
            subject=subject,
            note=" ".join(self._notes),
            selectors=self._selectors,
        )

    def _outputs(self) -> list[Output]:
        shelves = [shelf for shelf in self.recipe.shelves if self._may_show(shelf)]
        fetched = self.recipe.fetched_on(self.address)
        if "unfetched" in self._events and fetched:
            named = " or ".join(
                f"{shelf.key}.json ({shelf.address})" for shelf in fetched if not shelf.optional
            )
            raise Unmatched(f"The page fetched nothing that fits the recipe's {named}.")
        if not shelves and not fetched:
            raise Unmatched(f"No [[outputs]] of the recipe has an `on` that fits {self.address}.")
        outputs: dict[str, Output] = {}
        for shelf in shelves:
            for output in self._on_shelf(shelf):
                if output.id not in outputs or (output.price and not outputs[output.id].price):
                    outputs[output.id] = output
        if not outputs and not fetched and not any(self.has(shelf.empty) for shelf in shelves):
            raise Unmatched(" ".join(unmatched(f"{shelf.key}.item", shelf.item) for shelf in shelves))
        return list(outputs.values())

    def _is_at(self, *paths: str) -> bool:
        return self.address in map(self.recipe.addresses.tidy, paths)

    def _input_named(self, node: LexborNode) -> str:
        if self.recipe.inputs_are_words:
            return text_of(node).casefold()
        return self._leads_to(node) if "href" in node.attrs else text_of(node)

    def _leads_to(self, link: LexborNode) -> str:
        return self.recipe.addresses.id_of(link.attrs.get("href") or "", self._base)

    def _href(self, selector: str) -> str:
        node = self.dom.css_first(f"{selector}[href]")
        return (node.attrs.get("href") or "") if node else ""

    def _may_show(self, shelf: Shelf) -> bool:
        return is_on(self.address, shelf.on)

    def _subject(self) -> Subject | None:
        giving = self.recipe.input
        input_id = self.recipe.addresses.input_at(self.address)
        if not input_id or self._is_at(*self.recipe.pages.read):
            return None
        if giving.arrived and not self.has(giving.arrived):
            self._notes.append(unmatched("input.arrived", giving.arrived) + " As an input, it would fail.")
            return None
        for key, selector in (("title", giving.title), ("price", giving.price)):
            if selector and not self.has(selector):
                raise Unmatched(unmatched(f"input.{key}", selector))
        title = _title(self.dom.css(giving.title)) if giving.title else ""
        return Subject(input_id, title, price=self._prices("input", giving.price, [self.dom])[0])

    def _on_shelf(self, shelf: Shelf) -> list[Output]:
        cards = self.dom.css(shelf.item)
        self._selectors[f"the recipe's {shelf.key}.item ({shelf.item})"] = bool(cards)
        if not cards:
            if shelf.optional or self.has(shelf.empty) or (shelf.on and not self.address):
                return []
            raise Unmatched(unmatched(f"{shelf.key}.item", shelf.item))
        inside = f"in {shelf.key}.item"
        link = shelf.link if shelf.id == "link" else ""
        for key, selector in (("link", link), ("title", shelf.title), ("price", shelf.price)):
            if selector and not any(card.css_first(selector) for card in cards):
                raise Unmatched(unmatched(f"{shelf.key}.{key}", selector, inside))
        titles = [_title(c.css(shelf.title) if shelf.title else [*c.css(shelf.link), c]) for c in cards]
        ids = titles if shelf.id == "title" else [self._id(shelf, card) for card in cards]
        if not any(ids):
            raise Unmatched(f"The recipe's {shelf.key}.id ({shelf.id}) gives no id {inside}.")
        if nameless := ids.count(""):
            self._notes.append(f"Left out, for want of an id: {nameless} of {len(ids)} {inside}.")
        prices = self._prices(shelf.key, shelf.price, cards)
        attributes = self._attributes(shelf, cards)
        # Counted shelf by shelf, or a longer shelf above would seem to push every output down.
        places: defaultdict[str, Iterator[int]] = defaultdict(partial(count, 1))
        positions = [next(places[said["shelf"]]) for said in attributes]
        return [
            Output(key, title, shelf.kind, price=price, anchor=anchor(card), position=place, attributes=said)
            for key, title, price, card, place, said in zip(
                ids, titles, prices, cards, positions, attributes, strict=True
            )
            if key
        ]

    def _attributes(self, shelf: Shelf, cards: Sequence[LexborNode]) -> list[dict[str, str]]:
        """What the page says of each card. A missing attribute is no reason to lose the page."""
        names = [shelf.name] * len(cards) if shelf.name else headings(self.dom, cards, shelf.heading)
        columns = {"shelf": names}
        if shelf.heading:
            self._selectors[f"the recipe's {shelf.key}.heading ({shelf.heading})"] = any(names)
        for name, source in shelf.attributes.items():
            columns[name] = [_value(card, source)[:LONGEST_TITLE] for card in cards]
            self._selectors[f"the recipe's {shelf.key}.attributes.{name} ({source})"] = any(columns[name])
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]

    def _id(self, shelf: Shelf, card: LexborNode) -> str:
        if shelf.id == "link":
            return _first(map(self._leads_to, card.css(shelf.link)))
        return _value(card, shelf.id)

    def _prices(
        self, table: str, selector: str, places: Sequence[LexborNode | LexborHTMLParser]
    ) -> list[Price | None]:
        """The first price in each place."""
        found = [place.css(selector) if selector else [] for place in places]
        read = partial(read_price, currency=self.recipe.currency, words=self.recipe.price_words)
        prices = [next(filter(None, map(read, nodes)), None) for nodes in found]
        texts = [[text_of(node) for node in nodes] for nodes in found]
        if not any(prices) and _NAMES_OTHER_PRICE.search(selector):
            prices = [next(filter(None, map(self._price, each)), None) for each in texts]
        if selector and not any(prices):
            sample = _first(text for each in texts for text in each)[:60]
            self._notes.append(
                f"The recipe's {table}.price ({selector}) gives {sample!r}, not one price. "
                "Narrow it, or list the words around the price in price_words."
            )
        return prices

    def _price(self, text: str) -> Price | None:
        for words in sorted(self.recipe.price_words, key=len, reverse=True):
            text = re.sub(re.escape(" ".join(words.split())), " ", text, flags=re.IGNORECASE)
        return parse_price(text, self.recipe.currency)


def _first(texts: Iterable[str]) -> str:
    return next(filter(None, texts), "")


def _value(card: LexborNode, source: str) -> str:
    """The text of a selector in the card, or the value of an `@attribute`."""
    if not source.startswith("@"):
        return _title(card.css(source))
    return _first((node.attrs.get(source[1:]) or "").strip() for node in card.css(f"[{source[1:]}]"))


def _title(nodes: Iterable[LexborNode]) -> str:
    def whole(node: LexborNode) -> str:
        text = text_of(node)
        if not text or text.endswith(("…", "...")):  # a picture, or shortened to fit
            text = node.attrs.get("title") or node.attrs.get("alt") or text
        return " ".join(text.split())

    return _first(map(whole, nodes))[:LONGEST_TITLE].strip()
