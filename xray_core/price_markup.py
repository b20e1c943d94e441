"""The price to pay in an element, whose markup says what its bare text does not."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from xray_core.prices import Price, parse_price

if TYPE_CHECKING:
    from selectolax.lexbor import LexborNode

MOST_ELEMENTS = 60  # in one price; more make a whole card
_STRUCK_NAME = re.compile(
    r"line-?through|strike|crossed|(?<![a-z])(old|was|list|original|previous|compare(-at)?)[_-]*price"
    r"|price[_-]*(old|was|original|previous|compare)",
    re.IGNORECASE,
)
_HIDDEN = re.compile(r"display: *none|visibility: *hidden")
_CENTS_NAME = re.compile(r"cents?\b|fraction|decimal|\bsup(er(script)?)?\b", re.IGNORECASE)
_WHOLE_PART = re.compile(r"(?<![\d.,])(\d{1,3}(?:[.,' ]\d{3})+|\d+) ?[.,]? ?([^\w\s.,]?) ?$")
_FOOTNOTE = re.compile(r"[\d*†‡)]+")
_LEADS_DISCOUNT = (
    r"(you )?save|savings?|coupon|was|rrp|msrp|list price|(sie )?sparen|spare|statt|uvp|[ée]conomi[sz]ez?"
    r"|au lieu de|ahorras?|antes|risparmia?|bespaar|oszczędzasz"
)
_ENDS_DISCOUNT = (
    r"off|coupon|cashback|rabatt|gespart|de (réduction|remise|descuento|desconto)|di sconto|korting"
)
_BEFORE_DISCOUNT = re.compile(rf"(\b({_LEADS_DISCOUNT})( up to)?:?)$", re.IGNORECASE)
_AFTER_DISCOUNT = re.compile(rf"({_ENDS_DISCOUNT})[.!)]?( (with|at|on|when|applied)\b.*)?", re.IGNORECASE)
_DISCOUNT = re.compile(
    rf"\D*\d[\d.,]* ?%\D*|\(?({_LEADS_DISCOUNT})\b\D*[\d., ]*\D*|\D*\d[\d., ]*\D*\b({_ENDS_DISCOUNT})\W*",
    re.IGNORECASE,
)
_IN_A_SENTENCE = ("-text", "span", "b", "strong", "em", "i", "small")


def read_price(node: LexborNode, currency: str | None = None, *, words: Sequence[str] = ()) -> Price | None:
    """Read the one price to pay in an element, such as `€68<sup>50</sup>` or `<del>$9</del> $7`.

    A struck-out price or a discount gives None. `words` may stand around the price, such as "from".
    """
    if _is_struck(node) or _is_within_struck(node) or _is_called_a_discount(node):
        return None
    if len(node.css("*")) > MOST_ELEMENTS:
        return None
    # A price is often there twice: in pieces for the eye, and whole for a screen reader.
    for unspoken in (False, True):
        text = _text(node, "", unspoken=unspoken) or node.attrs.get("content") or ""
        for each in sorted(words, key=len, reverse=True):
            text = re.sub(re.escape(_tidy(each)), " ", _tidy(text), flags=re.IGNORECASE)
        if price := parse_price(text, currency):
            return price
    return None


def _text(node: LexborNode, text: str, *, unspoken: bool) -> str:
    """`text`, followed by what the element adds to the price."""
    for child in node.iter(include_text=True):
        if child.is_text_node:
            text += child.text()
        elif not child.is_element_node or _is_beside_the_price(child, node, unspoken=unspoken):
            continue
        elif with_cents := _with_cents(text, child):
            text = with_cents
        elif not (child.tag == "sup" and _FOOTNOTE.fullmatch(_tidy(child.text()))):
            text = _text(child, text, unspoken=unspoken)
    return text.strip() and text


def _with_cents(text: str, child: LexborNode) -> str:
    raised = child.tag in ("sup", "sub", "small") or _CENTS_NAME.search(child.attrs.get("class") or "")
    cents = raised and re.fullmatch(r"[.,]?(\d\d)(\D*)", _tidy(child.text()))
    if not cents or not (whole := _WHOLE_PART.search(text := _tidy(text))):
        return ""
    units = re.sub(r"\D", "", whole[1])
    return f"{text[: whole.start()]}{units}.{cents[1]}{whole[2]}{cents[2]}"


def _is_beside_the_price(child: LexborNode, parent: LexborNode, *, unspoken: bool) -> bool:
    attributes, text = child.attrs, _tidy(child.text())
    if child.tag in ("script", "style") or "hidden" in attributes or _is_struck(child):
        return True
    if _HIDDEN.search(attributes.get("style") or "") or (
        not unspoken and attributes.get("aria-hidden") == "true"
    ):
        return True
    # A bare "Save" stays, so that the amount after it is not left to pass for the price.
    return bool(re.search(r"\d", text) and _DISCOUNT.fullmatch(text)) and text != _tidy(parent.text())


def _is_struck(node: LexborNode) -> bool:
    names = f"{node.attrs.get('class') or ''} {node.attrs.get('style') or ''}"
    if node.tag in ("del", "s", "strike") or "line-through" in names:
        return True
    # A wrapper may be named for the old price that it holds beside the new one.
    return bool(_STRUCK_NAME.search(names)) and len(re.findall(r"\d[\d.,]*", node.text())) == 1


def _is_within_struck(node: LexborNode) -> bool:
    return any(map(_is_struck, _wrappers(node)))


def _wrappers(node: LexborNode) -> Iterator[LexborNode]:
    for _ in range(3):
        if (parent := node.parent) is None or not parent.is_element_node:
            return
        yield (node := parent)


def _is_called_a_discount(node: LexborNode) -> bool:
    before, after = _neighbour(node, "prev"), _neighbour(node, "next")
    return bool(_BEFORE_DISCOUNT.search(before) or _AFTER_DISCOUNT.fullmatch(after))


def _neighbour(node: LexborNode, side: str) -> str:
    """The nearest words in the same sentence."""
    while (node := getattr(node, side)) is not None and node.tag in _IN_A_SENTENCE:
        if text := _tidy(node.text()):
            return text
    return ""


def _tidy(text: str) -> str:
    return " ".join(text.split())
