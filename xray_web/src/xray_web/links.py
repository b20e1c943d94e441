"""The links in a part of a page that may be those of ads."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from urllib.parse import SplitResult

from selectolax.lexbor import LexborNode

from xray_web.addresses import split
from xray_web.clicks import Destination, destination
from xray_web.creatives import is_label, main_picture

FRAME = "xray-frame"
_CLICKABLE = "a[href], area[href], [onclick], [data-href], [data-click-url]"
_QUOTED_ADDRESS = re.compile(r"""["']((?:https?:)?/[^"']+)""")
# What networks put on every ad: "Why this ad?" and the like.
_ABOUT_ADS = re.compile(
    r"ad[ _-]?choices|why ?this ?ad|(about|report|hide) (this|these|our) ads?\b|advertise (here|with us)"
    r"|//(adssettings|myadcenter|support)\.google\.|aboutads\.info|youronlinechoices\."
    r"|//popup\.taboola\.|outbrain\.com/what-is|//privacy\.[\w.]*criteo\.",
    re.IGNORECASE,
)
_SMALL_PRINT = re.compile(
    r"//(privacy|consent)\.|/(privacy|cookies?|ad)[_-]?(policy|settings|preferences)|/opt-?out\b",
    re.IGNORECASE,
)
_NOTICE_NAME = re.compile(r"\b(abg[a-z]?|cbb|close[_-]?(ad|button|btn))\b", re.IGNORECASE)


@dataclass(frozen=True)
class Link:
    node: LexborNode
    to: Destination
    frame: LexborNode | None  # the innermost one around it
    pictured: bool


def links_in(place: LexborNode, page: SplitResult | None) -> list[Link]:
    links = []
    for node in {each.mem_id: each for each in place.css(_CLICKABLE)}.values():
        frames = [each for each in ancestors(node) if each.tag == FRAME]
        served = [url for url in map(address_of, frames) if url]
        base = next(iter(served), page)
        url = split(_click_address(node), base.geturl() if base else "https://page.invalid")
        pictured = bool(main_picture([node])[0])
        if url and not _is_about_ads(node, url, pictured):
            to = destination(url, page, {each.netloc for each in served})
            links.append(Link(node, to, next(iter(frames), None), pictured))
    return links


def ancestors(node: LexborNode) -> Iterator[LexborNode]:
    while (parent := node.parent) is not None:
        yield (node := parent)


def is_in_menu(node: LexborNode) -> bool:
    """Where a site links to its own apps, its sister sites and its sales office."""
    return any(
        each.tag in ("footer", "nav")
        or each.attrs.get("role") in ("contentinfo", "navigation")
        or "footer" in (each.attrs.get("id"), each.attrs.get("class"))
        for each in ancestors(node)
        if each.is_element_node
    )


def is_paid(link: Link) -> bool:
    return "sponsored" in (link.node.attrs.get("rel") or "").split()


def without_notices(frame: LexborNode) -> list[LexborNode]:
    """The frame's elements, but for the network's own: its AdChoices icon and its button to close the ad."""
    notices = {
        inner.mem_id
        for node in frame.css("a, [id], [class], [aria-label], [title]")
        if node.tag != FRAME and _is_notice(node)
        for inner in node.traverse()
    }
    return [node for node in frame.traverse() if node.mem_id not in notices]


def _is_notice(node: LexborNode) -> bool:
    said = " ".join(node.attrs.get(name) or "" for name in ("href", "id", "class", "aria-label", "title"))
    return bool(_ABOUT_ADS.search(said) or _NOTICE_NAME.search(said))


def address_of(frame: LexborNode) -> SplitResult | None:
    return split(frame.attrs.get("data-xray-url") or "")


def _click_address(node: LexborNode) -> str:
    written = (node.attrs.get(name) or "" for name in ("href", "data-href", "data-click-url"))
    if plain := next((each for each in written if each and not each.startswith(("#", "javascript:"))), ""):
        return plain
    scripted = _QUOTED_ADDRESS.search(f"{node.attrs.get('onclick')} {node.attrs.get('href')}")
    return scripted[1] if scripted else "about:blank"


def _is_about_ads(node: LexborNode, url: SplitResult, pictured: bool) -> bool:
    text = " ".join(node.text(separator=" ").split())
    names = [each.attrs.get(name) or "" for each in node.css("*") for name in ("alt", "title", "aria-label")]
    if _ABOUT_ADS.search(f"//{url.netloc}{url.path}"):
        return True
    if not pictured and _SMALL_PRINT.search(f"//{url.netloc}{url.path}"):
        return True
    return not pictured and (is_label(text) or bool(_ABOUT_ADS.search(" ".join([text, *names]))))
