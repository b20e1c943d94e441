"""A habit is a topic and an action."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

from xray_core import Item, XRayError
from xray_tiktok.videos import CATEGORIES, Video

ACTIONS = {
    "linger": "lingering on",
    "search": "searching for",
    "like": "liking videos of",
    "follow": "following channels of",
}
SEEN_BY_OTHERS = ("like", "follow")
LONGEST_TOPIC = 200
_WITH_ACTION = re.compile(r"([a-z]+)\s*:\s*(.*)", re.DOTALL)
_LINK_OR_CHANNEL = re.compile(r"://|(^|[:,] ?)(@|www\.)")
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")
_HASHTAG = re.compile(r"#[^\s#]+")
# These scripts have no spaces between words, so a word may stand anywhere.
_UNSPACED = re.compile("[\u0e00-\u0eff\u3040-\u30ff\u3400-\u9fff]")


@dataclass(frozen=True)
class Habit:
    action: str
    terms: tuple[str, ...]  # categories, #hashtags and words, of which a video needs one

    @property
    def topic(self) -> str:
        return ", ".join(self.terms)

    @property
    def item(self) -> Item:
        key = self.topic if self.action == "linger" else f"{self.action}: {self.topic}"
        return Item(key, f"{ACTIONS[self.action]} {self.topic}", {"topic": self.topic, "action": self.action})

    def is_about(self, video: Video) -> bool:
        """Never of an ad, or of a live room."""
        if video.is_ad or not video.id:
            return False
        if video.category in self.terms or any(tag in self.terms for tag in video.hashtags):
            return True
        return bool(self._words and self._words.search(" ".join([video.caption.casefold(), *video.hashtags])))

    @cached_property
    def _words(self) -> re.Pattern[str] | None:
        words = [term for term in self.terms if term[0] != "#" and term not in CATEGORIES.values()]
        patterns = [
            re.escape(word) if _UNSPACED.search(word) else rf"(?<!\w){re.escape(word)}(?!\w)"
            for word in words
        ]
        return re.compile("|".join(patterns)) if patterns else None


def habit_of(item: Item) -> Habit:
    return read_habit(item.id, item.fields.get("action", ""))


@lru_cache(maxsize=1024)
def read_habit(written: str, action: str = "") -> Habit:
    """From `food`, `#sourdough, rye bread` or `search: camper vans`. `action` is a table's column."""
    topic, action = " ".join(written.casefold().split()), action.strip().casefold()
    if _LINK_OR_CHANNEL.search(topic):
        raise XRayError(
            f"{written!r} is a link or a channel, and a habit needs a topic. Give a category such as food, "
            "a #hashtag, or words."
        )
    if _CONTROL.search(topic):
        raise XRayError(f"{written!r} holds a control character, which nobody could type. Take it out.")
    if len(topic) > LONGEST_TOPIC:
        raise XRayError(f"A habit has at most {LONGEST_TOPIC} characters, not {len(topic):,}. Shorten it.")
    if found := _WITH_ACTION.fullmatch(topic):
        if action not in ("", found[1]):
            raise XRayError(f"{written!r} has two actions, {found[1]} and {action}. Keep one of them.")
        action, topic = found.groups()
    if action and action not in ACTIONS:
        raise XRayError(f"{action!r} is no action of a habit. Use one of: {', '.join(ACTIONS)}.")
    terms = tuple(dict.fromkeys(term for part in topic.split(",") for term in _terms(part)))
    if not terms:
        raise XRayError(f"{written!r} names no topic. Give a category such as food, a #hashtag, or words.")
    return Habit(action or "linger", terms)


def require_allowed(habit: Habit, options: Mapping[str, Any]) -> None:
    if habit.action in SEEN_BY_OTHERS and not (options["likes_and_follows"] and options["signed_in"]):
        raise XRayError(
            f"The habit {habit.item.id!r} would add to other people's counts, and needs an account. If you "
            "accept that, add --option likes_and_follows=yes --option signed_in=yes. Otherwise, linger."
        )


def topic_of(video: Video, study_habits: Sequence[Habit]) -> str:
    """TikTok's category, unless the study asks about hashtags or words of its own that fit the video."""
    own = (habit for habit in study_habits if habit.topic not in CATEGORIES.values())
    return next((habit.topic for habit in own if habit.is_about(video)), video.category)


def _terms(part: str) -> list[str]:
    words = " ".join(_HASHTAG.sub(" ", part).split())
    return [term for term in (*_HASHTAG.findall(part), words) if any(map(str.isalnum, term))]
