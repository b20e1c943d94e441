from __future__ import annotations

from xray_core.audit.request import FLAGS, AuditRequest
from xray_core.cli import options as shared
from xray_core.cli.flags import with_request


@with_request(*FLAGS)
def run(request: AuditRequest, everything: shared.Everything = False, json: shared.Json = False) -> None:
    """Audit a service, or go on with a study.

    Places the inputs in shadow accounts, collects what they are shown, and reports. To resume, repeat
    the command with the same --study.
    """
    from xray_core.audit.loop import run_audit
    from xray_core.report.terminal.progress import TerminalProgress
    from xray_core.report.terminal.results import print_results

    for results in run_audit(request, TerminalProgress()):
        print_results(results, as_json=json, everything=everything)
