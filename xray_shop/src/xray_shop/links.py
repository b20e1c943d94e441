"""The links that a person gives. A product's id is its link, wherever that link leads a visitor."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any
from urllib.parse import SplitResult, quote, unquote, urldefrag, urlencode, urlsplit

from xray_core import Page, XRayError

_TRACKING = re.compile(
    r"(utm_\w+|gclid|gbraid|wbraid|srsltid|fbclid|msclkid|ref|_pos|_sid|_ss)=", re.IGNORECASE
)
_LINK = re.compile(
    r"https?://([\w-]+(\.[\w-]+)+|localhost|\[[\da-f:]+\])(:\d{1,5})?([/?#]\S*)?", re.IGNORECASE
)
NO_SITE = "https://any-shop.example"  # until the person names the products
_ASKED_FOR = "#xray-link="


def tidy(text: str) -> str:
    """One spelling of a link, without its tracking tags, or "" if it is no link. A variant's part stays."""
    text = text.strip().strip('"')
    text = text if "://" in text else f"https://{text}"
    if not _LINK.fullmatch(text) or not text.isprintable():
        return ""
    try:
        url = urlsplit(text)
        if url.port == 0:
            return ""
    except ValueError:
        return ""
    query = "&".join(pair for pair in url.query.split("&") if not _TRACKING.match(pair))
    return url._replace(netloc=url.netloc.lower(), path=url.path or "/", query=query).geturl()


def listed(products: str) -> list[str]:
    """The links in the text of the option `products`, each once."""
    links = []
    for number, line in enumerate(products.splitlines(), 1):
        if not line.strip() or line.lstrip().startswith("#"):
            continue
        if not (link := tidy(line)):
            raise XRayError(
                f"Line {number} of the file of products is not a link. Put one link on each line, such as "
                "https://shop.example/kettle, with no password in it and nothing beside it."
            )
        links.append(link)
    return list(dict.fromkeys(links))


def site_of(options: Mapping[str, Any]) -> str:
    first = urlsplit(next(iter(listed(options.get("products", ""))), NO_SITE))
    return f"{first.scheme}://{first.netloc}"


def asked_for(page: Page, link: str) -> Page:
    """The page, with the link that led to it noted in its address, since a shop may redirect."""
    if tidy(page.url) == link:
        return page
    return replace(page, url=urldefrag(page.url).url + _ASKED_FOR + quote(link, safe=""))


def redirect_of(page: Page) -> str:
    """Where the shop sent the visitor, if that is more than another spelling of the link."""
    asked, reached = urlsplit(link_of(page)), urlsplit(page.url)
    if _place(asked) == _place(reached) or stand_in(link_of(page)).endswith(f"?{reached.query}"):
        return ""
    return f"{reached.scheme}://{reached.netloc}{reached.path}"


def stand_in(link: str) -> str:
    """Where the sandbox serves its page for a link."""
    return f"/?{urlencode({'link': link})}"


def shop_of(link: str) -> str:
    return urlsplit(link).netloc.removeprefix("www.")


def _place(url: SplitResult) -> tuple[str, str]:
    return shop_of(url.geturl()), unquote(url.path).rstrip("/").lower()


def link_of(page: Page) -> str:
    address, _, link = page.url.partition(_ASKED_FOR)
    return tidy(unquote(link) or address)
