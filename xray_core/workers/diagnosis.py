"""Say whether a single visit could be used in an audit, and what was wrong with it if not."""

from __future__ import annotations

from xray_core.model import USABLE_STATES
from xray_core.study.records import Collected
from xray_core.workers.jobs import JobResult

NEEDS_THE_PERSON = ("captcha", "signed_out", "consent")


def unusable_page(result: JobResult) -> Collected | None:
    """One is enough, since a visit counts whole or not at all."""
    return next((each for each in result.pages if each.reading.state not in USABLE_STATES), None)


def trouble(result: JobResult) -> tuple[str, str] | None:
    """The reason in a word, and the cause in sentences."""
    if result.failure:
        return result.failure.reason, result.failure.message
    if bad := unusable_page(result):
        state = bad.reading.state
        what = "could not be read" if state == "unrecognised" else "is not available"
        return state, f"The page {bad.page.url} {what}. {bad.reading.note}".strip()
    for why in filter(None, result.settled.values()):
        return "input_failed", why
    return None
