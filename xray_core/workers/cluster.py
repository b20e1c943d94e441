"""Run jobs on a Dask cluster. An account stays with the worker that holds its profile and its address."""

from __future__ import annotations

import secrets
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial

from distributed import Client, Future, KilledWorker

from xray_core.accounts.access import Access
from xray_core.errors import XRayError
from xray_core.progress import Progress
from xray_core.study.store import Study
from xray_core.workers import cluster_side
from xray_core.workers.awake import kept_awake
from xray_core.workers.jobs import Failure, Job, JobResult
from xray_core.workers.pool import WorkerPool

LOSSES = 3  # a job that is lost this often may be what kills its worker
PATIENCE = 5  # a lost worker is waited for this many page timeouts; then the others go on without it


@dataclass(frozen=True)
class _Machine:
    address: str
    threads: int


@dataclass(frozen=True)
class _Sent:
    job: Job
    machine: _Machine
    future: Future[JobResult]


class Cluster:
    def __init__(self, client: Client, access: Access, study: Study, progress: Progress) -> None:
        self._client, self._access, self._progress = client, access, progress
        self._run = secrets.token_hex(8)
        self._homes = _assign_workers(study, sorted(self._machines()), progress)
        self._lost_since: dict[str, float] = {}
        self._stopping = False
        self._news = threading.Event()

    def run(self, jobs: Sequence[Job], starting: Callable[[Job], None]) -> Iterator[JobResult]:
        queue = [
            replace(job, account=replace(job.account, worker=self._homes[job.account.name])) for job in jobs
        ]
        sent: list[_Sent] = []
        losses: Counter[str] = Counter()
        while sent or (queue and not self._stopping):
            self._news.clear()
            machines = self._machines()
            for each in list(sent):
                gone = machines.get(each.job.account.worker) != each.machine
                if gone or each.future.done():
                    sent.remove(each)
                    if result := None if gone else self._fetch(each):
                        yield result
                        continue
                    each.future.cancel()
                    losses[each.job.account.name] += 1
                    if losses[each.job.account.name] < LOSSES:
                        queue.insert(0, each.job)
                    else:
                        yield _lost(each.job)
            if self._stopping:
                self.finish()
            else:
                yield from self._dispatch(queue, sent, machines, starting)
            if sent or queue:
                self._news.wait(0.5)
        if self._stopping:
            self._stopping, self._run = False, secrets.token_hex(8)

    def stop(self) -> None:
        self._stopping = True

    def finish(self) -> None:
        with suppress(OSError, CancelledError):
            self._client.run(cluster_side.finish, self._access.study_id, on_error="ignore")

    def _dispatch(
        self,
        queue: list[Job],
        sent: list[_Sent],
        machines: dict[str, _Machine],
        starting: Callable[[Job], None],
    ) -> Iterator[JobResult]:
        busy = Counter(each.job.account.worker for each in sent)
        for job in list(queue):
            name = job.account.worker
            if machine := machines.get(name):
                if self._lost_since.pop(name, None):
                    self._progress.say(f"The worker {name} is back.")
                if busy[name] < machine.threads:
                    busy[name] += 1
                    queue.remove(job)
                    starting(job)
                    sent.append(self._send(job, machine))
            elif self._given_up(name):
                queue.remove(job)
                starting(job)
                yield _lost(job)

    def _send(self, job: Job, machine: _Machine) -> _Sent:
        # Dask would pick a dataclass apart in search of tasks, so the job travels inside the function.
        future = self._client.submit(
            partial(cluster_side.work, self._run, self._access, job),
            key=f"xray-{job.hook}-{secrets.token_hex(8)}",
            workers=[machine.address],
        )
        future.add_done_callback(lambda _: self._news.set())
        return _Sent(job, machine, future)

    def _fetch(self, sent: _Sent) -> JobResult | None:
        try:
            return sent.future.result(timeout=self._access.timeout)
        except (KilledWorker, CancelledError, TimeoutError):
            return None
        except Exception as error:
            raise XRayError(
                f"The worker {sent.job.account.worker} could not run a job ({error!r}). "
                "Install the same XRay and plugins on the scheduler and on every worker."
            ) from error

    def _given_up(self, name: str) -> bool:
        patience = PATIENCE * self._access.timeout
        if name not in self._lost_since:
            self._lost_since[name] = time.monotonic()
            self._progress.warn(
                f"The worker {name} is lost, and its accounts are paused until it is back under that name. "
                f"After {patience:.0f} s the others go on without them."
            )
        return time.monotonic() - self._lost_since[name] > patience

    def _machines(self) -> dict[str, _Machine]:
        try:
            if self._client.status != "running":
                raise OSError
            found = self._client.scheduler_info(n_workers=-1)["workers"]
        except (OSError, CancelledError) as error:
            raise XRayError(
                "The Dask scheduler is lost. What was done is kept: start it again, and repeat the command."
            ) from error
        return {str(info["name"]): _Machine(address, info["nthreads"]) for address, info in found.items()}


def _lost(job: Job) -> JobResult:
    return JobResult(
        job, failure=Failure("worker_lost", f"Its worker, {job.account.worker}, is lost.", "job")
    )


def _assign_workers(study: Study, names: Sequence[str], progress: Progress) -> dict[str, str]:
    members = study.everyone()
    homes = {member.name: member.worker for member in members if member.worker}
    homeless = [member.name for member in members if not member.worker]
    if not homeless:
        return homes
    if not names:
        raise XRayError("The Dask cluster has no workers. Start some: dask worker ADDRESS --name NAME")
    for name in (name for name in names if "://" in name):
        raise XRayError(f"The worker {name} has no name to come back under. Start it with --name NAME.")
    if study.config.live and set(homeless) & study.cells("arrival", "done").keys():
        raise XRayError(f"The profiles of {study.folder} are on this machine. Leave out --scheduler.")
    load = Counter(homes.values())
    with study.transaction():
        for account in homeless:
            homes[account] = min(names, key=load.__getitem__)
            load[homes[account]] += 1
            study.set_worker(account, homes[account])
    progress.say(f"Accounts on each worker: {', '.join(f'{name} {load[name]}' for name in names)}.")
    return homes


@contextmanager
def cluster(address: str, access: Access, study: Study, progress: Progress) -> Iterator[WorkerPool]:
    try:
        client = Client(address, timeout=min(30, access.timeout), set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise XRayError(
            f"No Dask scheduler answers at {address} ({error}). Check the address, "
            "and the TLS settings for tls://."
        ) from error
    with client, kept_awake(access.live):
        pool = Cluster(client, access, study, progress)
        try:
            yield pool
        finally:
            pool.finish()
