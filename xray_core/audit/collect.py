"""Step 5: visit the accounts round after round, and keep what they are shown."""

from __future__ import annotations

import math
import secrets
from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from dataclasses import replace
from statistics import median

from xray_core.analysis.data import collection_health
from xray_core.audit.portions import VisitsUnderWay, portions_of
from xray_core.audit.rounds import counted_rounds
from xray_core.audit.seeded_orders import shuffled
from xray_core.commands import quoted
from xray_core.plugins.plugin import Plugin
from xray_core.study.cookies import keep_cookie_groups
from xray_core.study.records import AccountRecord, Phase, Round
from xray_core.study.store import Study
from xray_core.study.visits import NEARLY_ALL, gone_inputs, stored_pictures, whole_visits
from xray_core.workers.dispatcher import PASSES, Dispatcher
from xray_core.workers.failures import Unreachable
from xray_core.workers.jobs import Job, JobResult


def collect_rounds(
    dispatcher: Dispatcher, phase: Phase, wanted: int, contexts: int, list_length: int = 0
) -> None:
    study = dispatcher.study
    rounds = counted_rounds(study, phase)
    for position in range(max(wanted, len(rounds))):
        if position == len(rounds):
            require_two(study, _ready(dispatcher, contexts))
            rounds.append(study.add_round(phase, contexts))
        current = rounds[position]
        if current.closed:
            continue
        before = study.last_action()
        label = f"Collecting round {position + 1} of {max(wanted, len(rounds))}"
        visit_accounts(dispatcher, current, _ready(dispatcher, current.contexts), label, list_length)
        if study.last_action() > before:
            for warning in collection_health.signs_of_change(study, current.number):
                dispatcher.progress.warn(str(warning))
            if not whole_visits(study, phase, current.number):
                return  # more rounds would only load more pages that cannot be used


def require_two(study: Study, accounts: Sequence[AccountRecord]) -> None:
    if len(accounts) < 2:
        cause = f"Fewer than two accounts can go on; `xray status {quoted(study.folder)}` says why."
        raise Unreachable(cause, study)


def visit_accounts(
    dispatcher: Dispatcher,
    current: Round,
    accounts: Sequence[AccountRecord],
    label: str = "",
    list_length: int = 0,
) -> None:
    """Visit the accounts that lack a whole visit in this round, in a fresh random order for each portion."""
    study, portions = dispatcher.study, portions_of(list_length)
    done = whole_visits(study, current.phase, current.number).get(current.number, {})
    left = [account for account in dispatcher.active(accounts) if account.name not in done]
    if not left:
        return
    under_way = VisitsUnderWay(study, current.number, len(portions))
    # The salt is never stored, so nobody can try values against the digests.
    salt = secrets.token_bytes(16) if current.phase == "audit" else b""
    cookies: dict[str, Mapping[str, str]] = {}
    total = sum(len(portions) - under_way.next_portion(account.name) for account in left)
    with dispatcher.progress.step(label, total) if label else nullcontext(lambda done: None) as advance:

        def record(result: JobResult) -> None:
            repeated = _worth_repeating(result)
            under_way.keep(
                result.job.account.name, result.pages, failed=bool(result.failure), repeated=repeated
            )
            if result.cookies is not None:
                cookies[result.job.account.name] = result.cookies
            advance(not repeated)

        for position, portion in enumerate(portions):
            due = [account for account in left if under_way.next_portion(account.name) == position]
            for _ in range(PASSES):
                jobs = _jobs(study, current, dispatcher.active(due), portion)
                if portion.stop is None:
                    jobs = [replace(job, cookie_salt=salt) for job in jobs]
                results = dispatcher.run(jobs, record)
                again = {result.job.account.name for result in results if _worth_repeating(result)}
                due = [account for account in due if account.name in again]
    keep_cookie_groups(study, cookies)


def _jobs(study: Study, current: Round, accounts: Sequence[AccountRecord], portion: slice) -> list[Job]:
    if not accounts:
        return []
    inputs, held = study.inputs(), study.cells("arrival", "done")
    gone, pictured = gone_inputs(study, current.number), frozenset(stored_pictures(study))
    later = [portion.start] if portion.start else []
    study_habits = list(inputs.values()) if study.setting("habits") else []
    dropped = study.cells("removal", "done") if study_habits else {}
    jobs = []
    for account in shuffled(study, accounts, "round", current.number, *later):
        openable = [key for key in held.get(account.name, ()) if key not in gone]
        if current.contexts and not openable:  # it would load fewer pages than the others
            continue
        keys = _inputs_to_open(study, current, account.name, openable) if portion.stop is None else []
        opened = [inputs[key] for key in keys]
        job = Job("collect_outputs", account, opened, current.number, pictured=pictured, portion=portion)
        kept = set(held.get(account.name, ())).difference(dropped.get(account.name, ()))
        habits = [habit for habit in study_habits if habit.id in kept]
        jobs.append(replace(job, habits=habits, study_habits=study_habits))
    return jobs


def contexts_a_visit(study: Study, plugin: Plugin) -> int:
    """How many of its inputs each account opens in a round."""
    accounts, cells = study.accounts(), study.cells("arrival", "pending", "done")
    sizes = [len(cells.get(account.name, ())) for account in accounts]
    # An account that holds nothing cannot load as many pages. Leaving out those that were drawn that way
    # would make each input stand in for the lack of the others, so then nobody opens inputs.
    drawn = study.cells("arrival", "pending", "done", "failed")
    some_empty = any(account.name not in drawn for account in accounts)
    if some_empty or sum(map(bool, sizes)) <= NEARLY_ALL * len(sizes):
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
    return not result.can_spare_pages and any(page.reading.state == "unavailable" for page in result.pages)
