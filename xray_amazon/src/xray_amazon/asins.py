"""Amazon's product numbers, as links carry them and as people write them."""

from __future__ import annotations

import re
import unicodedata
from urllib.parse import unquote, urlsplit

from xray_amazon.marketplaces import marketplace_of
from xray_core import XRayError

# A book's ASIN is its ISBN-10. The second character keeps out words such as BINOCULARS.
ASIN = re.compile(r"B[0-9T][0-9A-Z]{8}|[0-9]{9}[0-9X]")

_PRODUCT_PATH = re.compile(rf"/(?:dp|dp/product|gp/product|gp/aw/d)/({ASIN.pattern})(?![0-9A-Z])")
# What a person may paste names a product in more ways than a card's link does.
_ANY_MENTION = re.compile(
    r"(?:/(?:DP?(?:/[^/?]+){0,2}?|PRODUCT|ASIN|PRODUCT-REVIEWS|OFFER-LISTING|DETAIL/-)/|[?&]ASIN=|^/)"
    rf"({ASIN.pattern})(?![0-9A-Z])"
)
_AD_LINK = re.compile(r"^(?:https?:)?//aax[-.]|^[^?]*/(?:sspa|slredirect)/")
_LABEL = re.compile(r"^(?:ASIN|ISBN(?:-?1[03](?=[:\s]))?)[:\s]*")
_SHORTENERS = ("a.co", "amzn.to", "amzn.eu", "amzn.in", "amzn.asia")
_OTHER_HOSTS = ("amzn.com", "www.amzn.com", "127.0.0.1")
_REMEDY = "Give a product's address or its ten-character ASIN, such as B075F5X8BR."


def linked_asin(href: str) -> str:
    """The product that a link leads to, even through an ad's redirect. Empty if it leads elsewhere."""
    found = _PRODUCT_PATH.search(href.partition("?")[0])
    if not found and is_ad_link(href):
        found = _PRODUCT_PATH.search(unquote(unquote(href)))
    return found[1] if found else ""


def is_ad_link(href: str) -> bool:
    return bool(_AD_LINK.search(href))


def read_product(written: str, marketplace: str) -> tuple[str, str]:
    """The ASIN in what a person wrote, and the product's name if an address spells it."""
    # Amazon's own product details put direction marks around an ASIN, and they are copied with it.
    visible = "".join(c for c in unicodedata.normalize("NFKC", written) if unicodedata.category(c) != "Cf")
    text = visible.strip().strip("<>'\"")
    return _from_address(text, marketplace) if "/" in text else (_from_number(text), "")


def _from_address(text: str, marketplace: str) -> tuple[str, str]:
    try:
        url = urlsplit(text if "://" in text or text.startswith("/") else f"//{text}")
    except ValueError:
        raise XRayError(f"{text!r} is not a web address. {_REMEDY}") from None
    host = url.hostname or ""
    shop = marketplace_of(host)
    if host in _SHORTENERS:
        raise XRayError(
            f"{text!r} is a short link, which does not name the product. "
            "Open it in your own browser, and give the address that it leads to."
        )
    if host and not shop and host not in _OTHER_HOSTS:
        raise XRayError(f"{text!r} is not an address on Amazon. {_REMEDY}")
    if shop and shop != marketplace:
        raise XRayError(
            f"{text!r} is on {shop}, and this audit is of {marketplace}. "
            f"Add --option marketplace={shop}, or give the product's address on {marketplace}."
        )
    found = _ANY_MENTION.search(unquote(f"{url.path}?{url.query}").upper())
    if not found:
        raise XRayError(f"{text!r} is not the address of one product. {_REMEDY}")
    return found[1], name_in(url.path)


def name_in(address: str) -> str:
    """The product's name, if the address spells it."""
    slug = re.match(r"(?:https?://[^/]+)?(?:/-/[\w-]+)?/([^/?]+)/dp/", address)
    return " ".join(unquote(slug[1]).replace("-", " ").split()) if slug else ""


def _from_number(text: str) -> str:
    if re.fullmatch(r"[0-9][.,][0-9]+E\+?[0-9]+", text.upper()):
        raise XRayError(
            f"{text!r} looks like an ISBN that a spreadsheet has rounded. "
            "Format the column as text, and enter the number again."
        )
    code = re.sub(r"[-\s]|\.0$", "", _LABEL.sub("", text.upper()))
    if ASIN.fullmatch(code):
        return code
    if re.fullmatch(r"97[89][0-9]{10}", code):
        return _from_isbn13(text, code)
    if re.fullmatch(r"[0-9]{7,9}", code) and (isbn := code.zfill(10)) == _with_check_digit(isbn[:9]):
        raise XRayError(
            f"{text!r} looks like the ISBN {isbn} without its leading zero, which spreadsheets drop. "
            f"Format the column as text, and write {isbn}."
        )
    raise XRayError(f"{text!r} is not an ASIN. {_REMEDY}")


def _from_isbn13(text: str, isbn: str) -> str:
    if sum(int(digit) * (3 if place % 2 else 1) for place, digit in enumerate(isbn)) % 10:
        raise XRayError(
            f"{text!r} is not a valid ISBN: its check digit is wrong. Compare it with the book's."
        )
    if isbn.startswith("979"):
        raise XRayError(f"{text!r} is an ISBN from which no ASIN follows. Give the book's address on Amazon.")
    return _with_check_digit(isbn[3:12])


def _with_check_digit(digits: str) -> str:
    return digits + "0123456789X"[sum(place * int(digit) for place, digit in enumerate(digits, 1)) % 11]
