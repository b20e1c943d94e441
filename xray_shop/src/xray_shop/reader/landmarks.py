"""The parts of a page by which a price is placed: the product's name, its button, and other products."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections import defaultdict
from functools import cached_property
from urllib.parse import urljoin, urlsplit

from xray_shop.reader import words
from xray_shop.reader.amounts import Amount
from xray_shop.reader.layout import Box, Layout
from xray_shop.reader.markup import likeness

LONGEST_CARD = 1000  # characters
_HEADINGS = {"h1": 0.45, "h2": 0.15, "h3": 0.05}


class Landmarks:
    def __init__(self, layout: Layout, amounts: list[Amount], url: str, names: list[str]) -> None:
        """`names` are what the page's title and markup call it."""
        self.layout = layout
        self.amounts = amounts
        self.url = url
        self._starts = [amount.start for amount in amounts]
        self._rows: dict[Box, dict[tuple[str, str], list[Box]]] = {}
        self._links: dict[Box, str] = {}
        self.headings = self._find_headings(
            [each for name in names if name for each in (name, _longest_part(name))]
        )

    def amounts_in(self, box: Box) -> list[Amount]:
        return self.amounts[bisect_left(self._starts, box.start) : bisect_left(self._starts, box.end)]

    def apart(self, box: Box) -> list[Box]:
        """The element and those around it, as far as they do not also hold the product's name."""
        around = []
        for each in box.upwards():
            if not each.parent or any(each.holds(heading.start) for heading in self.headings[:1]):
                break
            if each.size > max(3000, len(self.layout.text) / 2):  # a wrapper of the whole page
                break
            around.append(each)
        return around

    def card_of(self, box: Box) -> Box | None:
        """The card of another product around this element: small, linked elsewhere, and often in a row."""
        for each in self.apart(box):
            if each.size > LONGEST_CARD:
                break
            if (link := self.link_in(each)) and (
                each.tag in ("a", "article")
                or self._is_named_by(link, each)
                or any(self.link_in(other) not in ("", link) for other in self.row_of(each)[:4])
            ):
                return each
        return None

    def _is_named_by(self, link: str, card: Box) -> bool:
        """Whether a name too long for a brand's leads to the same page as the picture."""
        named = (each for each in card.node.css("a[href]") if len(each.text(strip=True)) > 30)
        return card.size < 300 and any(self._elsewhere(each.attrs["href"] or "") == link for each in named)

    def link_in(self, card: Box) -> str:
        """Where the card's picture or heading leads, if that is another page."""
        if card not in self._links:
            links = card.node.css("a[href]:has(img, h2, h3, h4), :is(h2, h3, h4, h5) a[href]")
            if not links and card.node.css_first("img"):
                links = [link for link in card.node.css("a[href]") if len(link.text(strip=True)) > 15]
            targets = (self._elsewhere(link.attrs.get("href") or "") for link in links)
            self._links[card] = next(filter(None, targets), "")
        return self._links[card]

    def row_of(self, box: Box) -> list[Box]:
        """The element, and its siblings of the same make that also hold a sum."""
        if not (parent := box.parent):
            return [box]
        if parent not in self._rows:
            self._rows[parent] = defaultdict(list)
            for each in filter(self.amounts_in, parent.children):
                self._rows[parent][_make(each)].append(each)
        return self._rows[parent][_make(box)]

    @cached_property
    def buttons(self) -> list[Box]:
        """Those that put this product, and no other, in the basket."""
        found = []
        for box in self.layout.boxes:
            if box.size > 50 or not _can_be_pressed(box):
                continue
            label = f"{self.layout.text_of(box)} {box.attributes.get('value') or ''} {box.names}"
            if words.BUY.search(label.lower()):
                found.append(box)
        return [box for box in found if not self.card_of(box) and not self.is_furniture(box)]

    def is_under_other_products(self, amount: Amount) -> bool:
        """Whether it is in a section that is headed "Similar items" or the like."""
        return any(section.holds(amount.start) for section in self._sections_of_others)

    @cached_property
    def _sections_of_others(self) -> list[Box]:
        sections = []
        for box in self.layout.boxes:
            if box.tag in ("a", "li") or not 3 < box.size <= 70 or box in self.headings:
                continue
            if box.tag not in ("h2", "h3", "h4", "h5") and not re.search("title|heading", box.names):
                continue
            said = self.layout.text_of(box).lower()
            if words.OTHER_PRODUCTS_HEADING.search(said) and not re.search(words.PRICE, said):
                filled = [each for each in self.apart(box) if self.amounts_in(each)]
                sections += [each for each in filled[:1] if box.start - each.start < 20]
        return sections

    def is_furniture(self, box: Box) -> bool:
        """Whether it is in what the shop puts around every page."""
        return any(
            each.tag in ("nav", "footer")
            or (each.tag == "header" and each.parent is self.layout.boxes[0])
            or (words.FURNITURE.search(each.names) and not re.search("product|price|card", each.names))
            for each in self.apart(box)
        )

    def _elsewhere(self, href: str) -> str:
        try:
            target, here = urlsplit(urljoin(self.url, href.strip())), urlsplit(self.url)
        except ValueError:
            return ""
        is_here = target.path == here.path and (not here.query or target.query == here.query)
        is_picture = re.search(r"\.(jpe?g|png|webp|gif)$", target.path, re.IGNORECASE)
        return "" if is_here or is_picture or target.scheme not in ("http", "https", "") else target.geturl()

    def _find_headings(self, names: list[str]) -> list[Box]:
        """Where the product is named, the likeliest first. Pages repeat it for other screens."""
        fits = []
        for box in self.layout.boxes:
            is_heading = box.tag in _HEADINGS
            if not 2 < box.size < 400 or not (is_heading or (box.size > 4 and not box.children)):
                continue
            text = self.layout.text_of(box)
            if not is_heading and not any(text[:12] in name for name in names):
                continue
            fit = max((likeness(text, name) for name in names), default=0) + _HEADINGS.get(box.tag, 0)
            fit += 0.2 * (is_heading and any(len(name) > 8 and name in text for name in names))
            fit -= 0.5 * ("logo" in box.names or any(_leads_home(each) for each in box.children))
            fit += 0.15 * bool(re.search("title|name", box.names))
            for each in list(box.upwards())[:4]:
                fit -= 0.3 * (each.tag in ("a", "nav") or "breadcrumb" in each.names)
            if fit >= 0.45:
                fits.append((fit, box))
        best = max((fit for fit, _ in fits), default=0)
        first = [box for fit, box in fits if box.tag == "h1" and fit >= max(0.7, best - 0.4)][:1]
        return list(dict.fromkeys(first + [box for fit, box in fits if fit >= best - 0.05]))[:4]


def _can_be_pressed(box: Box) -> bool:
    if box.tag in ("button", "input"):
        return box.attributes.get("type") != "hidden"
    names = "btn|button|add|buy|cart|basket" if box.tag == "a" else "btn|button"
    is_innermost = box.tag == "a" or not box.children
    return is_innermost and bool(box.attributes.get("role") == "button" or re.search(names, box.names))


def _leads_home(box: Box) -> bool:
    return box.tag == "a" and bool(re.fullmatch(r"(\w+://[^/]+)?/?", box.attributes.get("href") or "#"))


def _longest_part(title: str) -> str:
    """A title without the shop's name, which is mostly shorter or last."""
    parts = re.split(r" [-–—|:] |[|｜]", title)
    return max(parts[:-1] or parts, key=len).strip()


def _make(box: Box) -> tuple[str, str]:
    return box.tag, re.sub(r"\d+|\s.*", "", (box.attributes.get("class") or "").strip())
