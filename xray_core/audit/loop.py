"""Run the steps of an audit. Each looks at the study and does what is left, so any can be repeated."""

from __future__ import annotations

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import count
from pathlib import Path

from xray_core.analysis.designs.algorithms import require_algorithm
from xray_core.analysis.results.result import Result
from xray_core.audit.collect import collect_rounds, contexts_a_visit
from xray_core.audit.conclude import conclude
from xray_core.audit.confirm_start import introduce
from xray_core.audit.factors import signed_in_earlier
from xray_core.audit.fill import fill_accounts
from xray_core.audit.habits import take_in_habits
from xray_core.audit.match import matched_groups, scout_inputs
from xray_core.audit.place import add_tracked_inputs, place_inputs
from xray_core.audit.plan import plan_study
from xray_core.audit.preflight import preflight
from xray_core.audit.register import announcement, register, require_registrable
from xray_core.audit.request import AuditRequest, seconds
from xray_core.audit.resume import service_of_new_study, service_of_study, take_changes
from xray_core.audit.rounds import next_due, rounds_wanted, wait_for_next_round
from xray_core.audit.set_levels import set_levels
from xray_core.audit.start_workers import require_browser, started_workers
from xray_core.audit.step_through import last_round, step_through
from xray_core.commands import quoted
from xray_core.plugins.plugin import Plugin
from xray_core.progress import Progress
from xray_core.sandbox.starting import RunningSandbox
from xray_core.study.opening import is_study, reading, require_room, writing
from xray_core.study.store import Study
from xray_core.workers.dispatcher import Dispatcher
from xray_core.workers.failures import Unreachable

_FEWEST_ROUNDS = 2  # for a before and an after


def run_steps(
    dispatcher: Dispatcher, plugin: Plugin, sandbox: RunningSandbox | None, until: int | None
) -> None:
    """`until` is the round after which a stepped audit waits; by default, its last."""
    study, progress = dispatcher.study, dispatcher.progress
    add_tracked_inputs(study, progress)
    if sandbox:
        sandbox.learn(list(study.inputs()))
        study.set("truth", sandbox.truth(list(study.inputs().values())))
    if plugin.service.habits:
        take_in_habits(study, plugin, progress)
    if study.setting("deletion"):
        return
    preflight(dispatcher, plugin)
    begin = sandbox.begin_round if sandbox else lambda number: None
    set_levels(dispatcher, plugin)
    if study.config.stepped:
        if not study.units():
            place_inputs(study, [[key] for key in study.inputs()])
        step_through(dispatcher, plugin, begin, last_round(study) if until is None else until)
        return
    begin(study.next_round())
    if study.inputs() and not study.units():
        scout_inputs(dispatcher, plugin)
        groups = matched_groups(study)
        place_inputs(study, groups)
        for group in groups:
            if len(group) > 1:
                titles = "; ".join(study.inputs()[key].title or key for key in group)
                progress.say(f"The service treats these alike, so they are placed as a group: {titles}")
    fill_accounts(dispatcher, plugin, study.accounts(), "Placing inputs")
    contexts = contexts_a_visit(study, plugin)
    collect_rounds(dispatcher, "audit", rounds_wanted(study), contexts, plugin.service.list_length)


def run_audit(request: AuditRequest, progress: Progress) -> Iterator[Result]:
    """Yield the results once, or after every round if there is an interval. Preparing yields none."""
    interval = seconds("--every", request.every) if request.every else None
    require_algorithm(request.algorithm)
    folder, new = None if request.study is None else Path(request.study), None
    if folder and is_study(folder):
        with reading(folder) as study:
            plugin, sandbox = service_of_study(study, request)
    else:
        plugin, sandbox = service_of_new_study(request)
        if folder:
            require_room(folder)
        new = plan_study(request, plugin, sandbox)
        require_registrable(request, new.inputs, new.config)
        require_browser(new.config, request)
        if folder and (earlier := signed_in_earlier(folder, new.members)):
            new = replace(new, conditions=[earlier])
            progress.warn(f"{earlier} To avoid that, make the study with --prepare before you sign in.")
        introduce(new, plugin, request, progress)
        folder = folder or _claim_folder(plugin.name, request.live)
    with writing(folder, new.begin if new else None) as study, resumable(folder, progress):
        take_changes(study, request)
        register(study, request)
        if request.prepare:
            for line in announcement(study, plugin.service):
                progress.say(line)
            progress.say(_next_steps(study))
            return
        where = "the real site" if request.live else "its sandbox, not the real site"
        progress.say(f"Auditing {study.config.title} on {where}. The study is in {folder}")
        with started_workers(study, plugin, sandbox, request, progress) as (dispatcher, running):
            while True:
                tried, logged = time.time(), study.last_action()
                until = None if interval is None else _round_due(study, interval)
                try:
                    run_steps(dispatcher, plugin, running, until)
                    if study.last_action() == logged:  # nothing was left to do, so keep the old schedule
                        tried = 0
                    if until is None or not study.config.stepped or study.next_round() > _FEWEST_ROUNDS:
                        yield conclude(study, progress)
                except Unreachable as error:
                    if interval is None:
                        raise
                    progress.warn(f"{error.cause} XRay will try again at the next round.")
                if interval is None or study.setting("deletion"):
                    return
                wait_for_next_round(study, tried, interval, progress)
                dispatcher.failures.wake()


def _next_steps(study: Study) -> str:
    where = ("--live",) * study.config.live + ("--study", study.folder)
    steps = f"start the audit with `{quoted('xray', 'run', *where)}`"
    if study.config.live and study.config.browser:
        steps = f"sign the accounts in with `{quoted('xray', 'login', *where)}`, and then {steps}"
    return f"The study is ready, and no site was contacted. Now {steps}."


def _round_due(study: Study, interval: float) -> int:
    """The next round if its time has come, and otherwise the one that is under way."""
    return study.next_round() - (time.time() < next_due(study, 0, interval))


@contextmanager
def resumable(folder: Path, progress: Progress) -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt:
        progress.say(
            f"Stopped, with nothing lost. To go on, repeat the command on the study {quoted(folder)}"
        )
        raise


def _claim_folder(service: str, live: bool) -> Path:
    for number in count(1):
        folder = Path("studies", f"{service}-{'live' if live else 'sandbox'}-{number}")
        with suppress(FileExistsError):
            folder.mkdir(parents=True)
            break
    return folder
