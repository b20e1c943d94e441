"""How the collection went: what is done, what failed, and signs that the site has changed."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import UTC, datetime
from statistics import median
from typing import Any

from xray_core.analysis.note import Note, obstacle
from xray_core.commands import quoted
from xray_core.study.store import Study
from xray_core.study.visits import whole_visits

COLLAPSE = 1 / 3  # of the earlier rounds' outputs a page
_FAILURES = "FROM actions WHERE outcome != 'ok' AND kind != 'job' GROUP BY outcome"


def summary(study: Study) -> dict[str, Any]:
    accounts = study.accounts()
    visits = whole_visits(study, "audit")
    first, last = study.rows("SELECT min(time), max(time) FROM pages")[0]
    absent = study.cells("arrival", "failed")
    arrivals = dict(study.rows("SELECT arrival, count(*) FROM placement GROUP BY 1"))
    return {
        "accounts": len(accounts),
        "scouts": len(study.accounts(scouts=True)),
        "inputs_placed": arrivals.get("done", 0),
        "inputs_pending": _steps_to_come(study) if study.config.people else arrivals.get("pending", 0),
        "inputs_unsure": study.value("SELECT count(*) FROM placement WHERE unsure AND arrival = 'done'"),
        "inputs_absent": [{"account": name, "input": key} for name, keys in absent.items() for key in keys],
        "rounds": [
            {
                "round": each.number,
                "started": _iso(each.started),
                "accounts": len(visits.get(each.number, ())),
            }
            for each in study.rounds("audit")
        ],
        "pages": dict(study.rows("SELECT state, count(*) FROM pages GROUP BY 1")),
        "failed_attempts": dict(study.rows(f"SELECT outcome, count(*) {_FAILURES}")),
        "paused": {account.name: account.paused for account in study.everyone() if account.paused},
        "first_page": _iso(first),
        "last_page": _iso(last),
    }


def _steps_to_come(study: Study) -> int:
    """A step whose day has passed is not asked for again."""
    return int(study.value("SELECT count(*) FROM placement WHERE from_round >= ?", study.next_round()))


def latest_failures(study: Study) -> list[tuple[str, int, str]]:
    """Each outcome other than `ok`, how often it happened, and its latest occurrence."""
    rows = study.rows(f"SELECT outcome, count(*), max(id), account, target, detail {_FAILURES}")
    return [
        (outcome, count, f"{account}{target and f', {target}'}{detail and f': {detail}'}")
        for outcome, count, _, account, target, detail in rows
    ]


def signs_of_change(study: Study, only: int | None = None) -> Iterator[Note]:
    """In the site, in every round or `only` one."""
    if study.config.people:  # who type a few things on one day and many on another, and have no parser
        return
    mend = (
        "Look at a stored page with `xray parse`, mend the parser, then run "
        f"`xray reparse {quoted(study.folder)}`. To ask for help, `xray bug-report {quoted(study.folder)}` "
        "makes a redacted bundle."
    )
    for number, count, note, digest in study.rows(
        """SELECT round, count(*), max(note), min(sha256) FROM pages JOIN visits ON visit = visits.id
        WHERE state NOT IN ('ok', 'empty') AND state = 'unrecognised' GROUP BY round"""
    ):
        if only in (None, number):
            where = f"round {number}" if number > 0 else "the scout's visit"
            sample = f"{note or ''} One is pages/{digest[:2]}/{digest}.gz.".lstrip()
            yield obstacle(
                "unrecognised", f"Unrecognised pages in {where}: {count}.", detail=sample, remedy=mend
            )
    earlier: list[float] = []
    for each in study.rounds("audit"):
        if only is not None and not only - 10 <= each.number <= only:
            continue
        pages, outputs = study.rows(
            """SELECT count(DISTINCT pages.id), total(shown) FROM visits JOIN pages ON visit = visits.id
            LEFT JOIN observations ON page = pages.id WHERE round = ? AND state IN ('ok', 'empty')""",
            each.number,
        )[0]
        if not pages:
            continue
        usual = median(earlier[-10:]) if earlier else 0
        if only in (None, each.number) and outputs / pages < COLLAPSE * usual:
            yield obstacle(
                "collapse",
                f"Outputs collapsed in round {each.number}: {outputs / pages:.1f} a page, after {usual:.1f}. "
                "The site may have changed.",
                remedy=mend,
            )
        earlier.append(outputs / pages)


def _iso(moment: float | None) -> str | None:
    return None if moment is None else datetime.fromtimestamp(moment, UTC).isoformat(timespec="seconds")
