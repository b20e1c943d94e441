from __future__ import annotations

from typing import Annotated

from typer import Option

from xray_core.audit.request import RUN_SETTINGS, AuditRequest
from xray_core.cli import options as shared
from xray_core.cli.flags import with_request


@with_request("rounds", "live", "options", "sandbox", *RUN_SETTINGS)
def forget(
    folder: shared.StudyFolder,
    *,
    only: Annotated[
        list[str] | None,
        Option("--input", metavar="ID", help="Remove this input. By default, all that target."),
    ] = None,
    remove_only: Annotated[
        bool, Option("--remove-only", help="Stop after removing, to give the service time to forget.")
    ] = False,
    request: AuditRequest,
    everything: shared.Everything = False,
    json: shared.Json = False,
) -> None:
    """Test whether deleting an input ends its targeting.

    Removes the inputs behind a study's confirmed findings from a random half of the accounts that hold
    them, and collects again. The study keeps its findings, but can take no more rounds.
    """
    from xray_core.audit.conclude import conclude
    from xray_core.audit.forget import forget as run_deletion_audit
    from xray_core.audit.loop import resumable
    from xray_core.audit.resume import service_of_study
    from xray_core.audit.start_workers import started_workers
    from xray_core.report.terminal.deletion import print_deletion
    from xray_core.report.terminal.progress import TerminalProgress
    from xray_core.study.opening import writing

    progress = TerminalProgress()
    with writing(folder) as study, resumable(folder, progress):
        plugin, stand_in = service_of_study(study, request)
        with started_workers(study, plugin, stand_in, request, progress) as (dispatcher, _):
            run_deletion_audit(dispatcher, plugin, only or [], request.rounds, remove_only=remove_only)
        print_deletion(conclude(study, progress), as_json=json, everything=everything)
