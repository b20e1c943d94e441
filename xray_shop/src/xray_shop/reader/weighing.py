"""Which of the sums on a page is the one that this visitor would pay.

Each sum gets points for how it is shown. The markup can add a little, to settle a close call, but never
enough to outweigh what is shown: a personal price may reach the screen and not the markup.
"""

from __future__ import annotations

import math
from collections import Counter

from xray_shop.reader.candidates import Candidate, rated
from xray_shop.reader.comparing import compare
from xray_shop.reader.landmarks import Landmarks
from xray_shop.reader.markup import Markup

ENOUGH = 4.5  # points for a sum to be taken for the price
LEAD = 0.5  # points by which it must beat any other sum
PLAIN = 7.0  # points with which it needs no support from the markup
STATED = 3.0  # points for agreeing with the markup
_NOT_THE_PRICE = frozenset({"struck", "list", "saving", "instalment", "member", "highest", "extra"})


def weigh(page: Landmarks, markup: Markup) -> list[Candidate]:
    """Every sum above zero, the likeliest first."""
    candidates = [
        rated(index, page, markup.prices) for index, each in enumerate(page.amounts) if each.price.amount
    ]
    own = [each for each in candidates if not each.is_elsewhere]
    compare(own, page, markup)
    likely = [each for each in own if each.points > ENOUGH - 1.5]
    if likely:
        top = max(each.points for each in likely)
        first, *later = (each for each in likely if each.points > top - 2)
        # A page leads with its own price, but the order of two that are shown alike says nothing.
        twins = [each for each in later if first.is_beside(each) and _are_shown_alike(first, each)]
        first.points += all(each.value == first.value for each in twins)
    repeats = Counter(each.value for each in likely)
    for each in likely:
        each.points += 0.3 * min(2, repeats[each.value] - 1)
    _add_markup(own, markup)
    return sorted(candidates, key=lambda each: -each.points)


def choose(candidates: list[Candidate]) -> tuple[Candidate | None, str]:
    """The price, or why there is none."""
    if not candidates or candidates[0].points < ENOUGH:
        return None, "It shows no price that is plainly this product's."
    best = candidates[0]
    rival = next((each for each in candidates if each.value != best.value), None)
    if rival and rival.points > best.points - LEAD:
        return None, f"Its price could be {best.value} or {rival.value}."
    return best, ""


def _are_shown_alike(one: Candidate, other: Candidate) -> bool:
    return abs(one.points - other.points) < 0.3 and one.amount.box.names == other.amount.box.names


def _add_markup(own: list[Candidate], markup: Markup) -> None:
    stated = markup.prices
    leader = max(own, key=lambda each: each.points, default=None)
    if not leader:
        return
    # A page that plainly shows another price overrules its markup.
    shown = max((each.points for each in own if each.value in stated), default=-math.inf)
    is_replaced = any(each.is_former and each.value in stated and leader.is_beside(each) for each in own)
    comes_first = not any(
        each.value in stated and each.points >= ENOUGH and 0 < leader.amount.start - each.amount.start < 1000
        for each in own
    )
    is_plain = leader.points >= PLAIN and (
        (comes_first and leader.points > shown + 1.5) or "own" in leader.roles
    )
    is_unopposed = all(each.value in stated or each.points < ENOUGH for each in own)
    is_overruled = leader.value not in stated and (is_plain or is_replaced)
    for each in own:
        if each.value in stated:
            each.points += 0 if is_overruled else STATED
            # Wherever it stands, a plain sum that the markup repeats will do if nothing else is likely.
            if is_unopposed and each.points > -2 and not each.roles & _NOT_THE_PRICE:
                each.points = max(each.points, ENOUGH)
        elif each.value in markup.list_prices or each.value in markup.conditional_prices:
            each.points -= 2
        elif stated and not is_overruled:
            each.points -= 1
