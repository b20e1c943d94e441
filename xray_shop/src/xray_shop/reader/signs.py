"""How the world's shops write their currencies."""

from __future__ import annotations

import re

# Spellings that `parse_price` does not know, in lower case and without dots, by what they can mean.
_LOCAL = {
    sign: codes.split()
    for signs, codes in {
        "р руб рубль рубля рублей": "RUB BYN", "бр белруб": "BYN", "гривень гривен": "UAH", "лева": "BGN",
        "тг тнг тенге": "KZT", "сум сўм so'm": "UZS", "сом": "KGS", "лей": "MDL", "₼": "AZN", "₾": "GEL",
        "֏": "AMD", "₮": "MNT", "kn": "HRK", "din дин": "RSD", "ден": "MKD", "km": "BAM", "lekë": "ALL",
        "ron": "RON", "تومان": "IRT", "رق qr": "QAR", "دب bd": "BHD", "رع": "OMR", "دا دأ jd": "JOD",
        "دت dt": "TND", "دج": "DZD", "دم": "MAD", "le": "EGP", 'ש"ח ש״ח nis': "ILS", "tk টাকা": "BDT",
        "रु": "INR NPR", "nt ntd": "TWD", "￥": "JPY CNY", "￦": "KRW", "đồng": "VND", "php": "PHP",
        "bs": "BOB VES", "gs ₲": "PYG", "₡": "CRC", "rd$": "DOP", "cfa fcfa": "XOF XAF", "gh₵": "GHS",
    }.items()
    for sign in signs.split()
}  # fmt: skip
_LETTERS = (
    r"FCFA|[A-Z]{3}|(?i:eur|euros?|usd|kr|rs|lei|ron|s?fr|dhs?|rp|zł|zl|kč|tl|ksh|kn|din|tk|vnđ|đồng|đ|php"
    r"|pln|czk|sek|nok|dkk|chf|lekë|so'm|лв|лева|лей|грн|гривен[ь]?|тн?г|тенге|(?:бел\. ?)?руб(?:лей|л[ья])?"
    r"|б\. ?р|р|дин|ден|с[уўо]м)|Ft|KM|Bs|Gs|NT|RM|R|SR|KD|QR|BD|JD|DT|L\.?E|S/"
    r"|ر\.[سقع]|د\.[إكباأتجم]|ج\.م|ريال|ریال|درهم|جنيه|تومان|ש[\"״]ח"
)
_SYMBOLS = r"U\$S|(?:(?:US|CA|CDN|AU|MX|NZ|SG|HK|NT|RD) ?|[ACSR])?\$|GH₵|[€£¥￥₹₩￦₫฿₱৳₽₴₸₺₪₦₨₼₾֏₮₲₡﷼]|रु"
SIGN_BEFORE = re.compile(rf"((?<![^\W\d])(?:{_LETTERS})\.?|(?<![A-Z])(?:{_SYMBOLS})|\$)(\s?)\Z")
SIGN_AFTER = re.compile(rf"(\s?)((?:{_LETTERS})(?![^\W\d])\.?|{_SYMBOLS}|[元円원]|บาท|টাকা)")
# These are also words or models: "TOP 10", "R5", "20 KM".
AMBIGUOUS = frozenset(
    {"ALL", "TOP", "CUP", "PEN", "MAD", "AMD", "GEL", "SOS", "BOB", "MOP", "TRY", "PHP"}
    | {"R", "LE", "BD", "DT", "JD", "QR", "KM"}
)


def local_codes(sign: str) -> list[str]:
    """The currencies that a local spelling can mean, the usual one first."""
    return _LOCAL.get(re.sub(r"[. ]", "", sign.lower()), [])
