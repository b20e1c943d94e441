from __future__ import annotations

from xray_core.cli import options as shared
from xray_core.errors import XRayError

LISTED = 20


def verify(folder: shared.StudyFolder) -> None:
    """Check a study's pages and derive its findings again.

    Each stored page must match its hash and give the stored observations, and those must give the
    stored findings. Writes nothing.
    """
    from xray_core.analysis.verification import finding_problems, page_problems
    from xray_core.plugins.plugin import Plugin
    from xray_core.report.terminal.progress import TerminalProgress
    from xray_core.report.text import counted, plain
    from xray_core.study.opening import check_integrity, reading

    check_integrity(folder)
    with reading(folder) as study:
        plugin = Plugin(study.config.service, study.config.options)
        total = study.value("SELECT count(*) FROM pages")
        with TerminalProgress().step("Checking the stored pages", total) as advance:
            problems = list(page_problems(study, plugin.parse_dom, lambda: advance(1)))
        problems += finding_problems(study)
    for problem in problems[:LISTED]:
        print(plain(problem))
    if problems:
        raise XRayError(
            f"{folder} does not verify: {counted(len(problems), 'problem')}, the first listed above."
        )
    print(
        f"Verified: {counted(total, 'page')} match their hashes, "
        "and give the stored observations and findings."
    )
