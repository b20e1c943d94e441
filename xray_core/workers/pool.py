"""What the two places where jobs run, threads and a Dask cluster, have in common."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Protocol

from xray_core.accounts.resources import Resources
from xray_core.workers.jobs import Job, JobResult, run_job


class WorkerPool(Protocol):
    def run(self, jobs: Sequence[Job], starting: Callable[[Job], None]) -> Iterator[JobResult]:
        """Start the jobs in order, at most one an account, and yield their results as they come."""

    def stop(self) -> None:
        """Start no more jobs, and have those under way hand in what they have."""


def run_on_worker(resources: Resources, job: Job) -> JobResult:
    result = run_job(resources, job)
    if job.hook == "collect_outputs" and not job.round:
        resources.picture_tries.clear()  # no study keeps a visit outside its rounds, nor its pictures
    return result
