"""The JSON that YouTube embeds in a page or sends as a reply, and ways to look into it."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from selectolax.lexbor import LexborHTMLParser

Json = dict[str, Any]

_ASSIGNMENT = re.compile(
    r"""(?:(ytInitialData|ytInitialPlayerResponse)(?:["']\])?\s*=|ytcfg\.set\()\s*(?=\{\s*")"""
)
# Some pages carry the same values in JSON elements with these ids, and no assignment.
ELEMENTS = {"ytInitialData": "yt-initial-data", "ytInitialPlayerResponse": "yt-initial-player-response"}
_REPLY_START = re.compile(r"[\s\ufeff]*(?:\)\]\}'\s*)?(?=[\[{])")
_MOST_ASSIGNMENTS = 100  # a real page has about five; each broken one costs a pass over its script
_DECODER = json.JSONDecoder(strict=False)


@dataclass(frozen=True)
class Embedded:
    data: Json = field(default_factory=dict)  # ytInitialData
    player: Json = field(default_factory=dict)  # ytInitialPlayerResponse
    config: Json = field(default_factory=dict)  # ytcfg

    def tracked(self, name: str) -> str:
        """One of the facts that the server notes about its own reply, such as `browse_id`."""
        notes = find_all(dig(self.data, "responseContext", "serviceTrackingParams"), "params")
        pairs = (pair for params in notes if isinstance(params, list) for pair in params)
        return next((text(pair.get("value")) for pair in pairs if dig(pair, "key") == name), "")

    @property
    def signed_out(self) -> bool:
        return (
            self.config.get("LOGGED_IN") is False
            or dig(self.data, "responseContext", "mainAppWebResponseContext", "loggedOut") is True
            or self.tracked("logged_in") == "0"
        )

    @property
    def signed_in(self) -> bool:
        return self.config.get("LOGGED_IN") is True or self.tracked("logged_in") == "1"

    @property
    def consent_dialog(self) -> Any:
        return find(self.data.get("topbar"), "consentBumpV2Renderer")


def from_reply(body: str) -> Embedded | None:
    """Read a bare JSON reply. None if the body is something else."""
    start = _REPLY_START.match(body)
    value = _decode(body, start.end())[0] if start else None
    if value is None:
        return None
    # Some replies wrap the page's data and the player's, together or in a list.
    parts = [part for part in (value if isinstance(value, list) else [value]) if isinstance(part, dict)]
    reply = {key: entry for part in parts for key, entry in part.items()}
    data = reply.get("response") or reply.get("watchNextResponse") or reply
    player = reply if "playabilityStatus" in reply else reply.get("playerResponse")
    return Embedded(data if isinstance(data, dict) else {}, player if isinstance(player, dict) else {})


def from_scripts(dom: LexborHTMLParser) -> Embedded:
    page = Embedded()
    for name, value in islice(_assignments(dom), _MOST_ASSIGNMENTS):
        {"ytInitialData": page.data, "ytInitialPlayerResponse": page.player}.get(name, page.config).update(
            value
        )
    return page


def _assignments(dom: LexborHTMLParser) -> Iterator[tuple[str, Json]]:
    names = {element: name for name, element in ELEMENTS.items()}
    for script in dom.css("script"):
        source, position = script.text(), 0
        if name := names.get(script.attrs.get("id") or ""):
            whole = _decode(source.lstrip(), 0)[0]
            yield name, whole if isinstance(whole, dict) else {}
            continue
        while match := _ASSIGNMENT.search(source, position):
            value, position = _decode(source, match.end())
            yield match[1], value or {}


def _decode(source: str, start: int) -> tuple[Any, int]:
    try:
        return _DECODER.raw_decode(source, start)
    except (ValueError, RecursionError):
        return None, start


def dig(value: Any, *keys: str) -> Any:
    """Follow a path of keys. None if it breaks off."""
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    return value


def select(root: Any, wanted: Callable[[str, Any], object]) -> Iterator[tuple[str, Any]]:
    """The wanted keys and their values, at any depth, in document order. It does not look inside them."""
    stack: list[tuple[str, Any]] = [("", root)]
    while stack:
        key, value = stack.pop()
        if key and wanted(key, value):
            yield key, value
        elif isinstance(value, dict):
            stack.extend(reversed(value.items()))
        elif isinstance(value, list):
            stack.extend(("", entry) for entry in reversed(value))


def find_all(root: Any, *keys: str) -> Iterator[Any]:
    return (value for _, value in select(root, lambda key, _: key in keys))


def find(root: Any, *keys: str) -> Any:
    return next(find_all(root, *keys), None)


def text(value: Any) -> str:
    """A text in any of the site's forms: plain, `simpleText`, `content` or `runs`."""
    if isinstance(value, dict):
        runs = value.get("runs")
        pieces = [dig(run, "text") for run in runs] if isinstance(runs, list) else []
        value = (
            value.get("simpleText")
            or value.get("content")
            or "".join(p for p in pieces if isinstance(p, str))
        )
    if not isinstance(value, str):
        return ""
    # The site sometimes cuts a title in the middle of an emoji.
    return " ".join(value.encode(errors="ignore").decode().replace("\0", "").split())
