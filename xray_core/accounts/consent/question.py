"""What a page asks, and which of its buttons gives the answer that the person chose, and no other."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING
from urllib.parse import urljoin, urlsplit

from xray_core.accounts.consent.banners import Banner, find_banners, is_hidden, label_of, lineage
from xray_core.accounts.consent.standing import may_ask, without_banner
from xray_core.errors import XRayError
from xray_core.model import Page, anchor
from xray_core.study.consent import Standing

if TYPE_CHECKING:
    from selectolax.lexbor import LexborHTMLParser, LexborNode

    from xray_core.accounts.browser.frames import Copy, Element

Ads = Callable[["LexborHTMLParser"], Iterable["LexborNode"]]
_GIVEN = {"all": Standing.ACCEPTED, "necessary": Standing.REFUSED}


@dataclass(frozen=True)
class Choice:
    answer: str  # all, necessary, a selector, or nothing
    button: str = ""  # where a plugin knows the site's button for it: a selector...
    label: str = ""  # ...and its words
    ads: Ads | None = None

    @property
    def given(self) -> Standing:
        return _GIVEN.get(self.answer, Standing.PRESSED)

    @property
    def selector(self) -> str:
        return self.button or ("" if self.answer in _GIVEN else self.answer)


class Question:
    """What one copy of a page asks. With `copy`, the browser tells what shows."""

    def __init__(self, page: Page, choice: Choice, copy: Copy | None = None) -> None:
        self.page, self._choice, self._copy = page, choice, copy
        self._dom = page.dom()
        found = find_banners(self._dom) if may_ask(page) else []
        self._banners = [banner for banner in found if not self._is_in_an_ad(banner.node)]

    @cached_property
    def _ads(self) -> set[int]:
        return {node.mem_id for node in self._choice.ads(self._dom)} if self._choice.ads else set()

    @property
    def has_candidates(self) -> bool:
        """Whether there is anything that a browser could show."""
        return bool(self._banners or self._named())

    def button(self) -> LexborNode | None:
        if not self._choice.answer:
            return None
        buttons = self._named() if self._choice.selector else self._by_meaning(self._banners)
        return next((node for node in buttons if self._shows(node) and not self._touches_an_ad(node)), None)

    def element(self) -> Element | None:
        node = self.button()
        return self._copy.element(anchor(node)) if node and self._copy else None

    def is_open(self) -> bool:
        """Whether a banner is in sight."""
        return any(self._shows(node, in_sight=True) for banner in self._banners for node in banner.signs)

    def standing(self) -> Standing:
        """Of a page on which nothing was pressed."""
        if self.is_open():
            return Standing.NO_BUTTON if self._choice.answer else Standing.UNANSWERED
        return Standing.NOT_ASKED if self._banners else without_banner(self._dom)

    def link(self, node: LexborNode) -> str:
        """Where the button leads, if it is a link within the site."""
        written = (node.attrs.get("href") or "") if node.tag == "a" else ""
        url = urljoin(self.page.url, written) if written and not written.startswith("#") else ""
        return url if urlsplit(url).netloc == urlsplit(self.page.url).netloc else ""

    def singling_out(self, node: LexborNode) -> tuple[Page, str]:
        """The page, and a selector that matches this element alone in it."""
        node.attrs["data-xray-answer"] = ""
        return replace(self.page, body=self._dom.html or ""), "[data-xray-answer]"

    def _named(self) -> list[LexborNode]:
        from selectolax.lexbor import SelectolaxError

        selector, label = self._choice.selector, self._choice.label
        try:
            found = self._dom.css(selector) if selector else []
        except SelectolaxError as error:
            raise XRayError(f"{selector!r} is not all, necessary or a CSS selector. Correct it.") from error
        return [node for node in found if not label or label_of(node) == label]

    def _by_meaning(self, banners: list[Banner]) -> list[LexborNode]:
        return [node for banner in banners for node in banner.answering(self._choice.answer, self._has_place)]

    def _has_place(self, node: LexborNode) -> bool:
        """A checkbox is often hidden behind a switch that is drawn in its place."""
        return self._shows((node.attrs.get("type") == "checkbox" and node.parent) or node)

    def _shows(self, node: LexborNode, *, in_sight: bool = False) -> bool:
        if self._copy is None:
            return not is_hidden(node) or (bool(self._choice.selector) and not in_sight)
        element = self._copy.element(anchor(node))
        if not element or not self._copy.is_shown(element):
            return False
        return not in_sight or self._copy.is_in_sight(element)

    def _is_in_an_ad(self, node: LexborNode) -> bool:
        return any(each.mem_id in self._ads for each in lineage(node))

    def _touches_an_ad(self, node: LexborNode) -> bool:
        return self._is_in_an_ad(node) or any(each.mem_id in self._ads for each in node.traverse())
