"""Tell where a click on an ad would lead, from its address alone. No address is ever requested."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import dataclass
from urllib.parse import SplitResult, unquote

from xray_web.addresses import LONGEST, site_of, split

MOST_WRAPPERS = 8
_AD_SERVERS = re.compile(
    r"(doubleclick|googleadservices|googlesyndication|adnxs|adsrvr|adform|criteo|amazon-adsystem|taboola"
    r"|outbrain|zemanta|mgid|revcontent|serving-sys|flashtalking|smartadserver|mathtag|3lift|creativecdn"
    r"|adroll|quantserve|stackadapt|bidswitch|rubiconproject|pubmatic|openx|casalemedia|awin1|linksynergy)\.\w+"
)
_CLICK_PATH = re.compile(
    r"/(a?cli?c?k|adclick|trackclk|clickthrough|[ck]lic?k_?banner|ck|redir|redirect)(\.\w+)?([/;]|$)",
    re.IGNORECASE,
)
# An address within an address: a parameter's value, in the query or in the path, or simply appended.
_INNER = re.compile(r"[?&;/](?:([\w.~-]{1,40})=)?(?=https?(:|%3a|%253a))", re.IGNORECASE)
_LEADS_ON = re.compile(
    r"(ad|click|dest|destination|ds_dest|landing|redirect|target)_?url|(max|oa)?dest(ination)?|click(enc|tag)"
    r"|redir(ect)?|landing|target|goto|to|url|lp|u|r",
    re.IGNORECASE,
)
_NAMES_ADDRESS = re.compile(r".*(ur[il]|link)|ued", re.IGNORECASE)
_LOOKS_BACK = re.compile(
    r"utm_.*|.*(ref|page|site|pub|source|origin|loc|domain|from|return|back|ima?ge?|logo).*", re.IGNORECASE
)
_ONE_SLASH = re.compile(r"^(https?:)/(?!/)", re.IGNORECASE)  # servers that tidy paths drop the other


@dataclass(frozen=True)
class Destination:
    advertiser: str  # empty if only an ad server knows
    place: str  # the same for all links of one ad
    counted: bool  # it goes through a server that counts clicks


def destination(url: SplitResult, page: SplitResult | None, frames: Collection[str] = ()) -> Destination:
    """`frames` are the hosts that served the ad. A link to one of them names no advertiser."""
    counted = False
    for _ in range(MOST_WRAPPERS):
        relay = _is_relay(url) or url.netloc in frames
        counted |= relay
        if not (inner := _inner(url, page, relay)):
            break
        url, counted = inner, True
    if _is_relay(url) or url.netloc in frames:
        return Destination("", url.geturl(), True)
    return Destination(site_of(url), url.netloc + url.path, counted)


def _is_relay(url: SplitResult) -> bool:
    return bool(_AD_SERVERS.fullmatch(site_of(url)) or _CLICK_PATH.search(url.path))


def _inner(url: SplitResult, page: SplitResult | None, relay: bool) -> SplitResult | None:
    text = f"{url.path}?{url.query}"[:LONGEST]
    likeliest = None
    for found in _INNER.finditer(text):
        name, rest = found[1] or "", text[found.end() :]
        if found[2] == ":":  # not encoded, so its own query runs on to the end
            value = rest if "?" in rest.partition("&")[0] else rest.partition("&")[0]
        else:
            value = unquote(re.split(r"[&;?]|/\w+=", rest)[0])
            value = unquote(value) if found[2].lower() == "%253a" else value
        inner = split(_ONE_SLASH.sub(r"\1//", value))
        if not inner or (page and inner._replace(query="") == page._replace(query="", fragment="")):
            continue  # the page that showed the ad
        if _LEADS_ON.fullmatch(name):
            return inner
        may_lead_on = relay or not name or _NAMES_ADDRESS.fullmatch(name)
        if may_lead_on and not _LOOKS_BACK.fullmatch(name) and site_of(inner) != site_of(page):
            likeliest = likeliest or inner
    return likeliest
