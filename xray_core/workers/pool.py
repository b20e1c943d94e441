"""What the two places where jobs run, threads and a Dask cluster, have in common."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Protocol

from xray_core.workers.jobs import Job, JobResult


class WorkerPool(Protocol):
    def run(self, jobs: Sequence[Job], starting: Callable[[Job], None]) -> Iterator[JobResult]:
        """Start the jobs in order, at most one an account, and yield their results as they come."""

    def stop(self) -> None:
        """Start no more jobs, and have those under way hand in what they have."""
