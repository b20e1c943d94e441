"""Decide what a failed job means: try again, pause its account, or stop the run."""

from __future__ import annotations

from collections import Counter

from xray_core.accounts import own_levels, refusals
from xray_core.commands import quoted
from xray_core.errors import XRayError
from xray_core.progress import Progress
from xray_core.study.records import AccountRecord
from xray_core.study.store import Study
from xray_core.workers.diagnosis import NEEDS_THE_PERSON
from xray_core.workers.jobs import Failure, JobResult

FAILURES_OF_AN_ACCOUNT = 3
FAILING_ACCOUNTS = 4  # this many in a row show that the fault is not the accounts'


class Unreachable(XRayError):
    """The site cannot be used for now. A run that keeps going tries again at its next round."""

    def __init__(self, cause: str, study: Study) -> None:
        super().__init__(_with_resumption(cause, study))
        self.cause = cause


class FailurePolicy:
    def __init__(self, study: Study, progress: Progress) -> None:
        self._study, self._progress = study, progress
        self.wake()

    def wake(self) -> None:
        """Give paused accounts and a failing site another chance."""
        self.paused: set[str] = set()
        self._failures: Counter[str] = Counter()
        self._in_a_row: set[str] = set()
        # These failed last time too. They say nothing about the site, and must not hold up the others.
        self._suspects = {account.name for account in self._study.everyone() if account.paused}

    def weigh(self, result: JobResult) -> XRayError | None:
        """Act on how a job ended. Return the reason to stop the run, if there is one."""
        account, failure = result.job.account, result.failure
        if failure is None:
            self._in_a_row.clear()
            self._suspects.discard(account.name)
            self._failures[account.name] = 0
            self._study.set_paused(account.name, "")
        elif failure.reach == "run":
            return XRayError(_with_resumption(failure.message, self._study))
        elif failure.reach == "account":
            if failure.reason == own_levels.NOT_SET and self._never_set(result):
                return self._steps_at_fault(failure)
            self._pause(account, failure)
        elif failure.reason == "worker_lost":
            self._study.set_paused(account.name, failure.message)
        elif failure.reason != "interrupted":
            return self._weigh_passing_fault(account, failure)
        return None

    def _weigh_passing_fault(self, account: AccountRecord, failure: Failure) -> XRayError | None:
        name = account.name
        self._failures[name] += 1
        # What one proxy refuses says nothing about the site, and the other accounts can go on.
        if name not in self._suspects and failure.reason != refusals.REASON:
            self._in_a_row.add(name)
        if len(self._in_a_row) >= FAILING_ACCOUNTS or (
            failure.reason == "network" and not self.site_has_answered()
        ):
            for each in self._in_a_row:
                self._study.set_paused(each, failure.message)
            remedy = "" if failure.reason == "browser" else " Check the network and the site, or wait."
            return Unreachable(f"{failure.message} That happened again and again.{remedy}", self._study)
        if name in self._suspects or self._failures[name] >= FAILURES_OF_AN_ACCOUNT:
            self._pause(account, failure)
        return None

    def _never_set(self, result: JobResult) -> bool:
        """Whether this level has failed for several accounts, and has worked for none."""
        level = next(each.target for each in reversed(result.actions) if each.kind == own_levels.KIND)
        sql = "SELECT DISTINCT account, outcome FROM actions WHERE kind = ? AND target = ?"
        outcomes = [outcome for _, outcome in self._study.rows(sql, own_levels.KIND, level)]
        return len(outcomes) > 1 and "ok" not in outcomes

    def _steps_at_fault(self, failure: Failure) -> XRayError:
        remedy = "Correct the steps and repeat the command, or start a new study with other levels."
        if not self._study.config.live:
            remedy = f"A sandbox may lack the real site's forms, which take --live. {remedy}"
        return XRayError(f"{failure.message} It has worked for no account. {remedy}")

    def site_has_answered(self) -> bool:
        sql = "SELECT 1 FROM actions WHERE outcome = 'ok' AND kind IN ('open', 'populate_input') LIMIT 1"
        return bool(self._study.value(sql))

    def _pause(self, account: AccountRecord, failure: Failure) -> None:
        study = self._study
        self.paused.add(account.name)
        study.set_paused(account.name, failure.message)
        remedy = "Repeat the command later to go on with it."
        if failure.reason == refusals.REASON:
            remedy = "Check the proxy's rules and its quota, then repeat the command."
        if failure.reason in NEEDS_THE_PERSON and study.config.live:
            login = quoted("xray", "login", "--live", "--study", study.folder, account.name)
            how = f"`xray login` on the worker {account.worker}" if account.worker else f"`{login}`"
            remedy = f"Settle that yourself with {how}, then repeat the command."
        self._progress.warn(f"Account {account.name} is paused. {failure.message} {remedy}")


def _with_resumption(cause: str, study: Study) -> str:
    return f"{cause} What was done is kept: repeat the command with --study {quoted(study.folder)}"
