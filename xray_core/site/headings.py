"""Find the heading that a card stands under."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from selectolax.lexbor import LexborHTMLParser, LexborNode

LONGEST_HEADING = 120
# An h1 names the page, which is often the input itself.
_USUAL = "h2, h3, h4, h5, h6, [role=heading]"
_SECTIONS = ("section", "aside", "article", "nav", "main", "body")


def headings(dom: LexborHTMLParser, cards: Sequence[LexborNode], selector: str) -> list[str]:
    """For each card, the nearest heading before it. With no selector, only one that plainly is its own."""
    own = {card.mem_id for card in cards}
    # Each element that is or holds a heading, with the last one. A card's title is no heading.
    last: dict[int, LexborNode] = {}
    for heading in dom.css(selector or _USUAL):
        around = [node.mem_id for node in _upwards(heading)]
        if own.isdisjoint(around):
            last |= dict.fromkeys(around, heading)
    found: dict[int, str] = {}

    def above(card: LexborNode) -> str:
        passed, text = [], ""
        for node in _before(card, within_section=not selector):
            if node.mem_id in found:
                text = found[node.mem_id]
                break
            if (heading := last.get(node.mem_id)) is not None:
                words = " ".join(heading.text().split())
                # What holds more than its heading may be another shelf.
                if selector or node.tag == "header" or words == " ".join(node.text().split()):
                    text = words[:LONGEST_HEADING]
                break
            passed.append(node.mem_id)
        found.update(dict.fromkeys(passed, text))
        return text

    return [above(card) for card in cards]


def _upwards(node: LexborNode | None) -> Iterator[LexborNode]:
    while node is not None:
        yield node
        node = node.parent


def _before(card: LexborNode, *, within_section: bool) -> Iterator[LexborNode]:
    """The earlier siblings of the card, and then those of each element around it."""
    for node in _upwards(card):
        if within_section and node.mem_id != card.mem_id and node.tag in _SECTIONS:
            return
        sibling = node.prev
        while sibling is not None:
            yield sibling
            sibling = sibling.prev
