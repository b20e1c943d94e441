"""Before a live run spends hours, check that a visit brings back something that can be used."""

from __future__ import annotations

import os
import secrets
import shutil
from contextlib import suppress
from dataclasses import replace

from xray_core.accounts.profiles import profile_folder
from xray_core.commands import quoted
from xray_core.errors import XRayError
from xray_core.files.pages.trial_folder import IN_A_STUDY, Seen, keep_trial
from xray_core.files.private_folders import exposure
from xray_core.plugins.plugin import Plugin, implements
from xray_core.study.records import AccountRecord
from xray_core.study.store import Study
from xray_core.study.visits import LEFT_OUT, whole_visits
from xray_core.workers.diagnosis import failed_subjects, remarks_on_pages, trouble, unusable_page
from xray_core.workers.dispatcher import PASSES, Dispatcher
from xray_core.workers.failures import Unreachable
from xray_core.workers.jobs import Job, JobResult, first_visit
from xray_core.workers.leftovers import leftovers

SKIP = "XRAY_SKIP_CHECK"


def preflight(dispatcher: Dispatcher, plugin: Plugin) -> None:
    """Stop the run unless one visit is whole. An empty page counts, and no study account gains an input."""
    study, progress = dispatcher.study, dispatcher.progress
    if not study.config.live or study.setting("checked") == study.config.options:
        return
    if whole_visits(study, "audit") or whole_visits(study, "scout"):
        return
    if warning := exposure(study.folder):
        progress.warn(warning)
    _require_no_leftovers(study)
    if os.environ.get(SKIP):
        return
    study.set(LEFT_OUT, {})  # the options are new, so every page gets another try
    with progress.step("Checking the site", 1) as advance:
        if not (_is_open_to_anyone(study, plugin) and _passes_as_a_stranger(dispatcher, plugin)):
            _visit_an_account(dispatcher, plugin)
        advance(1)
    study.set("checked", study.config.options)
    shutil.rmtree(study.folder / IN_A_STUDY, ignore_errors=True)


def _require_no_leftovers(study: Study) -> None:
    names = [account.name for account in study.accounts()]
    for account, key, note in leftovers(study.folder, names, list(study.inputs())):
        raise XRayError(
            f"`xray try` put the input {key} into the account {account}, and could not take it out. "
            "The audit might count it as absent there. "
            f"Remove it on the site, delete {note}, and repeat the command."
        )


def _is_open_to_anyone(study: Study, plugin: Plugin) -> bool:
    """Nobody has signed in or named an account, and an input uses up no quota."""
    return not (
        any((study.folder / "profiles").glob("*"))
        or any(account.fields or account.worker for account in study.everyone())
        or implements(plugin, "input_allowance")
    )


def _passes_as_a_stranger(dispatcher: Dispatcher, plugin: Plugin) -> bool:
    """The whole trial, in a throwaway profile. A site may turn a stranger away, which settles nothing."""
    study = dispatcher.study
    stranger = replace(study.accounts()[0], name=f"check-{secrets.token_hex(4)}")
    inputs = list(study.inputs().values())
    try:
        for item in inputs[:PASSES]:
            placed = dispatcher.probe(Job("populate_input", stranger, [item]))
            if placed.failure:
                return _unless_silent(dispatcher, placed)
            if not trouble(placed):
                held = [item]
                break
        else:
            if inputs:
                return False
            held = []
        visit = _visit(dispatcher, first_visit(plugin.service, stranger, held))
    finally:
        shutil.rmtree(profile_folder(study.folder, stranger.name), ignore_errors=True)
        with suppress(OSError):
            (study.folder / "profiles").rmdir()
    if visit.failure:
        return _unless_silent(dispatcher, visit)
    if (bad := unusable_page(visit)) and bad.reading.state == "unrecognised":
        raise _unusable(study, visit, fresh=False)
    return bad is None


def _unless_silent(dispatcher: Dispatcher, result: JobResult) -> bool:
    """A site that does not answer a stranger would only take as long again not to answer an account."""
    if result.failure and result.failure.reason == "network" and not dispatcher.failures.site_has_answered():
        raise Unreachable(
            f"{result.failure.message} Check the network and the site, or wait.", dispatcher.study
        )
    return False


def _visit_an_account(dispatcher: Dispatcher, plugin: Plugin) -> None:
    """Collect in the first account that can go on, and open no input."""
    study = dispatcher.study
    # Those that were paused last time are the least likely to tell anything about the site.
    accounts: list[AccountRecord] = sorted(study.accounts(), key=lambda account: bool(account.paused))
    for account in dispatcher.active(accounts):
        visit = _visit(dispatcher, Job("collect_outputs", account))
        if visit.failure and plugin.service.contexts and "yielded no page" in visit.failure.message:
            return  # its outputs are only beside inputs
        if fatal := dispatcher.failures.weigh(visit):
            raise fatal
        if visit.failure:
            continue
        if unusable_page(visit):
            raise _unusable(study, visit, fresh=account.name not in study.cells("arrival", "done"))
        return
    raise Unreachable(f"No account could be visited; `xray status {quoted(study.folder)}` says why.", study)


def _visit(dispatcher: Dispatcher, job: Job) -> JobResult:
    """One odd page proves nothing, since a site may be trying out a new template."""
    for _ in range(PASSES):
        visit = dispatcher.probe(job)
        if visit.failure:
            break
        if not unusable_page(visit):
            dispatcher.study.set(LEFT_OUT, failed_subjects(visit))
            for remark in remarks_on_pages(visit):
                dispatcher.progress.warn(remark)
            break
    return visit


def _unusable(study: Study, visit: JobResult, *, fresh: bool) -> Unreachable:
    folder, config = study.folder / IN_A_STUDY, study.config
    keep_trial(folder, config.service, config.options, [Seen(p.page, p.reading) for p in visit.pages])
    reason, cause = trouble(visit) or ("", "")
    remedy = "Check the address, or wait."
    if reason == "unrecognised":
        remedy = (
            f"Correct the selector or the parser: the pages are in {folder}, and `xray parse` reads them. "
            f"To ask for help, `xray bug-report {quoted(study.folder)}` makes a redacted bundle."
        )
    if fresh:
        remedy += f" If only an account with no history gets such a page, set {SKIP}=1 in the environment."
    return Unreachable(
        f"The audit was not started, as a first visit gave nothing usable. {cause} {remedy}", study
    )
