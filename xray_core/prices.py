"""Prices and other numbers, as any marketplace spells them.

There is one rule for decimal marks. A number is read with the mark that fits it. Where both fit, as in
"1.234", the other numbers of its column decide; failing that, its currency or its kind of file does.
"""

from __future__ import annotations

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache

_LONGEST = 64

# The currencies that a sign can stand for, the usual one first. Signs are in lower case, without dots.
_SIGNS = {
    sign: tuple(codes.split())
    for signs, codes in {
        "$": "USD CAD AUD MXN NZD SGD HKD TWD BRL ARS CLP COP UYU DOP JMD TTD BBD BSD BZD BMD FJD NAD XCD",
        "¥": "JPY CNY",
        "£": "GBP EGP LBP GIP FKP SYP",
        "kr": "SEK NOK DKK ISK",
        "rs ₨": "INR PKR LKR NPR MUR",
        "元": "CNY TWD HKD",
        "c$": "CAD NIO",
        "lei": "RON MDL",
        "fr": "CHF XOF XAF",
        "dh": "AED MAD",
        "﷼ ریال ريال": "SAR IRR QAR OMR YER",
        "us$ $us u$s": "USD",
        "ca$ can$ cdn$ $ca": "CAD",
        "a$ au$ $au": "AUD",
        "mx$ mex$": "MXN",
        "nz$": "NZD",
        "s$ sg$": "SGD",
        "hk$": "HKD",
        "nt$": "TWD",
        "r$": "BRL",
        "€ euro euros": "EUR",
        "円 jp¥": "JPY",
        "cn¥ rmb": "CNY",
        "₹": "INR",
        "₩ 원": "KRW",
        "₫ đ vnđ": "VND",
        "฿ บาท": "THB",
        "₱": "PHP",
        "rp": "IDR",
        "rm": "MYR",
        "৳": "BDT",
        "zł zl": "PLN",
        "kč": "CZK",
        "ft": "HUF",
        "лв": "BGN",
        "₽ руб": "RUB",
        "₴ грн": "UAH",
        "₸": "KZT",
        "₺ tl": "TRY",
        "sfr": "CHF",
        "₪": "ILS",
        "دإ درهم": "AED",
        "رس sr": "SAR",
        "جم جنيه e£": "EGP",
        "دك kd": "KWD",
        "₦": "NGN",
        "ksh": "KES",
        "r": "ZAR",
        "s/": "PEN",
    }.items()
    for sign in signs.split()
}
_UNITS = frozenset({"ft", "r", "rm", "sr"})  # money only with a capital: "6 ft" is a length
# Where "1.234" is a little over one: three decimals are usual, or a dot never groups thousands.
_THREE_DECIMALS = frozenset({"BHD", "JOD", "KWD", "LYD", "OMR", "TND"})
_DECIMAL_POINT = _THREE_DECIMALS | {None, "USD", "GBP", "INR", "AUD", "NZD", "SGD", "HKD", "CHF"}

_PLAIN = re.compile(r"([$€£]?)([0-9]+(?:\.[0-9]{2})?)")
_PRICE = re.compile(r"(\D*?)((?:\d[\d.,' ]*)?\d|(?<![^\W\d])[.,]\d+)(?:[.,:]-{1,2})?(\D*)")
_CENTS = re.compile(r"(\d\d?) ?¢|¢ ?(\d\d?)")
_SIGN_AS_POINT = re.compile(r"(\d+) ?€ ?(\d\d)")
# The spellings of a number, by decimal mark. Indian numbers are grouped in twos.
_SPELLINGS = {
    point: re.compile(
        rf"\+?(?P<whole>\d{{0,64}}|[^\D0]\d{{0,2}}([{group} '’])(?:(?:\d{{3}}\2)*|(?:\d\d\2)+)\d{{3}})"
        rf"(?:[{point}](?P<fraction>\d{{1,64}}))?(?<=\d)(?P<exponent>[eE][-+]?\d{{1,2}})?"
    )
    for point, group in (".,", ",.")
}
EITHER_MARK = re.compile(r"[^\D0]\d{0,2}([.,])\d{3}")  # the numbers that both spellings fit, and differ on
_CODE_BESIDE_SIGN = re.compile(r"([A-Z]{3})(\W)|(\W)([A-Z]{3})")
# Arabic separators, typographic quotes and dashes, and the invisible marks of right-to-left pages.
_TYPOGRAPHY = str.maketrans("٫٬’–—−", ".,'---", "\u200b\u200e\u200f\u061c\u202a\u202b\u202c\u2060\ufeff")


@dataclass(frozen=True)
class Price:
    """An amount of money. `currency` is an ISO 4217 code, or None where nothing tells it."""

    amount: Decimal
    currency: str | None

    def __post_init__(self) -> None:
        code = self.currency
        if code is not None and not (len(code) == 3 and code.isascii() and code.isupper()):
            raise ValueError(f"{code!r} is not a currency code, such as 'EUR'")


def parse_price(text: str, currency: str | None = None) -> Price | None:
    """Read one price, such as "$35.99", "1.199,00 €" or "VND 482,785".

    `currency` is the code to assume when the text has none, or a sign that several currencies share.
    Blanks, ranges, discounts and text that holds more than a price give None.
    """
    hint = _hint(currency) if currency else None
    text = text.strip()
    if len(text) > _LONGEST:
        text = " ".join(text.split())
        if len(text) > _LONGEST:
            return None
    if plain := _PLAIN.fullmatch(text):
        sign, number = plain.groups()
        return Price(Decimal(number), _choose(_SIGNS[sign], hint) if sign else hint)

    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).translate(_TYPOGRAPHY)
    text = " ".join(text.split())
    if french := _SIGN_AS_POINT.fullmatch(text):
        text = french.expand(r"\1,\2€")
    if cents := _CENTS.fullmatch(text):
        return Price(Decimal(cents[1] or cents[2]).scaleb(-2), _choose((*_SIGNS["$"], "EUR"), hint))
    if not (parts := _PRICE.fullmatch(text)):
        return None
    before, number, after = parts.groups()
    code = hint
    if before or after:
        if not (codes := _currencies(before + after)):
            return None
        code = _choose(codes, hint)
    amount = read_number(number, _usual_mark(number, code))
    return None if amount is None else Price(amount, code)


def read_number(text: str, mark: str) -> Decimal | None:
    """A number with no sign or unit. `mark` is taken for the decimal mark where both would fit."""
    fits = readings(text)
    return fits.get(mark, next(iter(fits.values()), None))


def readings(text: str) -> dict[str, Decimal]:
    """The number under each decimal mark that fits it."""
    fits = {}
    for mark, spelling in _SPELLINGS.items():
        if (parts := spelling.fullmatch(text)) and not (parts[2] and parts["exponent"]):
            whole = parts["whole"].replace(parts[2] or "", "")
            fits[mark] = Decimal(f"{whole}.{parts['fraction'] or ''}{parts['exponent'] or ''}")
    return fits


def marks_shown(numbers: Iterable[str]) -> set[str]:
    """The decimal marks of those numbers that can be read in only one way."""
    return {mark for fits in map(readings, numbers) if len(fits) == 1 for mark in fits}


def unmistakable(number: Decimal) -> str:
    """A fourth decimal keeps any later reader from seeing thousands."""
    text = f"{number:f}"
    return text + "0" if EITHER_MARK.fullmatch(text) else text


def settled(prices: Sequence[str]) -> list[str]:
    """A column of prices, respelt where others with the same sign decide: "€1.045" beside "€0.950"."""
    if not any(map(EITHER_MARK.search, prices)):
        return list(prices)
    by_sign: dict[tuple[str, str], list[str]] = defaultdict(list)
    for parts in filter(None, map(_PRICE.fullmatch, prices)):
        by_sign[parts[1], parts[3]].append(parts[2])
    respelt = {}
    for (before, after), numbers in by_sign.items():
        if len(marks := marks_shown(numbers)) == 1:
            mark = marks.pop()
            for number in filter(EITHER_MARK.fullmatch, numbers):
                respelt[before + number + after] = before + unmistakable(readings(number)[mark]) + after
    return [respelt.get(price, price) for price in prices]


def _hint(currency: str) -> str | None:
    code = currency.strip().upper()
    if len(code) == 3 and code.isascii() and code.isalpha():
        return code
    codes = _currencies(currency.strip()) if code else ()
    return codes[0] if codes else None


def _choose(codes: tuple[str, ...], hint: str | None) -> str:
    return hint if hint is not None and hint in codes else codes[0]


@lru_cache(maxsize=512)
def _currencies(label: str) -> tuple[str, ...]:
    """The currencies that the text around a number can mean; none if it is other text."""
    label = label.replace(" ", "").replace(".", "")
    if label.lower() in _SIGNS and label not in _UNITS:
        return _SIGNS[label.lower()]
    if both := _CODE_BESIDE_SIGN.fullmatch(label):
        if (both[2] or both[3]) not in _SIGNS:
            return ()
        label = both[1] or both[4]
    # In lower case, too many codes are words: "top 10", "all 3", "try 2".
    if label.upper() in {"USD", "EUR", "GBP"}:
        return (label.upper(),)
    if len(label) == 3 and label.isupper():
        from babel.core import get_global

        if label in get_global("all_currencies"):
            return (label,)
    return ()


def _usual_mark(number: str, code: str | None) -> str:
    if "," in number:
        return "," if code == "TND" else "."
    return "." if code in _DECIMAL_POINT else ","
