"""Run jobs on this machine's threads, which is the default."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import closing, contextmanager

from xray_core.accounts.resources import Resources
from xray_core.workers.awake import kept_awake
from xray_core.workers.jobs import Job, JobResult
from xray_core.workers.pool import WorkerPool, run_on_worker

LONGEST_WAIT = 0.25  # on Windows, Ctrl-C is only heard between waits


class Threads:
    def __init__(self, resources: Resources, pool: ThreadPoolExecutor, size: int) -> None:
        self._resources, self._pool, self._size = resources, pool, size

    def run(self, jobs: Sequence[Job], starting: Callable[[Job], None]) -> Iterator[JobResult]:
        queue = list(reversed(jobs))
        running: set[Future[JobResult]] = set()
        finished: set[Future[JobResult]] = set()
        while True:
            while queue and len(running) < self._size and not self._resources.stopping.is_set():
                starting(queue[-1])
                running.add(self._pool.submit(run_on_worker, self._resources, queue.pop()))
            yield from (future.result() for future in finished)
            if not running:
                self._resources.stopping.clear()
                return
            finished, running = wait(running, LONGEST_WAIT, FIRST_COMPLETED)

    def stop(self) -> None:
        self._resources.stopping.set()


@contextmanager
def threads(resources: Resources, size: int) -> Iterator[WorkerPool]:
    with kept_awake(resources.access.live), closing(resources), ThreadPoolExecutor(size) as pool:
        try:
            yield Threads(resources, pool, size)
        finally:
            resources.stopping.set()
