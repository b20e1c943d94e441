"""Take pictures of outputs. The parser reads a marked copy of the page, so stored pages have no marks."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import TYPE_CHECKING

from xray_core.accounts.session import Session
from xray_core.errors import TryAgain
from xray_core.model import ANCHOR_ATTRIBUTE, Output, Page, anchor
from xray_core.study.visits import picture_key

if TYPE_CHECKING:
    from xray_core.accounts.browser.frames import Copy, Element
    from xray_core.accounts.browser.reading import Reader

TRIES = 3  # some outputs never have a card, and looking for one costs a second parse


def take_pictures(session: Session, page: Page, pictured: Collection[str]) -> dict[str, bytes]:
    """Pictures of the page's new outputs, as far as the browser still shows them. It fails no visit."""
    resources, outputs = session.resources, session.read(page).outputs
    tries = resources.picture_tries
    wanted = {key for key in map(picture_key, outputs) if key not in pictured and tries[key] < TRIES}
    if not wanted or not _in_browser(session, page):
        return {}
    from xray_core.accounts.browser.pictures import photograph

    tries.update(wanted)
    with suppress(TryAgain), _camera(session, page) as reader:
        copy, shown = _read_marked(session, page, reader)
        choices = {key: _views(copy, each) for each in shown if (key := picture_key(each)) in wanted}
        pictures: dict[str, bytes] = {}
        while cards := {key: views.pop() for key, views in choices.items() if views and key not in pictures}:
            pictures |= photograph(reader.tab, cards, reader.deadline.left)
        if any(each.kind == "ad" and each.id in pictures for each in outputs):
            # A slot may have changed its ad meanwhile.
            return {key: pictures[key] for key, _ in _cards(session, page, reader) if key in pictures}
        return pictures
    return {}


def spare_further_tries(session: Session, pictured: Iterable[str]) -> None:
    """Jobs are drawn up a round at a time, so those that follow do not know of these pictures."""
    session.resources.picture_tries.update(dict.fromkeys(pictured, TRIES))


def outlined_screenshot(session: Session, page: Page) -> bytes | None:
    """A PNG of the browser's open page, which is `page`, with its outputs outlined."""
    if not _in_browser(session, page):
        return None
    from xray_core.accounts.browser.pictures import outlined

    with suppress(TryAgain), _camera(session, page) as reader:
        cards = [card for _, card in _cards(session, page, reader)]
        return outlined(reader.tab, cards, reader.deadline.left)
    return None


def _in_browser(session: Session, page: Page) -> bool:
    return session.resources.access.browser and session.browser(page.part).running


@contextmanager
def _camera(session: Session, page: Page) -> Iterator[Reader]:
    from xray_core.accounts.browser.devtools import Refused

    with session.browser(page.part).in_time() as reader, suppress(Refused):
        yield reader


def _views(copy: Copy, output: Output) -> list[Element]:
    """What may be photographed, the best last. A product's price says more with its name in the picture."""
    if not (card := copy.element(output.anchor)):
        return []
    around = copy.select(f'[{ANCHOR_ATTRIBUTE}="{output.anchor}"]') if output.kind == "product" else []
    node, title = next(iter(around), None), "".join(output.title.split())
    while node and title not in "".join(node.text().split()):
        node = node.parent
    named = copy.element(anchor(node)) if node else None
    return [card, named] if named else [card]


def _cards(session: Session, page: Page, reader: Reader) -> list[tuple[str, Element]]:
    copy, outputs = _read_marked(session, page, reader)
    return [(picture_key(each), card) for each in outputs if (card := copy.element(each.anchor))]


def _read_marked(session: Session, page: Page, reader: Reader) -> tuple[Copy, Sequence[Output]]:
    copy = reader.copy(deep=session.browser(page.part).read_deeply, marked=True)
    return copy, session.resources.plugin.parse_dom(replace(page, body=copy.html)).outputs
