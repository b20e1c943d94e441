"""What the investigator's page shows: counts, and nothing of any one person."""

from __future__ import annotations

from typing import Any

from xray_volunteers.inbox import Inbox

QUIET_DAYS = 2  # whole ones without a share, after which a person counts as having stopped


def progress(inbox: Inbox, today: int) -> dict[str, Any]:
    shared = dict(inbox.rows("SELECT day, count(DISTINCT volunteer) FROM shares GROUP BY day"))
    steps = inbox.rows(
        """SELECT input, count(*), total(state = 'done'), total(state = 'skipped') FROM steps
        WHERE day <= ? GROUP BY input""",
        today,
    )
    counts = {
        key: {"asked": asked, "done": int(done), "skipped": int(skipped)}
        for key, asked, done, skipped in steps
    }
    quiet = """SELECT count(*) FROM volunteers WHERE first_day <= ?1
        AND NOT EXISTS (SELECT 1 FROM shares WHERE volunteer = name AND day >= ?1)"""
    return {
        "volunteers": inbox.value("SELECT count(*) FROM volunteers"),
        "stopped": inbox.value(quiet, today - QUIET_DAYS),
        "withdrawn": inbox.setting("withdrawn"),
        "invitations_left": inbox.value("SELECT count(*) FROM invitations"),
        "shared": [shared.get(day, 0) for day in range(1, min(today, inbox.terms.days) + 1)],
        "steps": [
            {"words": step.words, **counts.get(step.input, {"asked": 0, "done": 0, "skipped": 0})}
            for step in inbox.terms.steps
        ],
    }
