"""What kind of sum each is, by the words beside it and the names of its elements."""

from __future__ import annotations

import re

from xray_shop.reader.amounts import PRICE_NAME, Amount
from xray_shop.reader.landmarks import Landmarks
from xray_shop.reader.layout import Box
from xray_shop.reader.words import PRICE, ROLES, SHIPPING, any_of

LABEL = 45  # characters
_TO = re.compile(r"\s?([-–—~]|to|bis|à|до)\s?")
_FREE = re.compile(
    r"\bfree\b|gr[aá]tis|gratuit|kostenlos|kostenfrei|offerte|darmow|zdarma|ücretsiz|бесплатн|無料|免|무료"
)
_REDUCED = any_of(rf"({PRICE}) (after|with|con|com|après|nach|mit|na|met|po|z)( \w+)+\W*$")
_NAMES_A_PRICE = re.compile(rf"(\w+ )?({PRICE})( \w+)?")
_THRESHOLD = any_of(
    r"over|above|from|orders?|ab|dès|partir|desde|acima|sopra|vanaf|od|nad|powyżej|över|от|від", "滿|满"
)


def roles_of(index: int, page: Landmarks) -> tuple[set[str], set[str]]:
    """The roles that the visitor can see, and those that only the names of elements suggest."""
    amount, text = page.amounts[index], page.layout.text
    earlier = page.amounts[index - 1] if index else None
    later = page.amounts[index + 1] if index + 1 < len(page.amounts) else None
    own = own_boxes(amount, page)
    before = _label_before(amount, earlier, page)
    after = _label_after(amount, later, own, page)
    names = " | ".join(box.names for box in own)

    seen = {name for name, role in ROLES.items() if role.before.search(before) or role.after.match(after)}
    named = {name for name, role in ROLES.items() if role.names.search(names)}
    if any(map(page.layout.is_struck, [*list(amount.box.upwards())[:4], page.layout.box_at(amount.end - 1)])):
        seen.add("struck")
    if "saving" in seen and _REDUCED.search(before):  # "Price after discount"
        seen = (seen - {"saving"}) | {"current"}
    if seen & {"list", "regular", "unit", "member", "instalment", "extra", "saving"}:
        seen.discard("labelled")
    # Loose words before an element that is named a price may be a badge, and no label.
    is_boxed = any(box.start >= amount.start - 1 and PRICE_NAME.search(box.names) for box in own)
    is_plain_label = re.search("[:+]", before) or SHIPPING.search(before) or ROLES["extra"].after.match(after)
    if "extra" in seen and is_boxed and not is_plain_label:
        seen.remove("extra")
        named.add("extra")
    if any(box.tag == "ins" for box in own):
        named.add("current")
    if (seen | named) & {"extra", "instalment"}:  # a fee can be the current one too
        named.discard("current")
    if later and _is_range(amount, later, text):
        seen.add("lowest")
    if earlier and _is_range(earlier, amount, text):
        seen.add("highest")
    return seen, named


def own_boxes(amount: Amount, page: Landmarks) -> list[Box]:
    """The elements that hold this sum and no other."""
    own = []
    for box in amount.box.upwards():
        if box.size > 120 or any(each.price.amount != amount.price.amount for each in page.amounts_in(box)):
            break
        if any(box.holds(heading.start) for heading in page.headings):
            break
        own.append(box)
    return own


def _is_range(low: Amount, high: Amount, text: str) -> bool:
    return bool(_TO.fullmatch(text, low.end, high.start)) and low.price.amount < high.price.amount


def _label_before(amount: Amount, earlier: Amount | None, page: Landmarks) -> str:
    text = page.layout.text
    first = max(amount.start - LABEL, earlier.end if earlier else 0)
    first = max([first, *(heading.end for heading in page.headings if heading.end <= amount.start)])
    # Words inside the earlier sum's own element are about that one.
    if earlier and earlier.end > amount.start - LABEL:
        first = max([first, *(box.end for box in earlier.box.upwards() if box.end <= amount.start)])
    *above, line = text[first : amount.start].split("\n")
    if not line.strip() and above and above[-1].strip():
        # The line above is a label if the two make a row of their own.
        row = page.layout.box_around(amount.start - len(above[-1]) - 1, amount.end)
        is_a_row = row.size < len(above[-1]) + amount.end - amount.start + 25
        if is_a_row or above[-1].endswith(":") or _NAMES_A_PRICE.fullmatch(_plain(above[-1])):
            line = above[-1]
    # "Free delivery" is no label of the next sum, unless that is its threshold.
    label = _plain(line)
    label = re.sub(r".*\d ?%(?! ?(vat|tax|mwst))", "", label)  # "Save 10%" is complete in itself
    return "" if _FREE.search(label) and not _THRESHOLD.search(label) else label


def _label_after(amount: Amount, later: Amount | None, own: list[Box], page: Landmarks) -> str:
    last = min(amount.end + LABEL, later.start if later else len(page.layout.text))
    if later and later.start < amount.end + LABEL:
        last = min([last, *(box.start for box in later.box.upwards() if box.start >= amount.end)])
    line, *below = page.layout.text[amount.end : last].split("\n")
    if not line.strip() and below and below[0].startswith("/") and own:
        line = below[0]
    label = _plain(line).lstrip("(* ")
    return (
        ""
        if SHIPPING.match(label) and (_FREE.search(label) or (own[:1] and _is_closed(own[0], amount)))
        else label
    )


def _is_closed(box: Box, amount: Amount) -> bool:
    """Whether the sum ends an element that is named a price, so that what follows is something new."""
    return box.end == amount.end and bool(PRICE_NAME.search(box.names))


def _plain(text: str) -> str:
    return " ".join(text.lower().replace("’", "'").split())
