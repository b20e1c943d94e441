"""Start what a run works with: the sandbox unless it is live, the workers, and their dispatcher."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace

from xray_core.accounts.access import Access
from xray_core.accounts.browser import chrome
from xray_core.accounts.pace import LocalPace
from xray_core.accounts.resources import Resources
from xray_core.audit.portions import forget_visits_under_way
from xray_core.audit.request import RUN_SETTINGS, AuditRequest
from xray_core.errors import XRayError
from xray_core.plugins.plugin import Plugin, given_options, provenance
from xray_core.progress import Progress
from xray_core.sandbox.starting import RunningSandbox, Sandbox
from xray_core.study.records import Config
from xray_core.study.store import Study
from xray_core.workers.dispatcher import Dispatcher
from xray_core.workers.threads import threads


def require_browser(config: Config, request: AuditRequest) -> None:
    if config.browser and not request.scheduler:
        chrome.find_browser()
        chrome.find_driver()


@contextmanager
def started_workers(
    study: Study, plugin: Plugin, sandbox: Sandbox | None, request: AuditRequest, progress: Progress
) -> Iterator[tuple[Dispatcher, RunningSandbox | None]]:
    adopt_options(study, plugin)
    config = study.config
    with ExitStack() as stack:
        running = stack.enter_context(sandbox.running(study.folder, config.seed)) if sandbox else None
        access = Access(
            study_id=config.id,
            folder=study.folder.resolve(),
            service=config.service,
            options=config.options,
            stand_ins=running.stand_ins if running else {},
            browser=config.browser,
            visible=request.visible,
            pace=request.pace,
            timeout=request.timeout,
            factors=config.factors,
        )
        if request.scheduler:
            try:
                from xray_core.workers.cluster import cluster
            except ImportError as error:
                raise XRayError(
                    '--scheduler needs Dask. From a clone of XRay: pip install ".[distributed]"'
                ) from error
            pool = stack.enter_context(cluster(request.scheduler, access, study, progress))
        else:
            _require_local_profiles(study)
            pool = stack.enter_context(threads(Resources(access, LocalPace()), request.workers))
        study.start_run({**provenance(plugin), **{name: getattr(request, name) for name in RUN_SETTINGS}})
        fields = running.account_fields if running else lambda name: {}
        yield Dispatcher(study, pool, progress, fields), running


def _require_local_profiles(study: Study) -> None:
    for account in study.everyone():
        if account.worker and study.config.live:
            raise XRayError(
                f"The profile of account {account.name} is on the worker {account.worker}. "
                "Add --scheduler ADDRESS."
            )


def adopt_options(study: Study, plugin: Plugin) -> None:
    """Keep the plugin's options with the study, and the description of the service that follows from them."""
    service, options = plugin.service, given_options(plugin)
    if options != study.config.options:  # the list that they go through may be another
        forget_visits_under_way(study)
    described = replace(study.config, title=service.title, site=service.site, caveats=list(service.caveats))
    study.configure(replace(described, options=options))
