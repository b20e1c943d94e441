"""Run a trial's jobs as an audit would, but give up on a fault in seconds, and remember the last page."""

from __future__ import annotations

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

from xray_core.accounts.access import Access
from xray_core.accounts.pace import LocalPace
from xray_core.accounts.resources import Resources, Stopped
from xray_core.accounts.transport import GaveUp
from xray_core.errors import TryAgain
from xray_core.files.pages.trial_folder import Seen
from xray_core.model import USABLE_STATES, Page, Reading
from xray_core.plugins.plugin import Plugin, redact
from xray_core.workers.jobs import Failure, Job, JobResult
from xray_core.workers.pool import WorkerPool
from xray_core.workers.threads import threads

PATIENCE = 10  # seconds, from the first sign of a fault


class _Pace(LocalPace):
    last_turn = 0.0

    def claim(self, site: str, interval: float) -> float:
        self.last_turn = time.monotonic()
        return super().claim(site, interval)

    def hold(self, site: str, seconds: float) -> None:
        if seconds > PATIENCE:
            raise Stopped
        super().hold(site, seconds)


class _WatchedPlugin(Plugin):
    last: Seen | None = None
    unusable_since: float | None = None  # no page after that moment could be used

    def parse_dom(self, page: Page) -> Reading:
        self.last = Seen(page, super().parse_dom(page))
        usable = self.last.reading.state in USABLE_STATES
        self.unusable_since = None if usable else self.unusable_since or time.monotonic()
        return self.last.reading


class _Resources(Resources):
    plugin: _WatchedPlugin
    pace: _Pace

    def __init__(self, access: Access) -> None:
        super().__init__(access, _Pace())
        self.plugin = _WatchedPlugin(access.service, access.options)
        self._fault_began = 0.0

    def back_off(self, attempt: int) -> float:
        if not attempt:
            # From when the page was asked for, so that a whole timeout is not waited out twice.
            self._fault_began = self.plugin.unusable_since or self.pace.last_turn or time.monotonic()
        wait = super().back_off(attempt)
        if time.monotonic() + wait - self._fault_began > PATIENCE:
            if isinstance(fault := sys.exception(), TryAgain):  # a plugin may go on without this page
                raise GaveUp(str(fault), reason=fault.reason)
            raise Stopped
        return wait


@dataclass(frozen=True)
class Worker:
    _resources: _Resources
    _pool: WorkerPool

    def run(self, job: Job) -> JobResult:
        self._resources.plugin.last = self._resources.plugin.unusable_since = None
        (result,) = self._pool.run([job], lambda job: None)
        faults = [each for each in result.actions if each.outcome not in ("ok", "interrupted")]
        if result.failure and result.failure.reason == "interrupted" and faults:
            return replace(result, failure=Failure(faults[-1].outcome, faults[-1].detail, "job"))
        return result

    def last_page(self) -> Seen | None:
        """Where the latest job ended, without tokens or secrets. A job hands in only what it collects."""
        plugin, scrub = self._resources.plugin, self._resources.scrub
        if not (last := plugin.last):
            return None
        page = redact(plugin, last.page)
        page = replace(page, url=scrub(page.url), body=scrub(page.body))
        return Seen(page, Reading(last.reading.state, note=scrub(last.reading.note)))


@contextmanager
def started_worker(access: Access) -> Iterator[Worker]:
    resources = _Resources(access)
    with threads(resources, 1) as pool:
        yield Worker(resources, pool)
