"""Which rounds a study has, which it still needs, and when the next is due."""

from __future__ import annotations

import time

from xray_core.progress import Progress
from xray_core.study import tracked
from xray_core.study.records import Phase, Round
from xray_core.study.store import Study
from xray_core.study.visits import NEARLY_ALL, whole_visits

STALE_AFTER = 6 * 3600  # seconds without a visit, after which a live round takes no more


def rounds_wanted(study: Study) -> int:
    """How many rounds the study should have since it last grew."""
    start = study.setting("counting_from", 1)
    return int(study.setting("rounds_wanted", {}).get(str(start), study.config.rounds))


def want_rounds(study: Study, count: int) -> None:
    study.set("rounds_wanted", {str(study.setting("counting_from", 1)): count})


def counted_rounds(study: Study, phase: Phase) -> list[Round]:
    """Rounds that are still open, or that nearly all accounts completed."""
    close_stale_rounds(study, phase)
    visits, enough = whole_visits(study, phase), NEARLY_ALL * len(study.accounts())
    start = study.setting("counting_from", 1)
    rounds = [each for each in study.rounds(phase) if each.number >= start]
    return [each for each in rounds if not each.closed or len(visits.get(each.number, ())) >= enough]


def next_due(study: Study, tried: float, interval: float) -> float:
    return max([tried, *(each.started for each in study.rounds("audit"))]) + interval


def wait_for_next_round(study: Study, tried: float, interval: float, progress: Progress) -> None:
    """Return when a round is due, or as soon as the person tracks a new input."""
    due = next_due(study, tried, interval)
    clock = time.strftime("%Y-%m-%d %H:%M:%S", time.localtime(due))
    progress.say(f"The next round starts at {clock}. Ctrl-C stops.")
    refused = tracked.waiting(study.folder) if study.setting("tracking_refused") else []
    while time.time() < due:
        if tracked.waiting(study.folder) not in ([], refused):
            return
        time.sleep(min(1.0, interval))
    if not study.config.stepped:
        # One more, however many have failed: a site that has begun to block must not be pressed harder.
        want_rounds(study, len(counted_rounds(study, "audit")) + 1)


def close_stale_rounds(study: Study, phase: Phase) -> None:
    """Budgets and prices drift, so a visit made long after the others in its round would mislead."""
    for each in study.rounds(phase) if study.config.live else ():
        last = study.value("SELECT max(time) FROM visits WHERE round = ?", each.number)
        if last is None and study.config.stepped:  # its inputs are still arriving
            continue
        if not each.closed and time.time() - (last or each.started) > STALE_AFTER:
            study.close_round(each.number)
