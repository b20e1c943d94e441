"""The web addresses that a person gives: inputs, and the pages to read."""

from __future__ import annotations

import re
from functools import cache, lru_cache
from urllib.parse import SplitResult, urljoin, urlsplit

from publicsuffixlist import PublicSuffixList

from xray_core import XRayError

LONGEST = 8000
_TRACKING = re.compile(r"(utm_\w+|gclid|dclid|fbclid|msclkid)=", re.IGNORECASE)
_HOST = re.compile(r"[\w-]+(\.[\w-]+)+\.?|localhost|[\da-f:]*:[\da-f:.]*")
_SCHEME = re.compile(r"[a-z][a-z\d+.-]*:(?!\d+(/|$))", re.IGNORECASE)


def tidy(text: str) -> str:
    """One spelling for a page's address, without the tags of the link that once led to it."""
    text = text.strip()
    url = split(text if _SCHEME.match(text) else f"https://{text.removeprefix('//')}")
    if url and "@" in url.netloc:
        raise XRayError(f"An address of {url.hostname} has a user's name or password in it. Take that out.")
    if not url or not _HOST.fullmatch(url.hostname or "") or len(text) > LONGEST or not text.isprintable():
        raise XRayError(f"{text[:80]!r} is not a web address. Give one like https://example.org/page.")
    host = url.netloc.lower().removesuffix(":443" if url.scheme == "https" else ":80")
    query = "&".join(pair for pair in url.query.split("&") if not _TRACKING.match(pair))
    route = url.fragment if url.fragment.startswith(("/", "!")) else ""  # a single-page site's own address
    return SplitResult(url.scheme, host, url.path or "/", query, route).geturl().replace(" ", "%20")


def listed(option: str) -> list[str]:
    """The pages in the option `read`. A comma within an address is told from one between two."""
    between = r"[\s,]*\s[\s,]*|,+(?=https?://|(?:[\w-]+\.)+(?!html?\b|php\b|aspx?\b)[a-z]{2,}(?:[/:,\s]|$))"
    try:
        return list(dict.fromkeys(tidy(each) for each in re.split(between, option.strip(" ,")) if each))
    except XRayError as error:
        raise XRayError(f"In the option read: {error}") from error


def split(link: str, base: str = "") -> SplitResult | None:
    """None unless the link leads to a web page."""
    try:
        url = urlsplit(urljoin(base, link.strip()))
        return url if url.scheme in ("http", "https") and url.hostname and url.port != 0 else None
    except ValueError:
        return None


def site_of(url: SplitResult | None) -> str:
    """The name that its owner registered: shop.co.uk for www.shop.co.uk."""
    return _registered((url and url.hostname) or "")


@lru_cache(maxsize=4096)
def _registered(host: str) -> str:
    is_number = re.fullmatch(r"[\d.]*|.*:.*", host)
    return host if is_number else _suffixes().privatesuffix(host) or host


@cache
def _suffixes() -> PublicSuffixList:
    return PublicSuffixList()
