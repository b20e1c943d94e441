"""Check a study from its pages up to its report, in words."""

from __future__ import annotations

from pathlib import Path
from tempfile import TemporaryDirectory

from xray_core.analysis.results.evidence import Evidence
from xray_core.analysis.results.result import Result
from xray_core.analysis.results.verification import Verification, verify_study
from xray_core.audit.habits import parser_of
from xray_core.errors import XRayError
from xray_core.files.checksums import is_published
from xray_core.plugins.plugin import Plugin
from xray_core.progress import Progress
from xray_core.publishing.differences import text_of
from xray_core.publishing.verify import Verdict, about_difference, verify_published
from xray_core.report.html.checksum import checksum_holds
from xray_core.report.html.page import REPORT, write_report
from xray_core.spelling import counted
from xray_core.study.opening import check_integrity, reading
from xray_core.study.store import Study

_LISTED = 20


def verify_folder(folder: Path, progress: Progress) -> Verdict:
    """A study, or else what was published of one."""
    if is_published(folder):
        return verify_published(folder)
    check_integrity(folder)
    with reading(folder) as study:
        if study.config.people:
            raise XRayError(
                f"{folder} is a study of volunteers, whose pages never left their browsers, so there are "
                "none to verify. `xray publish` writes a folder whose results can be verified."
            )
        plugin = Plugin(study.config.service, study.config.options)
        total = study.value("SELECT count(*) FROM pages")
        with progress.step("Checking the stored pages", total) as advance:
            found = verify_study(study, parser_of(study, plugin), lambda: advance(1))
        report = _check_report(study, found.result)
    if damage := [*found.damage, *report.damage]:
        return Verdict(damage)
    same = not (found.pages_read_otherwise or found.results_otherwise)
    return Verdict((), same and report.reproduced, [*_in_words(found, total), *report.notes])


def _check_report(study: Study, result: Result | None) -> Verdict:
    if not (result and (study.folder / REPORT).is_file()):
        return Verdict(reproduced=True)
    given = text_of(study.folder / REPORT)
    with TemporaryDirectory() as scratch:
        write_report(Evidence(result, study), Path(scratch, REPORT))
        differences = about_difference(REPORT, given, text_of(Path(scratch, REPORT)), "the study")
    if not differences:
        return Verdict(reproduced=True, notes=[f"{REPORT} says what the study gives."])
    if (holds := checksum_holds(given)) is False:
        return Verdict([f"It was edited after XRay wrote it: {differences[0]}"])
    why = (
        "It may have been written with other options, or by another version."
        if holds
        else "It has no checksum, so an earlier release wrote it, or it was edited."
    )
    return Verdict(notes=[f"The report is not verified. {why} `xray report` writes it anew.", *differences])


def _in_words(found: Verification, total: int) -> list[str]:
    pages = f"Verified: {counted(total, 'page')} match their hashes"
    if not (found.pages_read_otherwise or found.results_otherwise):
        return [f"{pages}, and give the stored observations and findings."]
    if found.sealed:
        said = [f"{pages}, and the observations and findings are as they were stored."]
    else:
        said = [
            f"{pages}, and the stored findings have the counts that the observations give.",
            "The release that made this study left no seal, so its p-values and rules cannot be checked.",
        ]
    if found.pages_read_otherwise:
        said.append(
            f"A different parser is installed now, and reads {counted(found.pages_read_otherwise, 'page')} "
            "another way. That is no damage. `xray reparse` adopts the new reading."
        )
    if found.results_otherwise:
        said.append(
            "A different engine is installed now, and gives other figures for "
            f"{counted(found.results_otherwise, 'result')}. That is no damage. `xray analyze` prints them."
        )
    if lost := found.no_longer_confirmed:
        more = "; ..." * (len(lost) > _LISTED)
        said.append(f"No longer confirmed ({len(lost):,}): {'; '.join(lost[:_LISTED])}{more}")
    return said
