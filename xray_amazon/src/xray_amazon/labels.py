"""What a page says about a card: its title, the shelf that it is on, its brand and who paid for it."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from xray_amazon.asins import linked_asin, name_in
from xray_amazon.markup import Region, attribute, lineage, text_of

if TYPE_CHECKING:
    from selectolax.lexbor import LexborHTMLParser, LexborNode

_WIDGETS = "[cel_widget_id], [data-feature-name], .celwidget, .a-cardui, .a-carousel-container"
_PAGE_PARTS = "body, #dp, #dp-container, #gw-layout, #gw-card-layout, #rhf, #search, .s-main-slot"
_HEADINGS = "h2, h3, h4, .a-carousel-heading, .a-size-medium-plus[aria-label]"
_NOT_IN_A_HEADING = "a, li, td, th, [data-asin], .a-popover-preload"
_STARS_AND_PRICES = ".a-price, .a-icon-alt, [class*=a-icon-star], [class*=price i]"
_COLOURS = re.compile(r"\+ ?\d.*")
_FIGURE = re.compile(rf"{_COLOURS.pattern}|[\d.,()\s%-]*")
_ANNOUNCEMENT = re.compile(r'Sponsored (?:video )?ad from (.{1,200}?)\. "(.{0,500})"')
_SELLER = re.compile(r'"encryptedMerchantId": ?"(\w+)"')


def title_of(card: LexborNode) -> str:
    if title := text_of(card.css_first("a .a-truncate-full, a h2, h2 a, [data-type=productTitle]")):
        return title
    links = [link for link in card.css("a[href]") if linked_asin(attribute(link, "href"))] or [card]
    pictured = [attribute(image, "alt") for link in links for image in link.css("img[alt]")]
    title = max(pictured, key=len, default="").strip() or max(map(_wording, links), key=len)
    return " ".join((title or attribute(card.css_first("img[alt]"), "alt")).split())


def _wording(link: LexborNode) -> str:
    """A link's words, without stars, prices or counts of colours and reviews."""
    figures = Region(link, _STARS_AND_PRICES)
    pieces = [
        node.text()
        for node in link.traverse(include_text=True)
        if node.is_text_node and node.parent and node.parent not in figures
    ]
    noise = _FIGURE if link.css_first(_STARS_AND_PRICES) else _COLOURS
    words = " ".join(piece for piece in pieces if not noise.fullmatch(piece.strip())).strip()
    named = name_in(attribute(link, "href"))
    # Beside stars and a price, there is often room only for the brand.
    return max(words, named, key=len) if link.css_first(_STARS_AND_PRICES) else words or named


def brand_of(card: LexborNode) -> str:
    """In some departments, a search result has its brand on a line above the title."""
    return text_of(card.css_first(".a-row > .s-line-clamp-1:is(h2, h5):not(:has(a))"))


def announced(link: LexborNode) -> tuple[str, str] | None:
    """The advertiser and the headline, as a brand's ad tells them to a screen reader in English."""
    spoken = (attribute(link, "aria-label"), *(attribute(image, "alt") for image in link.css("img[alt]")))
    found = next(filter(None, (_ANNOUNCEMENT.match(" ".join(text.split())) for text in spoken)), None)
    return (found[1], found[2]) if found else None


def advertiser_of(card: LexborNode) -> str:
    """The brand whose ad holds this product. Failing that, the seller's code in the ad's feedback form."""
    widget = next((node for node in lineage(card) if attribute(node, "cel_widget_id")), card)
    for scope in (card, widget):
        names = {said[0] for said in map(announced, scope.css('[aria-label^="Sponsored"]')) if said}
        if len(names) == 1 and (scope is card or attribute(widget, "cel_widget_id").startswith("sb-")):
            return names.pop()
    found = _SELLER.search(attribute(card.css_first("[data-adfeedbackdetails]"), "data-adfeedbackdetails"))
    return f"Seller {found[1]}" if found else ""


class Shelves:
    """The heading of the widget around a card, which is often Amazon's own reason for showing it."""

    def __init__(self, dom: LexborHTMLParser) -> None:
        self._page_parts = {node.mem_id for node in dom.css(_PAGE_PARTS)}
        self._widgets = {node.mem_id for node in dom.css(_WIDGETS)}
        self._foreign = {node.mem_id for node in dom.css(_NOT_IN_A_HEADING)}
        self._found: dict[int, str | None] = {}

    def of(self, card: LexborNode) -> str:
        for node in lineage(card):
            if node.mem_id in self._page_parts:
                break
            if node.mem_id in self._widgets:
                if node.mem_id not in self._found:
                    self._found[node.mem_id] = self._heading(node)
                if (heading := self._found[node.mem_id]) is not None:
                    return heading
        return ""

    def _heading(self, widget: LexborNode) -> str | None:
        """None if the heading may be further out."""
        for heading in widget.css(_HEADINGS):
            around = [node.mem_id for node in lineage(heading)]
            if self._foreign.isdisjoint(around[: around.index(widget.mem_id)]) and (words := _words(heading)):
                return words
        # What lies around a whole widget holds other widgets, with headings of their own.
        return "" if attribute(widget, "cel_widget_id") else None


def _words(heading: LexborNode) -> str:
    """Without the "Sponsored" badge and the links that some headings hold."""
    pieces = (node for node in heading.iter(include_text=True) if node.tag not in ("a", "div"))
    return " ".join("".join(node.text() for node in pieces).split())
