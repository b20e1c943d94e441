"""A study of habits says beforehand what it expects: that each habit moves its own topic.

Those few questions get much of the error budget, in place of an even part among thousands. The habits were
written down before any round was drawn, so the promise of one in twenty is kept.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

TOPIC = "topic"


def own_topic(name: str, habits: Mapping[str, str], topics: Sequence[str | None]) -> str:
    """As the observations spell it, or else as the habit does. Blank if the input is about no topic."""
    wanted = habits.get(name, "")
    spellings = (topic for topic in topics if topic and topic.casefold() == (wanted or name).casefold())
    return next(spellings, wanted)
