"""Step 3: decide which account gets which input, at the start of a study and when it grows."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from xray_core.audit.factors import levels_by_number, with_levels
from xray_core.engine.arrays import Bools
from xray_core.engine.planning import placement
from xray_core.engine.planning.steps import draw_rounds
from xray_core.errors import XRayError
from xray_core.model import Item
from xray_core.progress import Progress
from xray_core.study import tracked
from xray_core.study.records import AccountRecord, Stretch
from xray_core.study.store import Study


def place_inputs(study: Study, groups: Sequence[Sequence[str]]) -> None:
    accounts = study.accounts()
    with study.transaction():
        study.set_units(groups)
        if study.config.stepped:
            _schedule(study, accounts, list(study.inputs()))
        elif groups:
            levels = levels_by_number(study.config.factors, accounts)
            _store(study, placement.place(len(groups), len(accounts), study.config.seed, levels), accounts)


def add_tracked_inputs(study: Study, progress: Progress) -> None:
    """Take in the inputs that the person chose in the browser extension."""
    waiting = tracked.waiting(study.folder)
    try:
        for item in add_inputs(study, waiting):
            progress.say(f"Now tracking {item.title or item.id}.")
    except XRayError as error:
        study.set("tracking_refused", True)
        progress.warn(f"The inputs in {study.folder / 'tracked'} have to wait. {error}")
        return
    study.set("tracking_refused", False)
    for item in waiting:
        tracked.clear(study.folder, item)


def add_inputs(study: Study, items: Sequence[Item]) -> list[Item]:
    """Add those that are new to the study, and return them."""
    known = study.inputs()
    new = [item for item in items if item.id not in known]
    if not new:
        return []
    _require_unchanged(study)
    with study.transaction():
        if not has_begun(study):
            study.add_inputs(new)
            return new
        planned = _planned(study)
        study.add_inputs(new, study.next_round())
        study.set_units([item.id] for item in new)
        if study.config.stepped:
            _schedule(study, study.accounts(), [item.id for item in new])
        else:
            held = placement.add_inputs(planned, len(new), study.config.seed + len(known))
            _store(study, held, study.accounts())
        _start_afresh(study)
    return new


def add_accounts(study: Study, members: Sequence[AccountRecord]) -> None:
    """Add accounts as a block of their own, since they were randomised apart from the others."""
    _require_unchanged(study)
    for name in {account.name for account in members} & {account.name for account in study.everyone()}:
        raise XRayError(f"{study.folder} has an account {name} already. List only the new accounts.")
    old = study.accounts()
    with study.transaction():
        members = with_levels(members, study.config.factors, study.config.seed, len(old))
        if not has_begun(study):
            study.add_accounts(members)
            return
        planned, block = _planned(study), max(account.block for account in old) + 1
        study.add_accounts(replace(account, block=block) for account in members)
        if study.config.stepped:
            _schedule(study, members, list(study.inputs()))
        elif planned.size:
            held = placement.add_accounts(planned, len(members), study.config.seed + len(old))
            _store(study, held, study.accounts())
        _start_afresh(study)


def has_begun(study: Study) -> bool:
    return bool(study.units() or study.rounds("audit"))


def _schedule(study: Study, accounts: Sequence[AccountRecord], inputs: Sequence[str]) -> None:
    """Draw a round for each input in each account, among the study's usual number from the next one on."""
    first, rounds, names = study.next_round(), study.config.rounds, [account.name for account in accounts]
    drawn = draw_rounds(len(inputs), len(names), rounds, study.config.seed, len(study.stretches()))
    cells = ((names[a], inputs[i], first + int(turn)) for (a, i), turn in np.ndenumerate(drawn))
    study.schedule(Stretch(first, first + rounds - 1, names, inputs), cells)


def _require_unchanged(study: Study) -> None:
    if study.setting("deletion"):
        raise XRayError(
            f"Inputs were removed from the accounts of {study.folder}, so it cannot grow. Start a new study."
        )


def _start_afresh(study: Study) -> None:
    """What was added must be seen for as many rounds as the rest was."""
    study.set("counting_from", study.next_round())
    for each in study.rounds("audit"):
        study.close_round(each.number)


def _planned(study: Study) -> Bools:
    cells = study.cells("arrival", "pending", "done", "failed")
    units = study.units()
    return np.array([np.isin(list(units), cells.get(account.name, [""])) for account in study.accounts()])


def _store(study: Study, held: Bools, accounts: Sequence[AccountRecord]) -> None:
    units = list(study.units().values())
    study.place((accounts[a].name, key) for a, unit in np.argwhere(held) for key in units[unit])
