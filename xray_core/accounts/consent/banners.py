"""Find consent banners in a page's markup, by what they are and not by who made them."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import TYPE_CHECKING

from xray_core.accounts.consent.words import (
    Meaning,
    is_about_consent,
    leads_to_payment,
    meaning,
    words_of_names,
)

if TYPE_CHECKING:
    from selectolax.lexbor import LexborHTMLParser, LexborNode

LONGEST_LABEL = 70
LONGEST_NOTICE = 2500  # characters, in a banner that only its words give away
MOST_STEPS = 12  # from a button out to its banner
ANSWERS = (Meaning.ACCEPT_ALL, Meaning.ACCEPT, Meaning.OK, Meaning.REFUSE)

_CONTROLS = "button, a, input[type=button], input[type=submit], [role=button], [onclick], [tabindex='0']"
_DIALOGS = "dialog, [role=dialog], [role=alertdialog], [aria-modal=true]"
_OTHER_BUSINESS = "input[type=password], input[type=email], input[autocomplete^=cc-], textarea"
_THE_PAGE = "main, [role=main], article"
_NAMES = ("id", "class", "name", "aria-label", "title", "data-testid", "data-role", "data-action-type")
_CONSENT_NAME = re.compile(
    r"cookie|consent|gdpr|(?<![a-z])(cmp(box)?(?!-[a-z]+__)|sp[_-](message|cc)|cc-(main|window))(?![a-z])"
    r"|onetrust|didomi|usercentrics|truste|iubenda|klaro|orejime|tarteaucitron|axeptio|cmplz",
    re.IGNORECASE,
)
_BANNER_NAME = re.compile(r"banner|notice|dialog|modal|popup|wall|bar\b", re.IGNORECASE)
_STANDS_FOR_AN_EMBED = re.compile(r"placeholder|embed|contextual|content-?blocker", re.IGNORECASE)
_HIDDEN = re.compile(r"display: *none|visibility: *hidden")


@dataclass(frozen=True)
class Button:
    node: LexborNode
    meaning: Meaning


@dataclass(frozen=True)
class Banner:
    node: LexborNode
    buttons: list[Button]

    @property
    def signs(self) -> list[LexborNode]:
        """What shows while it asks. A button that only reopens the settings may stay for good."""
        answers = [each.node for each in self.buttons if each.meaning in ANSWERS]
        return answers or [self.node]

    def answering(self, answer: str, shows: Callable[[LexborNode], bool]) -> list[LexborNode]:
        """The buttons that give this answer, the clearest first."""
        wanted = [Meaning.REFUSE]
        if answer == "all":
            has_all = any(each.meaning is Meaning.ACCEPT_ALL and shows(each.node) for each in self.buttons)
            has_boxes = any(map(shows, _whole(self.node).css("[type=checkbox], [role=switch]")))
            wanted = [Meaning.ACCEPT_ALL] + [Meaning.ACCEPT, Meaning.OK] * (not (has_all or has_boxes))
        return [each.node for kind in wanted for each in self.buttons if each.meaning is kind]


def consent_banners(dom: LexborHTMLParser) -> list[LexborNode]:
    """The elements that ask for consent, shown or not. What they hold is no output."""
    return [_whole(banner.node) for banner in find_banners(dom)]


def find_banners(dom: LexborHTMLParser) -> list[Banner]:
    found: dict[int, LexborNode] = {}
    for button in _buttons(dom):
        if button.meaning in ANSWERS and (node := _banner_around(button)):
            found[node.mem_id] = node
    answerable = {each.mem_id for node in found.values() for each in lineage(node)}
    # A banner in a language that is not known, or in a frame that could not be read, is still one.
    for node in dom.css(
        f"{_DIALOGS}, iframe, xray-frame, [id*=cookie i], [id*=consent i], [class*=cookie i]"
    ):
        is_new = node.mem_id not in answerable and found.keys().isdisjoint(up.mem_id for up in lineage(node))
        if is_new and _asks_in_other_words(node):
            found[node.mem_id] = node
    outermost = (node for node in found.values() if sum(up.mem_id in found for up in lineage(node)) == 1)
    return [Banner(node, list(_buttons(node))) for node in outermost]


def lineage(node: LexborNode) -> Iterator[LexborNode]:
    """The element, and then each one around it."""
    current: LexborNode | None = node
    while current is not None and current.is_element_node:
        yield current
        current = current.parent


def is_hidden(node: LexborNode) -> bool:
    """As far as markup tells. Only a browser knows what a stylesheet hides."""
    return any(
        "hidden" in each.attrs
        or each.attrs.get("aria-hidden") == "true"
        or _HIDDEN.search(each.attrs.get("style") or "")
        or (each.tag == "dialog" and "open" not in each.attrs)
        for each in lineage(node)
    )


def label_of(node: LexborNode) -> str:
    text = " ".join(node.text(separator=" ").split())
    if not text and node.parent and (name := node.attrs.get("aria-labelledby")):
        beside = (each for each in node.parent.css("[id]") if each.id == name)
        text = " ".join(word for each in beside for word in each.text().split())
    return text or node.attrs.get("aria-label") or node.attrs.get("value") or ""


def _buttons(scope: LexborHTMLParser | LexborNode) -> Iterator[Button]:
    for node in {each.mem_id: each for each in scope.css(_CONTROLS)}.values():
        if len(label := label_of(node)) > LONGEST_LABEL:
            continue
        link = node.attrs.get("href") or ""
        if link.startswith(("http", "/")) and not re.search("cookie|consent|accept|agree|reject", link, re.I):
            yield Button(node, Meaning.ELSEWHERE)  # it leads to another page
        elif all(inner.mem_id == node.mem_id for inner in node.css("button, a, input")):
            yield Button(node, Meaning.ELSEWHERE if leads_to_payment(link) else meaning(label, _names(node)))


def _banner_around(button: Button) -> LexborNode | None:
    """The nearest element that holds the whole question. "I agree" to terms of use is in none."""
    label = label_of(button.node)
    named = button.node if button.node.tag != "a" and "cookie" in label.lower() else None
    for node in islice(lineage(button.node), MOST_STEPS):
        names = _names(node)
        if _STANDS_FOR_AN_EMBED.search(names):
            return None
        if node.tag == "html" or node.css_first(f"{_THE_PAGE}, {_OTHER_BUSINESS}"):
            break
        is_named = node.tag != "body" and bool(_CONSENT_NAME.search(names))
        if is_about_consent(text := _prose(node).replace(label, "")):
            is_notice = len(text) <= LONGEST_NOTICE and _offers_a_choice(node, button)
            if is_named or _floats(node) or is_notice:
                return node
        named = node if is_named else named
    return named


def _offers_a_choice(node: LexborNode, button: Button) -> bool:
    """A lone "OK" beside the word "cookies" may be anything."""
    others = {each.meaning for each in _buttons(node)} - {button.meaning, Meaning.UNKNOWN}
    is_clear = button.meaning is Meaning.ACCEPT_ALL or is_about_consent(label_of(button.node))
    return is_clear or (bool(others) and button.meaning is not Meaning.OK and node.tag != "body")


def _asks_in_other_words(node: LexborNode) -> bool:
    names = _names(node)
    if node.tag in ("html", "body") or _STANDS_FOR_AN_EMBED.search(names):
        return False
    is_named = bool(_CONSENT_NAME.search(names))
    if node.tag == "iframe" or (node.tag == "xray-frame" and not node.attrs.get("data-xray-url")):
        return is_named and bool(re.search("message|notice|banner|dialog", names, re.IGNORECASE))
    if node.css_first(f"{_THE_PAGE}, {_OTHER_BUSINESS}") or not node.css_first(
        "button, [role=button], input"
    ):
        return False
    if _is_dialog(node):
        return is_named or "cookie" in _prose(node).lower()
    return is_named and bool(_BANNER_NAME.search(names)) and is_about_consent(_prose(node))


def _whole(banner: LexborNode) -> LexborNode:
    """With the parts that open from it, such as its list of partners."""
    for node in lineage(banner):
        if node.tag in ("html", "body") or node.css_first(_THE_PAGE):
            break
        if _is_dialog(node) or (_CONSENT_NAME.search(_names(node)) and not node.css_first("h1")):
            banner = node
    return banner


def _is_dialog(node: LexborNode) -> bool:
    role = node.attrs.get("role")
    return node.tag == "dialog" or role in ("dialog", "alertdialog") or node.attrs.get("aria-modal") == "true"


def _floats(node: LexborNode) -> bool:
    looks = words_of_names(f"{node.attrs.get('style')} {node.attrs.get('class')}")
    return _is_dialog(node) or node.tag == "xray-frame" or "fixed" in looks


def _names(node: LexborNode) -> str:
    return " ".join(filter(None, map(node.attrs.get, _NAMES)))


def _prose(node: LexborNode) -> str:
    """Its words, without code, and without links such as a footer's "Cookie policy"."""
    pieces = (
        each.text()
        for each in node.traverse(include_text=True)
        if each.is_text_node and each.parent and each.parent.tag not in ("script", "style", "a")
    )
    return " ".join(" ".join(islice(pieces, 400)).split())
