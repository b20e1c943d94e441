"""What a page shows, as one text, with the element behind each part of it."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache

from selectolax.lexbor import LexborHTMLParser, LexborNode

SEAM = "\x1f"  # between two elements on one line; regular expressions take it for a space
DEEPEST = 200
_UNSHOWN = frozenset(
    {"head", "script", "style", "template", "noscript", "svg", "iframe", "select", "textarea", "datalist"}
)
_INLINE = frozenset(
    {"a", "abbr", "b", "bdi", "bdo", "big", "data", "del", "em", "font", "i", "img", "ins", "label", "mark"}
    | {"meta", "link", "nobr", "s", "small", "span", "strike", "strong", "sub", "sup", "u"}
)
_NAMING = (
    *("class", "id", "itemprop", "name", "data-price-type", "data-hook", "data-automation-id"),
    *("data-testid", "data-test-id", "data-test", "data-qa", "data-cy"),
)
_HIDDEN_STYLE = re.compile(r"(?<![\w-])(display\s*:\s*none|visibility\s*:\s*hidden)", re.IGNORECASE)
_HIDDEN_CLASS = re.compile(
    r"(?:^|\s)(?:(?:(?!xs|sm|md|lg|xl)[a-z]{1,3}-)?(?:hidden|hide)|d-none|invisible)(?:\s|$)"
)
_SHOWN_WHEN_WIDE = re.compile(r"\b(sm|md|lg|xl)[:-](block|flex|inline|grid|table)|\b(show|visible)-")
_PLAIN_RULE = re.compile(r"\s*(?:[\w.#-]+ )*\w*[.#][\w.#-]+\s*")
# Arabic separators, and marks that are not printed.
_TYPOGRAPHY = str.maketrans("٫٬", ".,", "\u061c\u200b\u200e\u200f\u202a\u202b\u202c\u2060\ufeff")


@dataclass(eq=False, slots=True)
class Box:
    """A shown element. Its text is `Layout.text[start:end]`."""

    node: LexborNode
    tag: str
    attributes: dict[str, str | None]
    parent: Box | None
    start: int
    end: int = 0
    children: list[Box] = field(default_factory=list)

    @property
    def names(self) -> str:
        """The words of its class, id and the like: "product price old" for `productPrice--old`."""
        return _words(" ".join(filter(None, map(self.attributes.get, _NAMING))))

    @property
    def size(self) -> int:
        return self.end - self.start

    def holds(self, position: int) -> bool:
        return self.start <= position < self.end

    def upwards(self) -> Iterator[Box]:
        """Itself, and then all that is around it."""
        box: Box | None = self
        while box:
            yield box
            box = box.parent


class Layout:
    """The shown text. A line break parts two blocks, and `SEAM` two elements of one line."""

    def __init__(self, dom: LexborHTMLParser) -> None:
        self.boxes: list[Box] = []
        self._pieces: list[str] = []
        self._starts: list[int] = []
        self._owners: list[Box] = []
        self._length = 0
        self._joint = ""
        self._styled_away, self._struck = _styled(dom)
        self._page_itself = _around_every_heading(dom)
        if dom.body:
            self._add(dom.body, None, 0)
        self.text = "".join(self._pieces)

    def box_at(self, position: int) -> Box:
        return self._owners[bisect_right(self._starts, position) - 1]

    def box_around(self, start: int, end: int) -> Box:
        """The smallest element that holds this stretch of text."""
        return next((box for box in self.box_at(start).upwards() if box.end >= end), self.boxes[0])

    def text_of(self, box: Box) -> str:
        return " ".join(self.text[box.start : box.end].split())

    def is_struck(self, box: Box) -> bool:
        if any("strike" in name and value == "true" for name, value in box.attributes.items()):
            return True
        style = f"{box.attributes.get('style')} {box.attributes.get('class')}"
        return box.tag in ("del", "s", "strike") or "line-through" in style or box.node.mem_id in self._struck

    def _add(self, node: LexborNode, parent: Box | None, depth: int) -> None:
        box = Box(node, node.tag or "", node.attributes, parent, self._length)
        if parent:
            if self._is_hidden(box) and node.mem_id not in self._page_itself:
                return
            parent.children.append(box)
        self.boxes.append(box)
        self._part(box)
        for child in node.iter(include_text=True):
            if child.is_text_node:
                self._write(child.text_content or "", box)
            elif child.is_element_node and child.tag not in _UNSHOWN and depth < DEEPEST:
                self._add(child, box, depth + 1)
        self._part(box)
        box.end = self._length

    def _part(self, box: Box) -> None:
        if self._joint != "\n":
            self._joint = SEAM if box.tag in _INLINE else "\n"

    def _write(self, raw: str, box: Box) -> None:
        if not (text := " ".join((raw if raw.isascii() else raw.translate(_TYPOGRAPHY)).split())):
            self._joint = self._joint or " " * bool(raw)
            return
        piece = (self._joint or " " * raw[0].isspace()) + text
        self._starts.append(self._length)
        self._owners.append(box)
        self._pieces.append(piece)
        self._length += len(piece)
        self._joint = " " * raw[-1].isspace()

    def _is_hidden(self, box: Box) -> bool:
        attributes = box.attributes
        if "hidden" in attributes or (box.tag == "dialog" and "open" not in attributes):
            return True
        style, classes = attributes.get("style") or "", attributes.get("class") or ""
        if style and _HIDDEN_STYLE.search(style):
            return True
        if "display" in style or _SHOWN_WHEN_WIDE.search(classes):
            return False
        return bool(_HIDDEN_CLASS.search(classes)) or box.node.mem_id in self._styled_away


@lru_cache(maxsize=8192)
def _words(names: str) -> str:
    return " ".join(re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", names)).lower()


def _around_every_heading(dom: LexborHTMLParser) -> set[int]:
    """Shops hide the whole page until its scripts have run."""
    around = []
    for heading in dom.css("h1")[:20]:
        ids = set()
        node: LexborNode | None = heading
        while node:
            ids.add(node.mem_id)
            node = node.parent
        around.append(ids)
    return set.intersection(*around) if around else set()


def _styled(dom: LexborHTMLParser) -> tuple[set[int], set[int]]:
    """The elements that the page's own plain style rules hide, and those that they strike out."""
    hiding, showing, striking = [], [], []
    for sheet in dom.css("style"):
        depth = 0
        for rule in sheet.text().split("}"):
            *heads, body = rule.split("{")
            is_conditional = depth > 0 or len(heads) != 1
            depth = max(0, depth + len(heads) - 1)
            if not heads or not ("display" in body or "line-through" in body):
                continue
            selectors = [each.strip() for each in heads[-1].split(",") if _PLAIN_RULE.fullmatch(each[:200])]
            if "line-through" in body and not is_conditional:
                striking += selectors
            if not _HIDDEN_STYLE.search(body):
                showing += selectors * ("display" in body)
            elif not is_conditional:
                hiding += selectors
    hidden = _matching(dom, hiding)
    return hidden and hidden - _matching(dom, showing), _matching(dom, striking)


def _matching(dom: LexborHTMLParser, selectors: list[str]) -> set[int]:
    # Only rules about prices are followed: each selector costs a pass over the page.
    valid = (each for each in selectors if not re.search(r"(^|[ .#])[\d-]|[.#]([ .#]|$)", each))
    wanted = [each for each in dict.fromkeys(valid) if re.search("price|old|was|strike", each, re.IGNORECASE)]
    return {node.mem_id for node in dom.css(",".join(wanted[:60]))} if wanted else set()
