"""A basket's page: what the goods cost, each fee, and the total."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal

from selectolax.lexbor import LexborHTMLParser

from xray_core import Price, anchor
from xray_shop.reader.amounts import Amount, find_amounts, local_currency
from xray_shop.reader.layout import Box, Layout
from xray_shop.reader.words import SHIPPING, any_of

LONGEST_LABEL = 60
_TOTAL = any_of(
    r"total\w*|to pay|amount due|gesamt\w*|summe|endbetrag|à payer|totaa?l|razem|do zapłaty|suma|итого",
    "合計|合计",
)
_SUBTOTAL = any_of(
    r"sub.?tota\w+|(basket|cart|bag|items?|merchandise) total|zwischensumme|warenwert|sous.total", "小計|小计"
)
_SAVING = any_of(
    r"discounts?|savings?|saved?|coupon|voucher|promo\w*|rabatt|gutschein|remise|descuento|sconto"
)
_TAX = any_of(r"tax|taxes|vat|gst|mwst|ust|tva|iva|btw|moms")
_FEE = any_of(
    r"fees?|surcharge|charges?|handling|deposit|tip|\w*gebühr\w*|zuschlag|frais|tarifa|gastos|\w+kosten"
)
_WITH = re.compile(r"\(.*?\)|\b(incl?|including|inkl|excl?|excluding|zzgl|before|with)\b.*")
_INCLUDED = any_of(r"^(incl\w*|inkl|of which|davon|dont)|included|enthalten\w*|inclus\w*|incluido")
_BEFORE_TAX = any_of(r"(excl?|excluding|before|zzgl|ohne)\.? (tax|vat|mwst)|ht")
_FREE = re.compile(r"(?<=[\n\x1f:])\s?(free|gratis|grátis|gratuite?|kostenlos|offerte?)(?=[\n\x1f]|$)", re.I)
_PROMISE = any_of(r"over|above|spend|more|away|ab|dès|partir")


@dataclass(frozen=True)
class Fee:
    """`kind` is `shipping`, `tax`, `fee` or `discount`. A discount is below zero."""

    kind: str
    label: str
    price: Price


@dataclass(frozen=True)
class Basket:
    """`adds_up` says whether the subtotal and the fees make the total. If not, a row may have been missed."""

    total: Price | None  # a shop may keep it for the checkout
    subtotal: Price | None = None
    fees: list[Fee] = field(default_factory=list)
    adds_up: bool = False
    anchor: str = ""


@dataclass(frozen=True)
class _Row:
    kind: str
    label: str
    price: Price
    box: Box


def read_basket(dom: LexborHTMLParser, url: str = "", currency: str | None = None) -> Basket | None:
    """None if the page shows no sum of a basket. `currency` settles a sign such as $."""
    layout = Layout(dom)
    rows = sorted(_rows(layout, currency or local_currency(dom, url)), key=lambda row: row.box.start)
    totals = [row for row in rows if row.kind == "total"]
    subtotals = [row for row in rows if row.kind == "subtotal"]
    if not totals:
        return Basket(None, subtotals[-1].price, anchor=anchor(subtotals[-1].box.node)) if subtotals else None
    total = totals[-1]
    subtotal = next((row for row in reversed(subtotals + totals) if _precedes(row, total, rows)), None)
    first = subtotal.box.start if subtotal else total.box.start - 400
    charged = [row for row in rows if first < row.box.start < total.box.start and "total" not in row.kind]
    fees = [
        Fee(row.kind, row.label, Price(row.price.amount, total.price.currency))
        for row in {(row.label, row.price): row for row in charged}.values()
    ]
    adds_up = False
    if subtotal:
        gap = total.price.amount - subtotal.price.amount - sum(fee.price.amount for fee in fees)
        if gap and gap == -sum(fee.price.amount for fee in fees if fee.kind == "tax"):
            fees, gap = [fee for fee in fees if fee.kind != "tax"], Decimal(0)  # it was in the prices already
        adds_up = not gap
    return Basket(total.price, subtotal.price if subtotal else None, fees, adds_up, anchor(total.box.node))


def _precedes(row: _Row, total: _Row, rows: list[_Row]) -> bool:
    """Whether the row gives the goods' cost: a subtotal, or for want of one an earlier total."""
    is_only_choice = not any(each.kind == "subtotal" for each in rows)
    return 0 < total.box.start - row.box.start < 600 and (row.kind == "subtotal" or is_only_choice)


def _rows(layout: Layout, currency: str | None) -> Iterator[_Row]:
    end_of_last = 0
    for amount in find_amounts(layout, currency):
        if amount.signed and not _is_struck(amount, layout):
            label = _label(layout, max(end_of_last, amount.start - 200), amount.start)
            if kind := _kind(label):
                price = (
                    Price(-amount.price.amount, amount.price.currency) if kind == "discount" else amount.price
                )
                yield _Row(kind, label, price, amount.box)
            end_of_last = amount.end
    for free in _FREE.finditer(layout.text):
        label = _label(layout, max(0, free.start() - 200), free.start())
        if (kind := _kind(label)) in ("shipping", "fee") and not re.search(r"\d[.,]\d\d", label):
            yield _Row(kind, label, Price(Decimal(0), currency), layout.box_at(free.start(1)))


def _is_struck(amount: Amount, layout: Layout) -> bool:
    return any(map(layout.is_struck, list(amount.box.upwards())[:3]))


def _label(layout: Layout, start: int, end: int) -> str:
    """The last line before a sum that has words in it."""
    lines = [line for line in layout.text[start:end].split("\n") if re.search(r"[^\W\d]{2}", line)]
    return " ".join(lines[-1].split()).strip(" :-−–+") if lines else ""


def _kind(label: str) -> str:
    whole = label.lower()
    said = _WITH.sub("", whole)
    if (
        len(whole) > LONGEST_LABEL
        or _PROMISE.search(said)
        or (_INCLUDED.search(whole) and not _TOTAL.search(said))
    ):
        return ""
    if _SUBTOTAL.search(said):
        return "subtotal"
    for kind, its_words in (("discount", _SAVING), ("shipping", SHIPPING), ("fee", _FEE), ("tax", _TAX)):
        if its_words.search(said):
            return kind
    if _TOTAL.search(said):
        return "subtotal" if _BEFORE_TAX.search(whole) else "total"
    return ""
