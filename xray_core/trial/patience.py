"""Run a trial's jobs as an audit would, but give up on a fault in seconds, where an audit waits it out."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from xray_core.accounts.access import Access
from xray_core.accounts.pace import LocalPace
from xray_core.accounts.resources import Resources, Stopped
from xray_core.workers.jobs import Failure, Job, JobResult
from xray_core.workers.threads import threads_with

PATIENCE = 10  # seconds, from the first sign of a fault


class _Pace(LocalPace):
    def hold(self, site: str, seconds: float) -> None:
        if seconds > PATIENCE:
            raise Stopped
        super().hold(site, seconds)


class _Resources(Resources):
    _fault_began = 0.0

    def back_off(self, attempt: int) -> float:
        if not attempt:
            self._fault_began = time.monotonic()
        wait = super().back_off(attempt)
        if time.monotonic() + wait - self._fault_began > PATIENCE:
            raise Stopped
        return wait


@contextmanager
def impatient_worker(access: Access) -> Iterator[Callable[[Job], JobResult]]:
    with threads_with(_Resources(access, _Pace()), 1) as pool:

        def run(job: Job) -> JobResult:
            (result,) = pool.run([job], lambda job: None)
            faults = [each for each in result.actions if each.outcome not in ("ok", "interrupted")]
            if result.failure and result.failure.reason == "interrupted" and faults:
                return replace(result, failure=Failure(faults[-1].outcome, faults[-1].detail, "job"))
            return result

        yield run
