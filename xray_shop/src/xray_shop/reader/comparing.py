"""What sums that stand together say of each other, where their labels are missing or unknown."""

from __future__ import annotations

import re
from decimal import Decimal
from itertools import pairwise

from xray_shop.reader.candidates import BESIDE, ROLE_POINTS, SENTENCE, Candidate, letters, words_around
from xray_shop.reader.landmarks import Landmarks
from xray_shop.reader.markup import Markup

_NO_RIVAL = frozenset({"extra", "instalment"})
HIGHEST_TAX = Decimal("1.28")


def compare(own: list[Candidate], page: Landmarks, markup: Markup) -> None:
    """Add to the roles and points of the sums, which are in the page's order."""
    for one, other in pairwise(own):
        _share_label(one, other)
    for index in range(len(own) - 2):
        _find_saving(own[index : index + 3], markup)
    for one, other in pairwise(own):
        _weigh_pair(one, other, page)
    for index, each in enumerate(own):
        for other in own[index + 1 : index + 4]:
            _find_percentage(each, other, page)
    for index, each in enumerate(own):
        _clear_lone_price(each, own[max(0, index - 4) : index + 5], page)


def _clear_lone_price(one: Candidate, around: list[Candidate], page: Landmarks) -> None:
    """Themes name a price "original" or "unit" even when there is no other to tell it from."""
    others = [each for each in around if each.value != one.value and not each.roles & _NO_RIVAL]
    is_cut = "%" in page.layout.text[max(0, one.amount.start - 20) : one.amount.end + 20]
    if "struck" not in one.roles and not is_cut and not any(map(one.is_beside, others)):
        for role in one.guessed & {"list", "unit"}:
            one.roles.discard(role)
            one.points -= ROLE_POINTS[role][1] + 1


def _share_label(one: Candidate, other: Candidate) -> None:
    """A sum is often written twice in a row, for the eye and for a screen reader, under one label."""
    if one.value == other.value and other.amount.start - one.amount.end < 2 and "struck" not in one.roles:
        for role in (one.roles - other.roles) & {"list", "saving", "extra", "member", "instalment"}:
            other.roles.add(role)
            other.points += ROLE_POINTS[role][1]


def _find_percentage(one: Candidate, other: Candidate, page: Landmarks) -> None:
    """Two sums beside the percentage that parts them are a price and a former one, in any language."""
    low, high = sorted((one, other), key=lambda each: each.value)
    if (
        not one.is_beside(other)
        or high.is_former
        or low.roles & {"member", "untaxed", "saving", "instalment", "extra"}
    ):
        return
    cut = 100 * (1 - low.value / high.value)
    around = page.layout.text[max(0, one.amount.start - 40) : other.amount.end + 40]
    said = re.findall(r"(?<![\d.,])(\d\d?)\s?%", around)
    if not high.roles & {"own", "current"} and any(cut >= 3 and abs(cut - int(each)) < 1 for each in said):
        high.roles.add("list")
        high.points -= 3


def _find_saving(three: list[Candidate], markup: Markup) -> None:
    """Of three sums together that add up, the least is taken for the saving, in any language."""
    saving, price, former = sorted(three, key=lambda each: each.value)
    if three[2].amount.start - three[0].amount.end > BESIDE or saving.value + price.value != former.value:
        return
    is_told = any("saving" in each.roles for each in three) or saving.value in markup.prices
    if not is_told and saving.value != price.value and "current" not in saving.roles:
        saving.roles.add("saving")
        saving.points -= 3


def _is_converted(one: Candidate, other: Candidate) -> bool:
    are_signed = one.amount.signed and other.amount.signed
    return are_signed and one.amount.price.currency != other.amount.price.currency


def _differ_by_tax(low: Candidate, high: Candidate) -> bool:
    is_told = "taxed" in high.roles - low.roles or "untaxed" in low.roles - high.roles
    return is_told and not high.is_former and high.value <= low.value * HIGHEST_TAX


def _weigh_pair(one: Candidate, other: Candidate, page: Landmarks) -> None:
    """A price beside a higher, former one is the price that replaced it."""
    low, high = sorted((one, other), key=lambda each: each.value)
    if other.amount.start - one.amount.end < 10 and _is_converted(one, other):
        other.points -= 2
        return
    if other.amount.start - one.amount.end > 40 or low.value == high.value or low.is_former:
        return
    if low.roles & {"saving", "extra", "instalment", "unit", "member"} or "highest" in high.roles:
        return
    if _differ_by_tax(low, high):
        # The shop leads with the one that it means for its customers.
        low.roles.add("untaxed")
        low.points += 0.4 + ROLE_POINTS["taxed"][0] * ("taxed" in high.roles) if low is one else -2.5
        return
    text = page.layout.text
    times = round(high.value / low.value)
    beside_low = text[max(0, low.amount.start - 25) : low.amount.start] + " " + text[low.amount.end :][:25]
    if (
        times > 1
        and abs(low.value * times - high.value) < 1
        and re.search(rf"(?<![\d.,]){times}\s?[^\W\d]", beside_low)
    ):
        low.roles.add("instalment")
        low.points -= 4
    elif words_around(low.amount, page) > SENTENCE:
        return
    elif high.is_former:
        # In "Price: <s>40</s> 36", the label is that of both.
        is_labelled = high is one and "labelled" in high.roles - low.roles
        low.points += 1.5 + ROLE_POINTS["labelled"][0] * is_labelled
    elif low.value * 3 > high.value and not high.roles & {"own", "current"}:
        # A style sheet that is not in the page may strike the higher one out.
        both = page.layout.box_around(one.amount.start, other.amount.end)
        is_told = "regular" in high.roles or "current" in low.roles - low.guessed
        if is_told or (both.size < 60 and letters(page.layout.text_of(both)) <= 10):
            high.roles.add("list")
            high.points -= 2.5
            low.points += 1
