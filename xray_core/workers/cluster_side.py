"""What runs on a Dask worker and on its scheduler."""

from __future__ import annotations

import os
import threading
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

from distributed import get_client

from xray_core.accounts.access import Access
from xray_core.accounts.pace import LocalPace
from xray_core.accounts.resources import Resources
from xray_core.errors import XRayError
from xray_core.files.private_folders import private_folder
from xray_core.files.writing import write_text
from xray_core.workers.jobs import Failure, Job, JobResult
from xray_core.workers.pool import run_on_worker

_scheduler_pace = LocalPace()  # only the scheduler's copy is used: one clock for the whole cluster

_lock = threading.Lock()
_resources: dict[str, tuple[str, Resources]] = {}  # by study: the run that it serves
_account_locks: defaultdict[tuple[str, str], threading.Lock] = defaultdict(threading.Lock)


def _claim(site: str, interval: float) -> float:
    return _scheduler_pace.claim(site, interval)


def _hold(site: str, seconds: float) -> None:
    _scheduler_pace.hold(site, seconds)


class ClusterPace:
    def claim(self, site: str, interval: float) -> float:
        return float(get_client().run_on_scheduler(_claim, site, interval))

    def hold(self, site: str, seconds: float) -> None:
        get_client().run_on_scheduler(_hold, site, seconds)


def work(run: str, access: Access, job: Job) -> JobResult:
    try:
        with _lock:
            if _resources.get(access.study_id, ("", None))[0] != run:
                finish(access.study_id)
                local = replace(access, folder=_folder(access))
                _resources[access.study_id] = run, Resources(local, ClusterPace())
            resources = _resources[access.study_id][1]
            account_lock = _account_locks[access.study_id, job.account.name]
    except XRayError as error:
        return JobResult(
            job, failure=Failure("refused", f"On the worker {job.account.worker}: {error}", "run")
        )
    # A job of a coordinator that was killed may still be winding down in this account.
    with account_lock:
        return run_on_worker(resources, job)


def finish(study_id: str) -> None:
    """Stop the study's jobs here, and close what they share."""
    if entry := _resources.pop(study_id, None):
        entry[1].stopping.set()
        entry[1].close()


def _folder(access: Access) -> Path:
    """Where this worker keeps a study's profiles. A live study's has a name to give `xray login`."""
    home = Path(os.environ.get("XRAY_WORKER_HOME") or Path.home() / "xray-studies")
    folder = private_folder(home / (access.folder.name if access.live else f"sandbox-{access.study_id}"))
    owner = private_folder(folder / "profiles") / ".study"
    if not owner.exists():
        write_text(owner, access.study_id)
    if owner.read_text(encoding="utf-8") != access.study_id:
        raise XRayError(f"{folder} holds the profiles of another study of that name. Move it away.")
    return folder
