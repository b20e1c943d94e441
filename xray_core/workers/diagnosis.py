"""Say whether a single visit could be used in an audit, and what was wrong with it if not."""

from __future__ import annotations

from collections.abc import Iterator
from urllib.parse import urlsplit

from xray_core.model import USABLE_STATES
from xray_core.study.records import Collected
from xray_core.workers.jobs import JobResult

NEEDS_THE_PERSON = ("captcha", "signed_out", "consent")


def unusable_page(result: JobResult) -> Collected | None:
    """One is enough, since a visit counts whole or not at all, unless its pages stand alone."""
    if result.can_spare_pages:
        return None
    return next((each for each in result.pages if each.reading.state not in USABLE_STATES), None)


def failed_subjects(result: JobResult) -> dict[str, str]:
    """In a visit that can do without them, the subjects whose pages failed, and why."""
    readings = [each.reading for each in result.pages if result.can_spare_pages]
    return {
        each.subject.id: each.note for each in readings if each.subject and each.state not in USABLE_STATES
    }


def remarks_on_pages(result: JobResult) -> Iterator[str]:
    """What the person should know about a list of pages that stand alone, before an audit of it."""
    failed, sites = failed_subjects(result), set()
    for each in result.pages if result.can_spare_pages else ():
        if subject := each.reading.subject:
            if subject.id in failed:
                yield f"{subject.id} is left out of the audit. {each.reading.note}"
                continue
            sites.add(urlsplit(each.page.url).netloc.removeprefix("www."))
            if note := each.reading.note:
                yield note if note.startswith(subject.id) else f"{subject.id}: {note}"
    if len(sites) > 1:
        yield (
            f"The pages are on {len(sites)} sites: {', '.join(sorted(sites))}. All are audited, but the "
            "result counts them together. For a result about one site, give it a study of its own."
        )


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
