"""Steps 4 and 5 of a stepped audit: each round brings some inputs, and then a visit to every account."""

from __future__ import annotations

from collections.abc import Callable

from xray_core.analysis.data import collection_health
from xray_core.audit.collect import require_two, visit_accounts
from xray_core.audit.fill import fill_accounts
from xray_core.audit.rounds import close_stale_rounds, rounds_wanted
from xray_core.commands import quoted
from xray_core.plugins.plugin import Plugin
from xray_core.study.records import Round
from xray_core.study.store import Study
from xray_core.study.visits import whole_visits
from xray_core.workers.dispatcher import Dispatcher
from xray_core.workers.failures import Unreachable


def last_round(study: Study) -> int:
    """The round with which the study ends, unless it is extended."""
    return int(max(study.stretches()[-1].last, study.setting("counting_from", 1) + rounds_wanted(study) - 1))


def step_through(dispatcher: Dispatcher, plugin: Plugin, begin: Callable[[int], None], until: int) -> None:
    """Finish the latest round, and go on to round `until`. An earlier round can never be made up for."""
    study = dispatcher.study
    close_stale_rounds(study, "audit")
    rounds = study.rounds("audit")
    if rounds and not rounds[-1].closed:
        _play(dispatcher, plugin, rounds[-1], begin)
    while study.next_round() <= until:
        require_two(study, dispatcher.active(study.accounts()))
        _play(dispatcher, plugin, study.add_round("audit", 0), begin)


def _play(dispatcher: Dispatcher, plugin: Plugin, current: Round, begin: Callable[[int], None]) -> None:
    study, before = dispatcher.study, dispatcher.study.last_action()
    visited = whole_visits(study, "audit", current.number).get(current.number, {})
    accounts = [account for account in study.accounts() if account.name not in visited]
    label = f"Round {current.number} of {max(current.number, last_round(study))}"
    begin(current.number)
    fill_accounts(dispatcher, plugin, accounts, f"{label}: placing inputs")
    # Also where an input failed: which visits are missing must not follow from the schedule.
    visit_accounts(dispatcher, current, accounts, f"{label}: collecting", plugin.service.list_length)
    if study.last_action() > before:
        for warning in collection_health.signs_of_change(study, current.number):
            dispatcher.progress.warn(str(warning))
    if not whole_visits(study, "audit", current.number):
        cause = f"No visit of round {current.number} could be used, so the next inputs have to wait."
        raise Unreachable(f"{cause} `xray status {quoted(study.folder)}` says why.", study)
