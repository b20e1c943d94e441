"""The real site's less usual forms and its accidents, which the sandbox mixes in."""

from __future__ import annotations

from collections.abc import Callable, Set
from typing import Any

from xray_core import Visitor, XRayError
from xray_youtube.embedded import Json, dig, find, text
from xray_youtube.sandbox.replies import nest, runs, section

FORMS = ("json_script", "old_cards", "featured", "nested_sidebar")
ACCIDENTS = ("late_history", "broken_history", "player_error")
_ONE_IN = 8


class Awkwardness:
    def __init__(self, always: Set[str]) -> None:
        for name in always - {*FORMS, *ACCIDENTS}:
            raise XRayError(f"The switch always names {name!r}. Use any of: {', '.join(FORMS + ACCIDENTS)}.")
        self._always = always

    def strikes(self, name: str, visitor: Visitor) -> bool:
        """An accident befalls an account once at most, and a person who browses the sandbox is spared."""
        if name in self._always:
            return True
        if visitor.name.startswith("guest-") or int(visitor.token(), 16) % _ONE_IN:
            return False
        if name in ACCIDENTS:
            if name in visitor.notes:
                return False
            visitor.note(name, "happened")
        return True

    def restyled(self, data: Json, visitor: Visitor) -> Json:
        """The same outputs in the same order, in other markup."""
        for name, change in _CHANGES.items():
            if self.strikes(name, visitor):
                data = _rewritten(data, change)
        return data


def _rewritten(value: Any, change: Callable[[Json], Json | None]) -> Any:
    if isinstance(value, list):
        return [_rewritten(entry, change) for entry in value]
    if isinstance(value, dict):
        return change(value) or {key: _rewritten(entry, change) for key, entry in value.items()}
    return value


def _video(name: str, title: Any, byline: Any) -> Json:
    card = {"videoId": name, "title": runs(text(title)), "longBylineText": runs(text(find(byline, "text")))}
    return {"videoRenderer": card | nest("navigationEndpoint.watchEndpoint.videoId", name)}


def _old_card(entry: Json) -> Json | None:
    if words := dig(entry, "lockupViewModel", "metadata", "lockupMetadataViewModel"):
        old = _video(entry["lockupViewModel"]["contentId"], words["title"], words["metadata"])
        old["videoRenderer"]["menu"] = words.get("menuButton", {})
        return old
    if layout := entry.get("topLandscapeImageLayoutViewModel"):
        words = find(layout, "feedAdMetadataViewModel")
        ad = {"titleText": words["headline"], "secondaryText": find(words["adDetailsLine"], "text")}
        return {"displayAdRenderer": ad | nest("clickCommand.urlEndpoint", find(layout, "urlEndpoint"))}
    return None


def _featured(entry: Json) -> Json | None:
    card = dig(entry, "richItemRenderer", "content", "lockupViewModel")
    if not (words := dig(card, "metadata", "feedAdMetadataViewModel")):
        return None
    video = _video(card["contentId"], words["headline"], words["adDetailsLine"])
    shelf = {"title": runs("Our picks"), "badgeText": runs("Featured"), "content": [video]}
    return nest("richSectionRenderer.content.brandVideoShelfRenderer", shelf)


def _nested_sidebar(entry: Json) -> Json | None:
    results = dig(entry, "secondaryResults", "results")
    return nest("secondaryResults.results", [section(results)]) if results else None


_CHANGES = {"old_cards": _old_card, "featured": _featured, "nested_sidebar": _nested_sidebar}
