from __future__ import annotations

from xray_core.cli import options as shared
from xray_core.errors import XRayError

LISTED = 20


def verify(folder: shared.StudyFolder) -> None:
    """Check a study's pages and derive its findings again.

    It fails if the study is damaged. If a newer parser or engine gives other results from a sound study, it
    says so and succeeds. Writes nothing.
    """
    from xray_core.analysis.results.verification import verify_study
    from xray_core.plugins.plugin import Plugin
    from xray_core.report.terminal.progress import TerminalProgress
    from xray_core.spelling import counted, plain
    from xray_core.study.opening import check_integrity, reading

    check_integrity(folder)
    with reading(folder) as study:
        if study.config.people:
            raise XRayError(
                f"{folder} is a study of volunteers, whose pages never left their browsers, so there are "
                "none to verify. To recount its results, use `xray export`."
            )
        plugin = Plugin(study.config.service, study.config.options)
        total = study.value("SELECT count(*) FROM pages")
        with TerminalProgress().step("Checking the stored pages", total) as advance:
            found = verify_study(study, plugin.parse_dom, lambda: advance(1))
    for problem in found.damage[:LISTED]:
        print(plain(problem))
    if found.damage:
        raise XRayError(
            f"{folder} does not verify: {counted(len(found.damage), 'problem')}, the first listed above."
        )
    if not (found.pages_read_otherwise or found.results_otherwise):
        print(
            f"Verified: {counted(total, 'page')} match their hashes, "
            "and give the stored observations and findings."
        )
        return
    basis = (
        "the observations and findings are as they were stored"
        if found.sealed
        else "the stored findings have the counts that the observations give"
    )
    print(f"Verified: {counted(total, 'page')} match their hashes, and {basis}.")
    if not found.sealed:
        print("The release that made this study left no seal, so its p-values and rules cannot be checked.")
    if found.pages_read_otherwise:
        print(
            "A different parser is installed now, and reads "
            f"{counted(found.pages_read_otherwise, 'page')} another way. That is no damage. "
            "`xray reparse` adopts the new reading."
        )
    if found.results_otherwise:
        print(
            "A different engine is installed now, and gives other figures for "
            f"{counted(found.results_otherwise, 'result')}. That is no damage. "
            "`xray analyze` prints them."
        )
    if lost := found.no_longer_confirmed:
        print(
            plain(
                f"No longer confirmed ({len(lost):,}): "
                f"{'; '.join(lost[:LISTED])}{'; ...' * (len(lost) > LISTED)}"
            )
        )
