"""A product's page: its name, the price to pay, and what is said beside that price."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from selectolax.lexbor import LexborHTMLParser

from xray_core import Price, anchor, read_price
from xray_shop.reader import words
from xray_shop.reader.amounts import find_amounts, local_currency
from xray_shop.reader.candidates import Candidate, words_around
from xray_shop.reader.landmarks import Landmarks
from xray_shop.reader.layout import Box, Layout
from xray_shop.reader.markup import Markup, meta, read_markup
from xray_shop.reader.notices import find_notice
from xray_shop.reader.weighing import ENOUGH, choose, weigh

PLAINLY = ENOUGH + 1.5  # points with which a price alone makes a page a product's
_CHOSEN = (
    ":is(select:not([name*=uantity], [name*=qty]) [selected], [type=radio][checked]:not([name*=rating]))"
)


@dataclass(frozen=True)
class Product:
    """Without a `price`, `doubt` says why. `neighbours` has the link and name of other products shown."""

    title: str
    price: Price | None
    doubt: str = ""
    anchor: str = ""
    attributes: dict[str, str] = field(default_factory=dict)
    neighbours: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class _Shown:
    price: Price
    box: Box
    candidate: Candidate | None


def read_product(dom: LexborHTMLParser, url: str = "", selector: str = "") -> Product | None:
    """None if the page is not that of one product. `selector` names the price's element, and overrides."""
    title_tag = dom.css_first("title")
    titles = [meta(dom, "og:title"), " ".join(title_tag.text().split()) if title_tag else ""]
    markup = read_markup(dom, titles[0] or titles[1])
    layout = Layout(dom)
    currency = markup.currency or local_currency(dom, url)
    page = Landmarks(layout, find_amounts(layout, currency, markup.prices), url, [markup.name, *titles])
    candidates = weigh(page, markup)

    best, doubt = choose(candidates)
    shown = _Shown(best.amount.price, best.amount.box, best) if best else None
    if selector:
        shown = _selected(dom, selector, page, candidates, currency)
        doubt = "" if shown else f"Nothing that it shows at {selector} is one price."
    elif not shown and markup.offers:
        doubt += f" Its markup says {markup.offers[0].amount}, which may not be what this visitor pays."
    stock = _stock(page, markup, shown)
    if not (selector and shown) and not _is_a_product(page, markup, candidates, stock):
        return None

    notice, sentence = find_notice(layout, shown.box.start if shown else None)
    attributes = {"stock": stock, "notice": notice, "notice_text": sentence}
    if shown:
        attributes |= _about_price(shown, page, markup, candidates)
    return Product(
        layout.text_of(page.headings[0]) if page.headings else markup.name or titles[0] or titles[1],
        shown.price if shown else None,
        doubt,
        anchor(shown.box.node) if shown else "",
        {name: value for name, value in attributes.items() if value},
        _neighbours(page),
    )


def _is_a_product(page: Landmarks, markup: Markup, candidates: list[Candidate], stock: str) -> bool:
    if markup.is_product:
        return True
    points = candidates[0].points if candidates else 0
    has_support = bool(page.buttons or markup.offers)
    # A list of products has many prices that are much alike.
    stands_out = all(each.points < points - 1.5 for each in candidates if each.value != candidates[0].value)
    if points >= ENOUGH and (has_support or (stands_out and _is_a_price_tag(candidates[0], page))):
        return True
    return points >= PLAINLY or bool(page.headings and stock)


def _is_a_price_tag(candidate: Candidate, page: Landmarks) -> bool:
    """As against a sum in an article's sentence."""
    return words_around(candidate.amount, page) < 20 or "labelled" in candidate.roles


def _selected(
    dom: LexborHTMLParser, selector: str, page: Landmarks, candidates: list[Candidate], currency: str | None
) -> _Shown | None:
    matches = {node.mem_id for node in dom.css(selector)}
    for box in (box for box in page.layout.boxes if box.node.mem_id in matches):
        inside = [each for each in candidates if box.holds(each.amount.start) and "struck" not in each.roles]
        if len({each.amount.price for each in inside}) == 1:
            return _Shown(inside[0].amount.price, box, inside[0])
        if price := read_price(box.node, currency):
            return _Shown(price, box, None)
    return None


def _about_price(
    shown: _Shown, page: Landmarks, markup: Markup, candidates: list[Candidate]
) -> dict[str, str]:
    amount, chosen = shown.price.amount, shown.candidate
    former = [
        each.amount.price.amount
        for each in candidates
        if chosen and chosen.is_beside(each) and each.is_former and each.amount.price.amount > amount
    ]
    former += sorted(price for price in markup.list_prices if price > amount)
    roles = chosen.roles if chosen else set()
    return {
        "currency": shown.price.currency or "",
        "list_price": str(former[0]) if former else "",
        "markup_price": str(markup.offers[0].amount) if markup.offers and amount not in markup.prices else "",
        "price_kind": next((role for role in ("lowest", "unit", "member", "untaxed") if role in roles), ""),
        "variant": _variant(shown, page, markup),
    }


def _variant(shown: _Shown, page: Landmarks, markup: Markup) -> str:
    """The choices made in the form that buys it, or else the one offer at this price."""
    for button in page.buttons[:1]:
        area = next(box for box in button.upwards() if box.holds(shown.box.start) or not box.parent)
        if area.size > 3000:  # most of the page, whose other forms are no choice of variant
            break
        choices = [
            " ".join((node.text() or node.attrs.get("value") or "").split())
            for node in (area.node.css(_CHOSEN) if area.parent else ())
        ]
        # A price in the option's text would make one variant look like two.
        choices = [re.sub(r"\s[-–(]\s?\W{0,3}\d[\d.,]*[.,]\d\d\b.*", "", each) for each in choices]
        if named := [
            each
            for each in dict.fromkeys(choices)
            if each and not re.fullmatch(r"\d{4,}|on|Default Title", each)
        ]:
            return " / ".join(named[:4])
    names = {offer.name for offer in markup.offers if offer.amount == shown.price.amount}
    return names.pop() if len(names) == 1 and len(markup.offers) > 1 else ""


def _stock(page: Landmarks, markup: Markup, shown: _Shown | None) -> str:
    """What is shown under the product's name, or else what the markup says."""
    for heading in page.headings[:1]:
        end = max(heading.end, shown.box.end if shown else 0) + 400
        for line in re.finditer(r"[^\n\x1f]+", page.layout.text[heading.end : end]):
            box, said = page.layout.box_at(heading.end + line.start()), line[0].lower()
            is_out = words.SOLD_OUT.search(said) or "not in stock" in said
            if len(said) > 60 or not (is_out or words.IN_STOCK.search(said)):
                continue
            # Themes keep a badge for each state in the page, and list sizes that have run out.
            is_aside = any(
                each.tag in ("li", "label") or "badge" in each.names for each in page.apart(box)[:2]
            )
            if not is_aside and not page.card_of(box):
                return "out" if is_out else "in"
    offers = [offer for offer in markup.offers if shown and offer.amount == shown.price.amount]
    states = {offer.in_stock for offer in offers or markup.offers}
    return "in" if states == {True} else "out" if states == {False} else ""


def _neighbours(page: Landmarks) -> dict[str, str]:
    neighbours: dict[str, str] = {}
    for amount in page.amounts:
        if (card := page.card_of(amount.box)) and not page.is_furniture(card):
            lines = re.split(r"[\n\x1f]", page.layout.text[card.start : card.end])
            neighbours.setdefault(page.link_in(card), max(lines, key=len))
    return neighbours
