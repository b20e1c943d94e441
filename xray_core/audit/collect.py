"""Step 5: visit the accounts round after round, and keep what they are shown."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import nullcontext
from statistics import median

from xray_core.analysis import health
from xray_core.audit.chance import shuffled
from xray_core.audit.rounds import counted_rounds
from xray_core.commands import quoted
from xray_core.plugins.plugin import Plugin
from xray_core.study.records import AccountRecord, Phase, Round
from xray_core.study.store import Study
from xray_core.study.visits import NEARLY_ALL, gone_inputs, keep_visit, stored_pictures, whole_visits
from xray_core.workers.dispatcher import PASSES, Dispatcher
from xray_core.workers.failures import Unreachable
from xray_core.workers.jobs import Job, JobResult


def collect_rounds(dispatcher: Dispatcher, phase: Phase, wanted: int, contexts: int) -> None:
    study = dispatcher.study
    rounds = counted_rounds(study, phase)
    for position in range(max(wanted, len(rounds))):
        if position == len(rounds):
            if len(_ready(dispatcher, contexts)) < 2:
                cause = f"Fewer than two accounts can go on; `xray status {quoted(study.folder)}` says why."
                raise Unreachable(cause, study)
            rounds.append(study.add_round(phase, contexts))
        current = rounds[position]
        if current.closed:
            continue
        before = study.last_action()
        label = f"Collecting round {position + 1} of {max(wanted, len(rounds))}"
        visit_accounts(dispatcher, current, _ready(dispatcher, current.contexts), label)
        if study.last_action() > before:
            for warning in health.warnings(study, current.number):
                dispatcher.progress.warn(warning)
            if not whole_visits(study, phase, current.number):
                return  # more rounds would only load more pages that cannot be used


def visit_accounts(
    dispatcher: Dispatcher, current: Round, accounts: Sequence[AccountRecord], label: str = ""
) -> None:
    """Visit the accounts that lack a whole visit in this round, in a fresh random order."""
    study = dispatcher.study
    done = whole_visits(study, current.phase, current.number).get(current.number, {})
    left = [account for account in dispatcher.active(accounts) if account.name not in done]
    if not left:
        return
    inputs, held = study.inputs(), study.cells("arrival", "done")
    with dispatcher.progress.step(label, len(left)) if label else nullcontext(lambda done: None) as advance:

        def record(result: JobResult) -> None:
            if result.pages:
                name = result.job.account.name
                keep_visit(study, current.number, name, result.pages, finished=not result.failure)
            advance(not _worth_repeating(result))

        for _ in range(PASSES):
            gone = gone_inputs(study, current.number)
            jobs, pictured = [], frozenset(stored_pictures(study))
            for account in shuffled(study, dispatcher.active(left), "round", current.number):
                openable = [key for key in held.get(account.name, ()) if key not in gone]
                if current.contexts and not openable:  # it would load fewer pages than the others
                    continue
                chosen = _inputs_to_open(study, current, account.name, openable)
                jobs.append(
                    Job(
                        "collect_outputs",
                        account,
                        [inputs[key] for key in chosen],
                        current.number,
                        pictured=pictured,
                    )
                )
            again = {
                result.job.account.name for result in dispatcher.run(jobs, record) if _worth_repeating(result)
            }
            left = [account for account in left if account.name in again]


def contexts_a_visit(study: Study, plugin: Plugin) -> int:
    """How many of its inputs each account opens in a round."""
    accounts, cells = study.accounts(), study.cells("arrival", "pending", "done")
    sizes = [len(cells.get(account.name, ())) for account in accounts]
    # An account that holds nothing cannot load as many pages. Leaving out those that were drawn that way
    # would make each input stand in for the lack of the others, so then nobody opens inputs.
    drawn = study.cells("arrival", "pending", "done", "failed")
    if any(account.name not in drawn for account in accounts) or sum(map(bool, sizes)) <= NEARLY_ALL * len(
        sizes
    ):
        return 0
    return min(plugin.service.contexts, math.ceil(median(sizes)))


def _ready(dispatcher: Dispatcher, contexts: int) -> list[AccountRecord]:
    study = dispatcher.study
    busy = study.cells("removal" if study.setting("deletion") else "arrival", "pending")
    holding = study.cells("arrival", "done")
    members = dispatcher.active(study.accounts())
    return [m for m in members if m.name not in busy and (m.name in holding or not contexts)]


def _inputs_to_open(study: Study, current: Round, account: str, held: Sequence[str]) -> list[str]:
    """The same number for every account, going round what it holds from one round to the next."""
    cycle = shuffled(study, held, "contexts", account)
    start = abs(current.number) * current.contexts
    chosen = [cycle[(start + n) % len(cycle)] for n in range(current.contexts)]
    return shuffled(study, chosen, "order", account, current.number)


def _worth_repeating(result: JobResult) -> bool:
    if result.failure:
        return result.failure.reach == "job"
    return any(page.reading.state == "unavailable" for page in result.pages)
