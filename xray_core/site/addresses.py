"""Reduce an address to an id: the same one for an input and an output, behind any tracking."""

from __future__ import annotations

import re
from dataclasses import dataclass
from fnmatch import fnmatchcase
from urllib.parse import SplitResult, parse_qsl, quote, unquote, urlencode, urljoin, urlsplit

PLACEHOLDER = "{input}"
ALWAYS_NOISE = ("utm_*", "gclid", "dclid", "fbclid", "msclkid")
MOST_WRAPPERS = 5
_MARK = "XRAYINPUT"  # stands for the placeholder while a template is tidied like any address
_PATH_SIGNS = "!$&'()*+,:;=@"


@dataclass(frozen=True)
class Redirect:
    """A link whose address matches `link` leads to the address in its `parameter`."""

    link: str
    parameter: str


@dataclass(frozen=True)
class Addresses:
    site: str
    template: str  # of an input's page; empty where inputs are searches
    noise: tuple[str, ...]
    keep: tuple[str, ...]
    trim: tuple[re.Pattern[str], ...]
    redirects: tuple[Redirect, ...]

    def of_input(self, input_id: str) -> str:
        """The input's page, relative to the site."""
        if self.template == PLACEHOLDER:
            return input_id
        return self.template.replace(PLACEHOLDER, quote(input_id, safe=""))

    def id_of(self, link: str, page_url: str = "") -> str:
        """The id of what a link leads to. Empty if it leads to no web page."""
        address = self.tidy(link, page_url)
        return self.input_at(address) or address

    def input_at(self, address: str) -> str:
        """The input whose page has this tidy address, if any."""
        if not self.template or not address.startswith("/"):
            return ""
        if self.template == PLACEHOLDER:
            return address
        before, _, after = self.tidy(self.template.replace(PLACEHOLDER, _MARK)).partition(_MARK)
        # Sites are careless about a final slash.
        ending = re.escape(after.removesuffix("/")) + "/?" if "?" not in before + after else re.escape(after)
        slot = "[^&]+" if "?" in before else "[^/?]+"
        found = re.fullmatch(f"{re.escape(before)}({slot}){ending}", address)
        return unquote(found[1]).strip() if found else ""

    def tidy(self, link: str, page_url: str = "") -> str:
        """`/path?query` on the site and `host/path?query` elsewhere, unwrapped and without noise."""
        link = link.strip()
        if not link or link.startswith("#"):
            return ""
        try:
            url = urlsplit(urljoin(urljoin(self.site + "/", page_url), link))
            own = {_host(urlsplit(self.site))}
            if urlsplit(page_url).hostname == "127.0.0.1":  # the sandbox
                own.add(_host(urlsplit(page_url)))
            for _ in range(MOST_WRAPPERS):
                if not (inner := self._wrapped(url, own)):
                    break
                url = urlsplit(urljoin(url.geturl(), inner))
            host = _host(url)
        except ValueError:
            return ""
        if url.scheme not in ("http", "https") or not host:
            return ""
        path = url.path
        for pattern in self.trim:
            path = pattern.sub("", path)
        path = "/" + "/".join(_respelt(part) for part in path.lstrip("/").split("/"))
        kept = [pair for pair in _parameters(url) if not self._is_noise(pair[0])]
        query = urlencode(sorted(kept), quote_via=quote, errors="surrogateescape")
        return ("" if host in own else host) + path + (f"?{query}" if query else "")

    def _is_noise(self, parameter: str) -> bool:
        def among(patterns: tuple[str, ...]) -> bool:
            return any(matches(parameter.lower(), each.lower()) for each in patterns)

        return among(ALWAYS_NOISE + self.noise) and not among(self.keep)

    def _wrapped(self, url: SplitResult, own: set[str]) -> str:
        place = ("" if _host(url) in own else _host(url)) + url.path
        given = dict(_parameters(url))
        inner = (given.get(each.parameter) for each in self.redirects if matches(place, each.link))
        return next(filter(None, inner), "")


def matches(address: str, pattern: str) -> bool:
    """Only `*` is special in a pattern, since `?` and brackets are common in addresses."""
    return fnmatchcase(address, re.sub(r"[?\[]", r"[\g<0>]", pattern))


def is_on(address: str, pages: tuple[str, ...]) -> bool:
    """Whether a tidy address is among these pages. With none named, or no address, it may be."""
    places = (address, address.partition("?")[0])
    return not (pages and address) or any(matches(place, page) for place in places for page in pages)


def _host(url: SplitResult) -> str:
    port = "" if url.port in (None, 80, 443) else f":{url.port}"
    return (url.hostname or "").removeprefix("www.") + port


def _parameters(url: SplitResult) -> list[tuple[str, str]]:
    return parse_qsl(url.query, keep_blank_values=True, errors="surrogateescape")


def _respelt(segment: str) -> str:
    return quote(unquote(segment, errors="surrogateescape"), safe=_PATH_SIGNS, errors="surrogateescape")
