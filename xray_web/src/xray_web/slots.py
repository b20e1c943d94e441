"""Find the places for ads on a page: by the names that filter lists know, and by a frame's shape."""

from __future__ import annotations

import re
from urllib.parse import SplitResult

from selectolax.lexbor import LexborHTMLParser, LexborNode

from xray_core import consent_banners
from xray_web.addresses import site_of, split
from xray_web.creatives import side
from xray_web.links import FRAME, address_of, ancestors, is_in_menu, is_paid, links_in

_MARKED = (
    "amp-ad, [data-ad], [data-ad-slot], [data-ad-unit], [data-adunit], [data-ad-client], "
    "[data-google-query-id], [aria-label='advertisement' i], [title='advertisement' i], "
    "[title='3rd party ad content' i], .trc_spotlight_item.syndicatedItem, .ob-dynamic-rec-container.ob-p"
)
_WORDS = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])")
_AD_WORD = re.compile(
    r"ads?|ad(box|container|frame|slot|space|unit|wrapper)|advert(s|isements?|ising)?|adsbygoogle|adsense"
    r"|sponsored|dfp|mpu|anzeige|werbung|publicidad"
)
_NOT_A_SLOT = re.compile(
    r"no|has|with|without|free|label|choices|adblock|blocker|cookies?|consent|privacy|settings|preferences"
    r"|policy|feedback"
)
_BY_CHANCE = re.compile(r"\dad|(?<![a-z])ad\d+[a-f]", re.IGNORECASE)  # in a generated, hexadecimal name
_AD_SIZES = (
    "120x600 160x600 200x200 250x250 300x50 300x100 300x250 300x600 300x1050 320x50 320x100 320x480 336x280 "
    "468x60 728x90 970x90 970x250"
)
_EMBEDS = re.compile(
    r"(youtube(-nocookie)?|vimeo|twitter|x|facebook|instagram|tiktok|spotify|soundcloud|reddit|disqus|google"
    r"|recaptcha|hcaptcha|openstreetmap|dwcdn)\.[\w.]+"
)
MOST_WORDS = 120  # in a frame that only its links give away


def find_slots(dom: LexborHTMLParser, page: SplitResult | None, selector: str = "") -> list[LexborNode]:
    """The outermost slots, in the page's order."""
    if selector:
        found = dom.css(selector)
    else:
        found = [
            *dom.css(_MARKED),
            *filter(_is_named_for_ads, dom.css("[id], [class]")),
            *(frame for frame in dom.css(f"{FRAME}, iframe") if _is_ad_frame(frame, page)),
            *(link for link in dom.css("a[href]:has(img)") if _is_banner(link, page)),
        ]
        found = _apart_from_banners([node for node in found if not _holds_the_page(node)], dom)
    chosen = {node.mem_id for node in found}
    outermost = {node.mem_id for node in found if not any(up.mem_id in chosen for up in ancestors(node))}
    return [node for node in dom.css("*") if node.mem_id in outermost] if outermost else []


def _apart_from_banners(found: list[LexborNode], dom: LexborHTMLParser) -> list[LexborNode]:
    """A consent banner lists advertising partners. An ad that only looks like a banner is still an ad."""
    banners = consent_banners(dom) if found else []
    within = {node.mem_id for banner in banners for node in banner.traverse()}
    around = {node.mem_id for banner in banners for node in ancestors(banner) if node.tag == FRAME}
    return [
        node
        for node in found
        if (node.tag == FRAME and _has_ad_size(node)) or not (node.mem_id in within or node.mem_id in around)
    ]


def _is_named_for_ads(node: LexborNode) -> bool:
    for name in f"{node.attrs.get('id') or ''} {node.attrs.get('class') or ''}".split():
        words = [word.lower() for word in _WORDS.findall(name)]
        named = any(map(_AD_WORD.fullmatch, words)) and not any(map(_NOT_A_SLOT.fullmatch, words))
        if named and not _BY_CHANCE.search(name):
            return True
    return False


def _holds_the_page(node: LexborNode) -> bool:
    """Sites also name a whole column for the ads that it makes room for."""
    landmarks = node.css("html, head, body, main, nav, h1")
    return any(all(up.tag != FRAME for up in ancestors(each)) for each in landmarks)


def _is_ad_frame(frame: LexborNode, page: SplitResult | None) -> bool:
    site = site_of(address_of(frame) or split(frame.attrs.get("src") or ""))
    if _EMBEDS.fullmatch(site):
        return False
    if _has_ad_size(frame):
        return True
    if len(frame.text(separator=" ").split()) > MOST_WORDS:
        return False
    return any(
        link.to.counted or (link.pictured and link.to.advertiser != site_of(page))
        for link in links_in(frame, page)
    )


def _has_ad_size(node: LexborNode) -> bool:
    return f"{side(node, 'width')}x{side(node, 'height')}" in _AD_SIZES.split()


def _is_banner(node: LexborNode, page: SplitResult | None) -> bool:
    """Sites also count the clicks on their footer's badges."""
    may_be_badge = is_in_menu(node) and not any(map(_has_ad_size, node.css("img")))
    return any(
        is_paid(link) or (link.to.counted and not may_be_badge)
        for link in links_in(node, page)
        if link.pictured and not link.frame and link.to.advertiser != site_of(page)
    )
