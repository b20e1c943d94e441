"""Hand out jobs, and write what they report to the study. Nothing else does."""

from __future__ import annotations

import signal
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace

from xray_core.progress import Progress, tell
from xray_core.study.records import AccountRecord, Action
from xray_core.study.store import Study
from xray_core.study.visits import LEFT_OUT
from xray_core.workers.failures import FailurePolicy
from xray_core.workers.jobs import Job, JobResult
from xray_core.workers.pool import WorkerPool

PASSES = 3  # how often a step hands out the jobs that failed for a passing reason


class Dispatcher:
    def __init__(
        self,
        study: Study,
        pool: WorkerPool,
        progress: Progress,
        extra_fields: Callable[[str], Mapping[str, str]],
    ) -> None:
        self.study, self.progress = study, progress
        self._pool, self._extra_fields = pool, extra_fields
        self.failures = FailurePolicy(study, progress)

    def active(self, members: Sequence[AccountRecord]) -> list[AccountRecord]:
        return [account for account in members if account.name not in self.failures.paused]

    def stop(self) -> None:
        """Start none of the jobs that are still waiting."""
        self._pool.stop()

    def run(self, jobs: Sequence[Job], record: Callable[[JobResult], None]) -> list[JobResult]:
        """Record every result, those that come in after Ctrl-C or a fatal failure too, and only then stop."""
        started: dict[str, int] = {}
        results: list[JobResult] = []
        fatal = None

        def starting(job: Job) -> None:
            # Logged as interrupted until it reports, which is then true after any crash.
            entry = Action(job.account.name, "job", job.hook, "interrupted", "", time.time())
            started[job.account.name] = self.study.log([entry])

        jobs = [self._equipped(job) for job in jobs]
        with _gentle_interrupt(self._pool.stop):
            for result in self._pool.run(jobs, starting):
                name, failure = result.job.account.name, result.failure
                with self.study.transaction():
                    self.study.log(result.actions)
                    outcome = (failure.reason, failure.message) if failure else ("ok", "")
                    self.study.conclude(started[name], *outcome)
                    self._note_browser(result)
                    self._note_spending(result)
                    record(result)
                    fatal = fatal or self.failures.weigh(result)
                if fatal:
                    self._pool.stop()
                result.pages = [page for page in result.pages if page.reading.state == "unavailable"]
                results.append(result)
        if fatal:
            raise fatal
        return results

    def probe(self, job: Job) -> JobResult:
        """Run a job that is no part of the audit. It is logged, but what it means is left to the caller."""
        with _gentle_interrupt(self._pool.stop):
            results = list(self._pool.run([self._equipped(job)], lambda _: None))
            self.study.log(action for result in results for action in result.actions)
            self._note_spending(results[0])
        return results[0]

    def _note_browser(self, result: JobResult) -> None:
        """Chrome updates itself, and workers differ, so a study may have several."""
        if result.browser and result.browser not in (known := self.study.setting("browsers", [])):
            self.study.set("browsers", [*known, dict(result.browser)])

    def _note_spending(self, result: JobResult) -> None:
        if result.spent:
            self.study.set("spent", self.study.setting("spent", 0) + result.spent)

    def _equipped(self, job: Job) -> Job:
        fields = {**job.account.fields, **self._extra_fields(job.account.name)}
        left_out = frozenset(self.study.setting(LEFT_OUT, {}))
        spent = self.study.setting("spent", 0)
        return replace(job, account=replace(job.account, fields=fields), left_out=left_out, spent=spent)


@contextmanager
def _gentle_interrupt(stop: Callable[[], None]) -> Iterator[None]:
    """Let the first Ctrl-C wait for the jobs under way to report. A second one does not wait."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    interrupted = False
    # A site that has gone silent holds its job for a whole timeout.
    hint = threading.Timer(2, tell, ["Waiting for the pages under way. Press Ctrl-C again to stop at once."])

    def handle(number: int, frame: object) -> None:
        nonlocal interrupted
        interrupted = True
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        stop()
        hint.start()

    previous = signal.signal(signal.SIGINT, handle)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
        hint.cancel()
    if interrupted:
        raise KeyboardInterrupt
