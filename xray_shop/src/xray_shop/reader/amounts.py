"""Every sum of money that a page shows, however it is split over elements."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import dataclass
from decimal import Decimal
from urllib.parse import urlsplit

from selectolax.lexbor import LexborHTMLParser

from xray_core import Price, parse_price
from xray_shop.reader.layout import SEAM, Box, Layout
from xray_shop.reader.signs import AMBIGUOUS, SIGN_AFTER, SIGN_BEFORE, local_codes
from xray_shop.reader.words import PRICE

_NUMBER = re.compile(
    r"(?<!\d)(?<![\d$€£][.,])(?P<whole>[^\D0]\d{0,2}(?:(?:,\d\d)*(?:\x1f?[.,]\x1f?"
    r"|[ '’])\d{3}(?!\d))+|\d{1,9})(?!\d)"
    r"(?:(?:\x1f|\n(?=[.,]))?[.,][\x1f\n]?(?P<fraction>\d\x1f\d(?=\x1f|\n|\Z)|\d{1,3})(?![\d%])"
    r"|(?P<dash>\s?[.,:]\s?[-–—]{1,2}))?"
)
_LOOSE_CENTS = re.compile(r"(?:\s?([€$£]))?[\x1f\n]?[.,]?(\d\d)(?![\d.,]\d|\d|\s?%)")
_REST_OF_RANGE = re.compile(r"\s?[-–—~]\s?(\d+(?:[ .,]\d+){0,3})")
_SPLIT_NUMBER = re.compile(_NUMBER.pattern.replace("[ '’]", r"[ '’\x1f]"))  # "<b>1</b> <b>299</b>"
_PRICE_LABEL = re.compile(rf"(?i)({PRICE})\s?[:：]\s?\Z")
_MEASURED = re.compile(r"(?i)\s?(%|(g|kg|ml|mm|cm|gb|w|pcs|pts|points?|reviews?|sold)\b)")
_COUNT_NAME = re.compile(r"\b(count|qty|quantity|points|rating|percent\w*)\b")
_CENTS_NAME = re.compile(r"\b(cents?|fraction\w*|dec(imals?)?|sup\w*|pence|penny|minor)\b")
PRICE_NAME = re.compile(
    r"price|pricing|preis|fiyat|\b(prix|precio|prezz[oi]|preco|prijs|pris|ci?j?ena|pret|hinta|harga|prc"
    r"|amount|cost|money)"
)


@dataclass(frozen=True)
class Amount:
    """A sum at `Layout.text[start:end]`. One that is not `signed` has no currency beside it."""

    price: Price
    start: int
    end: int
    box: Box
    signed: bool


def find_amounts(layout: Layout, currency: str | None, stated: Collection[Decimal] = ()) -> list[Amount]:
    """In the page's order. A number with no sign counts if it is named a price, or the markup `stated` it."""
    amounts: list[Amount] = []
    taken = 0
    for number in _NUMBER.finditer(layout.text):
        if number.start() >= taken and (amount := _amount(layout, number, taken, currency, stated)):
            amounts.append(amount)
            taken = amount.end
    return amounts


def local_currency(dom: LexborHTMLParser, url: str) -> str | None:
    """The currency of the country in the page's domain or language, to settle a sign such as $."""
    from babel.numbers import get_territory_currencies

    root = dom.css_first("html[lang]")
    region = re.search(r"[-_]([A-Za-z]{2})$", (root.attrs["lang"] or "") if root else "")
    domain = re.search(r"\.(?!(?<!com\.)co$|io$|me$|tv$|cc$|ai$)([a-z]{2})$", urlsplit(url).hostname or "")
    for country in (match[1].upper().replace("UK", "GB") for match in (domain, region) if match):
        if currencies := get_territory_currencies(country):
            return currencies[0]
    return None


def _amount(
    layout: Layout, number: re.Match[str], taken: int, currency: str | None, stated: Collection[Decimal]
) -> Amount | None:
    text, start = layout.text, number.start()
    digits, sign, end = _joined(layout, number)

    before = SIGN_BEFORE.search(text, max(taken, start - 8), start)
    if before and not sign and _is_its_sign(layout, before[1], before[2], before.start(), end):
        sign, start = before[1], before.start()
    if not sign and digits.isdigit() and text[start - 1].isupper():  # part of a model's name
        return None
    after = SIGN_AFTER.match(text, end)
    if after and _is_its_sign(layout, after[2], after[1], start, after.end()):
        if not sign and not _leads_the_next(layout, start, after):
            sign, end = after[2], after.end()
        elif sign == "$" and len(after[2]) == 3 and after[2].isalpha():  # "$20 CAD"
            currency, end = after[2].upper(), after.end()
    sign = sign or _sign_of_range(text, digits, end, currency)

    stands_alone = text[start - 1] in (SEAM, "\n") and text[end : end + 1] in (SEAM, "\n", "")
    is_labelled = not sign and bool(_PRICE_LABEL.search(text, max(0, start - 12), start))
    # A long number may have a currency that is unknown here, or drawn as a picture.
    is_set_off = text[start - 1] in (SEAM, "\n") or not digits.isdigit()
    is_long = len(number["whole"]) > 2 and is_set_off and not _MEASURED.match(text, end)
    is_formed = number["dash"] or len(number["fraction"] or "") == 2
    if not (sign or is_labelled or stands_alone or is_long or is_formed):
        return None
    if not (price := _price(digits, sign, currency, stated)):
        return None
    box = layout.box_around(start, end)
    if not (
        sign
        or is_labelled
        or (price.amount in stated and (price.amount > 9 or is_formed) and box.size < end - start + 25)
        or _is_named_a_price(box, end - start)
    ):
        return None
    return Amount(price, start, end, box, bool(sign))


def _joined(layout: Layout, number: re.Match[str]) -> tuple[str, str, int]:
    """The number with its parts in other elements, any sign that stands for its point, and its end."""
    start = number.start()
    if (grouped := _SPLIT_NUMBER.match(layout.text, start)) and grouped.end() > number.end():
        whole = layout.box_around(start, grouped.end())
        if whole.size <= len(grouped[0]) + 8 and _is_named_a_price(whole, whole.size):
            number = grouped
    digits = re.sub(r"[\x1f\n]", "", number[0] if number["fraction"] else number["whole"])
    cents = None if number["fraction"] else _LOOSE_CENTS.match(layout.text, number.end())
    if cents and _are_cents(layout, start, cents):
        return re.sub(r"\D", "", digits) + "." + cents[2], cents[1] or "", cents.end()
    return digits, "", number.end()


def _sign_of_range(text: str, digits: str, end: int, currency: str | None) -> str:
    """In "20 - 30 €", the first number has the sign of the second."""
    rest = _REST_OF_RANGE.match(text, end)
    if not rest or not (sign := SIGN_AFTER.match(text, rest.end())):
        return ""
    low, high = (_price(each, sign[2], currency, ()) for each in (digits, rest[1]))
    return sign[2] if low and high and low.amount < high.amount < 10 * low.amount else ""


def _price(digits: str, sign: str, currency: str | None, stated: Collection[Decimal]) -> Price | None:
    if codes := local_codes(sign):
        sign, currency = "", currency if currency in codes else codes[0]
    price = parse_price(f"{sign} {digits}", currency)
    # No shop charges tenths of a cent, so "$24.990" is in pesos even where nothing says so.
    is_unsettled = currency is None and sign in ("", "$") and re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", digits)
    if price and is_unsettled and price.amount not in stated:
        return Price(Decimal(digits.replace(".", "")), None)
    return price


def _are_cents(layout: Layout, start: int, cents: re.Match[str]) -> bool:
    if cents[0] == f"€{cents[2]}":
        return True
    box = layout.box_at(cents.start(2))
    if box.holds(start) or box.size > 8 or layout.box_around(start, cents.end()).size > 60:
        return False
    if box.tag in ("sup", "sub", "small") or _CENTS_NAME.search(box.names):
        return True
    whole = layout.box_around(start, cents.end())
    return whole.size <= cents.end() - start + 5 and len(re.findall("[€$£]", layout.text_of(whole))) <= 1


def _is_its_sign(layout: Layout, sign: str, gap: str, start: int, end: int) -> bool:
    if sign in AMBIGUOUS:
        box = layout.box_around(start, end)
        return box.size <= end - start + 2 or _is_named_a_price(box, end - start + 20)
    if sign.isascii() and sign.isalpha() and not (local_codes(sign) or parse_price(f"{sign} 1")):
        return False
    return gap != "\n" or layout.box_around(start, end).size <= end - start + 12


def _leads_the_next(layout: Layout, start: int, sign: re.Match[str]) -> bool:
    """Whether the sign belongs to the number after it, as in "2 $19.99"."""
    if not (
        following := re.match(r"(\s?)\d[\d.,]*+(?!\s?[%€$£])", layout.text[sign.end() : sign.end() + 14])
    ):
        return False
    ours = layout.box_around(start, sign.end()).size, len(sign[1])
    theirs = layout.box_around(sign.start(2), sign.end() + following.end()).size, len(following[1])
    return theirs < ours


def _is_named_a_price(box: Box, length: int) -> bool:
    names = " ".join(each.names for each in box.upwards() if each.size <= length + 8)
    return bool(PRICE_NAME.search(names)) and not _COUNT_NAME.search(names)
