"""Step 6: analyse the study, store its findings and write its report."""

from __future__ import annotations

from xray_core.analysis.results.analyzing import of_study
from xray_core.analysis.results.document import as_document
from xray_core.analysis.results.evidence import Evidence
from xray_core.analysis.results.result import Result
from xray_core.errors import XRayError
from xray_core.progress import Progress
from xray_core.report.html.page import REPORT, write_report
from xray_core.study.seal import seal
from xray_core.study.store import Study


def conclude(study: Study, progress: Progress) -> Result:
    with progress.step("Analysing", 1) as advance:
        result = of_study(study)
        with study.transaction():
            study.keep_results(as_document(result))
            seal(study)
        advance(1)
    try:
        write_report(Evidence(result, study), study.folder / REPORT)
    except XRayError as error:
        progress.warn(f"{error} The findings are kept, and `xray report` writes the report elsewhere.")
    else:
        progress.say(f"The report is in {study.folder / REPORT}")
    return result
