"""The points that one sum gets for its role, its place and its form."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, field
from decimal import Decimal

from xray_shop.reader import words
from xray_shop.reader.amounts import PRICE_NAME, Amount
from xray_shop.reader.landmarks import Landmarks
from xray_shop.reader.layout import Box
from xray_shop.reader.roles import own_boxes, roles_of

SENTENCE = 40  # letters
BESIDE = 120  # characters between two prices of one product
_OPEN_BRACKET = re.compile(r"[(（][^)）\n]*\Z")
# Points for a role that the visitor can see, and for one that only an element's name suggests.
ROLE_POINTS = {
    "struck": (-12, 0),
    "list": (-6, -4),
    "regular": (-1, -0.5),
    "saving": (-8, -3),
    "extra": (-7, -3),
    "instalment": (-9, -4),
    "unit": (-4, -2),
    "member": (-6, -3),
    "untaxed": (0, 0),
    "highest": (-6, 0),
    "own": (4, 1),
    "current": (1, 1),
    "labelled": (1.5, 0),
    "taxed": (1, 0.5),
    "lowest": (-0.5, 0),
}


@dataclass
class Candidate:
    amount: Amount
    roles: set[str]
    points: float
    is_elsewhere: bool  # in another product's card
    guessed: set[str] = field(default_factory=set)  # the roles that only an element's name suggests

    @property
    def value(self) -> Decimal:
        return self.amount.price.amount

    @property
    def is_former(self) -> bool:
        return bool(self.roles & {"struck", "list"})

    def is_beside(self, other: Candidate) -> bool:
        return abs(self.amount.start - other.amount.start) < BESIDE and not other.is_elsewhere


def rated(index: int, page: Landmarks, stated: set[Decimal]) -> Candidate:
    amount = page.amounts[index]
    around = page.apart(amount.box)
    is_marked = amount.price.amount in stated and any(
        box.attributes.get("itemprop") in ("price", "offers") for box in around[:4]
    )
    if not is_marked and (page.card_of(amount.box) or page.is_under_other_products(amount)):
        return Candidate(amount, set(), -20, True)
    seen, named = roles_of(index, page)
    points = sum(ROLE_POINTS[role][role not in seen] for role in seen | named)
    points += _for_place(amount, page) + _for_form(amount, page)
    names = " | ".join(box.names for box in around)
    points -= 4 * bool(words.OTHER_PRODUCTS.search(names)) + 1.5 * bool(words.ASIDE.search(names))
    points -= 2.5 * any(box.tag == "a" and len(box.attributes.get("href") or "") > 20 for box in around)
    points -= 5 * page.is_furniture(amount.box)
    points -= 2 * any(
        box.size > 25 and len(page.row_of(box)) > 3 and _make_is_named(box) for box in around[:5]
    )
    points -= 1.5 * any(_is_an_unchosen_option(box, page) for box in around if box.size < 80)
    return Candidate(amount, seen | named, points, False, named - seen)


def _for_place(amount: Amount, page: Landmarks) -> float:
    # Tabs and tables repeat the name under a lesser heading.
    has_main = any(heading.tag == "h1" for heading in page.headings)
    by_heading = (
        _nearness(amount, heading, page, back=3) * (4 if has_main and heading.tag != "h1" else 5)
        for heading in page.headings
    )
    points = max(by_heading, default=1.5)
    return points + 1.5 * max((_nearness(amount, each, page, back=1) for each in page.buttons[:8]), default=0)


def _nearness(amount: Amount, landmark: Box, page: Landmarks, *, back: int) -> float:
    """From 1 beside the landmark to 0 far from it. Text counts `back` times where the sum comes first."""
    gap = max(amount.start - landmark.end, back * (landmark.start - amount.end), 0)
    shared = next((box for box in landmark.upwards() if box.holds(amount.start)), page.layout.boxes[0])
    by_text = 1 - math.log1p(gap / 100) / math.log1p(50)
    by_tree = 1 - math.log1p(shared.size / 300) / math.log1p(100)
    return 0.7 * max(0, by_text) + 0.3 * max(0, by_tree)


def _for_form(amount: Amount, page: Landmarks) -> float:
    text = page.layout.text
    own = own_boxes(amount, page)
    points = 0.0 if amount.signed else -1.5
    if is_named := any(PRICE_NAME.search(box.names) for box in own):
        points += 2
    elif any(PRICE_NAME.search(box.names) for box in list(amount.box.upwards())[:3]):
        points += 1
    if any(re.search(r"\b(large|big|xl|lg|bold|h[12])\b", f"{box.tag} {box.names}") for box in own[:2]):
        points += 0.5
    # A price stands by itself; a sum in a sentence is about something else.
    inside, around = letters(text[amount.box.start : amount.box.end][:200]), words_around(amount, page)
    points += 0.5 if inside <= 6 else 0 if inside < 20 else -2
    leads_its_line = inside <= 6 and text[amount.box.start : amount.box.start + 1] == "\n"
    points += 0.5 if around <= 6 else 0 if around <= SENTENCE else -0.5 if is_named or leads_its_line else -2
    points -= 2 * bool(_OPEN_BRACKET.search(text, max(0, amount.start - 30), amount.start))
    return points - 2 * any(heading.holds(amount.start) for heading in page.headings)


def _make_is_named(box: Box) -> bool:
    """Bare `div`s are alike without being a list."""
    return box.tag != "div" or bool(box.attributes.get("class"))


def _is_an_unchosen_option(box: Box, page: Landmarks) -> bool:
    if box.tag not in ("li", "label", "button") or len(page.row_of(box)) < 2:
        return False
    return not re.search("selected|active|checked|price", box.names) and not box.node.css_first("[checked]")


def words_around(amount: Amount, page: Landmarks) -> int:
    """How many letters share its line."""
    text = page.layout.text
    before = text[max(0, amount.start - 80) : amount.start].rpartition("\n")[2]
    return letters(before + text[amount.end : amount.end + 80].partition("\n")[0])


def letters(text: str) -> int:
    """A Chinese, Japanese or Korean character says as much as three letters."""
    return sum(3 if letter > "\u2e80" else 1 for letter in text if letter.isalpha())
