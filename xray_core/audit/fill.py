"""Step 4: put the inputs into the accounts. The deletion audit takes them out the same way."""

from __future__ import annotations

import time
from collections.abc import Sequence

from xray_core.audit.seeded_orders import shuffled
from xray_core.plugins.plugin import Plugin, implements
from xray_core.study.records import AccountRecord, Step
from xray_core.study.store import Study
from xray_core.workers.dispatcher import PASSES, Dispatcher
from xray_core.workers.failures import Unreachable
from xray_core.workers.jobs import Hook, Job, JobResult

INPUTS_A_JOB = 25  # a crash repeats at most this many
FAILED_INPUTS = 6  # this many, with none arrived, show that the set-up is at fault
_HOOKS: dict[Step, Hook] = {"arrival": "populate_input", "removal": "remove_input"}


def fill_accounts(
    dispatcher: Dispatcher, plugin: Plugin, accounts: Sequence[AccountRecord], label: str
) -> None:
    """Give these accounts their pending inputs, as far as a daily quota allows."""
    needed = _count_pending(dispatcher, "arrival", accounts)
    allowance = _allowance(dispatcher, accounts) if needed and implements(plugin, "input_allowance") else None
    short = allowance is not None and allowance < needed
    if short and allowance:
        dispatcher.progress.warn(
            f"The daily quota has room for {allowance} of the {needed} inputs still to be placed."
        )
    change_inputs(dispatcher, "arrival", accounts, label, None if allowance is None else max(0, allowance))
    _require_some_arrival(dispatcher.study, accounts)
    if short and (left := _count_pending(dispatcher, "arrival", accounts)):
        cause = (
            f"The daily quota is used up, with {left} inputs still to be placed. It frees up within 24 hours."
        )
        raise Unreachable(cause, dispatcher.study)


def change_inputs(
    dispatcher: Dispatcher,
    step: Step,
    accounts: Sequence[AccountRecord],
    label: str,
    limit: int | None = None,
) -> None:
    """Put in, or take out, the pending inputs of these accounts: at most `limit`, in random order."""
    study = dispatcher.study
    inputs = study.inputs()
    total = _count_pending(dispatcher, step, accounts)
    budget = total if limit is None else min(total, limit)
    if not budget:
        return
    # In a stepped audit an input's time is evidence, so each is recorded as soon as it has arrived.
    at_once = 1 if study.config.stepped else INPUTS_A_JOB
    with dispatcher.progress.step(label, budget) as advance:
        fruitless = 0
        outcomes: list[tuple[str, str]] = []  # input, and why it failed

        def hopeless() -> bool:
            failed = {key for key, why in outcomes if why}
            enough = len(outcomes) >= FAILED_INPUTS and len(failed) >= min(len(inputs), FAILED_INPUTS)
            return enough and step == "arrival" and not _has_arrivals(study, accounts)

        def record(result: JobResult) -> None:
            advance(_settle(dispatcher, step, result))
            outcomes.extend(result.settled.items())
            if hopeless():
                dispatcher.stop()

        while (
            budget
            and fruitless < PASSES
            and not hopeless()
            and (cells := _pending(dispatcher, step, accounts))
        ):
            jobs, room = [], budget
            for account in shuffled(study, [each for each in accounts if each.name in cells], step):
                order = shuffled(study, cells[account.name], step, account.name)[: min(room, at_once)]
                room -= len(order)
                if order:
                    jobs.append(Job(_HOOKS[step], account, [inputs[key] for key in order]))
            settled = sum(len(result.settled) for result in dispatcher.run(jobs, record))
            budget -= settled
            fruitless = 0 if settled else fruitless + 1


def _allowance(dispatcher: Dispatcher, accounts: Sequence[AccountRecord]) -> int | None:
    recent = dispatcher.study.placed_since(time.time() - 86_400)
    for account in dispatcher.active(accounts):
        (result,) = dispatcher.run([Job("input_allowance", account, recent=recent)], lambda result: None)
        if result.failure is None:
            return result.allowance
    return None


def _pending(dispatcher: Dispatcher, step: Step, accounts: Sequence[AccountRecord]) -> dict[str, list[str]]:
    cells = dispatcher.study.due(step)
    return {each.name: cells[each.name] for each in dispatcher.active(accounts) if each.name in cells}


def _count_pending(dispatcher: Dispatcher, step: Step, accounts: Sequence[AccountRecord]) -> int:
    return sum(map(len, _pending(dispatcher, step, accounts).values()))


def _has_arrivals(study: Study, accounts: Sequence[AccountRecord]) -> bool:
    if study.config.stepped:
        accounts = study.accounts()
    return bool({account.name for account in accounts} & study.cells("arrival", "done").keys())


def _settle(dispatcher: Dispatcher, step: Step, result: JobResult) -> int:
    name = result.job.account.name
    for input_id, why in result.settled.items():
        unsure = step == "arrival" and input_id in result.unsure
        dispatcher.study.settle(step, name, input_id, "failed" if why and not unsure else "done")
        if unsure:
            dispatcher.study.doubt_arrival(name, input_id)
            dispatcher.progress.warn(f"{input_id} may not have arrived in {name}, but counts as given. {why}")
        elif why:
            absent = "" if dispatcher.study.config.stepped else ", and counts as absent"
            outcome = f"did not arrive in {name}{absent}" if step == "arrival" else f"stays in {name}"
            dispatcher.progress.warn(f"{input_id} {outcome}. {why}")
        elif title := result.titles.get(input_id):
            dispatcher.study.name_input(input_id, title)
    return len(result.settled)


def _require_some_arrival(study: Study, accounts: Sequence[AccountRecord]) -> None:
    """When every input fails, the set-up is at fault. So they are tried again once it is mended."""
    cells = study.cells("arrival", "failed")
    failed = [(account.name, key) for account in accounts for key in cells.get(account.name, ())]
    # A round of a stepped audit may bring just one input, whose failure says little.
    enough = min(len(study.inputs()), FAILED_INPUTS // 2) if study.config.stepped else 1
    if failed and len({key for _, key in failed}) >= enough and not _has_arrivals(study, accounts):
        with study.transaction():
            for name, key in failed:
                study.settle("arrival", name, key, "pending")
        raise Unreachable("No input arrived, for the reasons above. Mend that.", study)
