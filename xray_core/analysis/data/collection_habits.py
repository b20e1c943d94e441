"""A habit can act only when the feed gives it the chance. Finding nothing says little if it seldom did."""

from __future__ import annotations

from collections.abc import Iterator

from xray_core.analysis.note import Note, obstacle
from xray_core.spelling import counted
from xray_core.study.store import Study

_SELDOM = 3  # deeds for each account that has the habit
_DEEDS = """
SELECT habit.value, count(*)
FROM actions, json_each(iif(json_valid(detail), detail, '{}'), '$.habits') AS habit
WHERE kind IN ('linger', 'like', 'follow', 'search') AND outcome = 'ok'
    AND account IN (SELECT name FROM accounts) GROUP BY 1
"""
_HOLDERS = """
SELECT id, coalesce(nullif(title, ''), id), count(*) FROM placement JOIN inputs ON input = id
WHERE arrival = 'done' GROUP BY 1 ORDER BY 1
"""


def about_habits(study: Study) -> Iterator[Note]:
    if not study.setting("habits"):
        return
    deeds = dict(study.rows(_DEEDS))
    for habit, title, holders in study.rows(_HOLDERS):
        if (count := deeds.get(habit, 0)) < _SELDOM * holders:
            often = f"only {counted(count, 'time')} in all" if count else "not once"
            yield obstacle(
                "habit_idle",
                f"The habit “{title}” was acted on {often}, by the {counted(holders, 'account')} that had "
                "it. That is too seldom to tell whether the feed would learn from it.",
                remedy="Choose a topic that the feed shows more often, or collect more rounds.",
            )
