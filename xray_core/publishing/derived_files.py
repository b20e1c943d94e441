"""The published files that follow from the tables. Publishing and verifying both make them here."""

from __future__ import annotations

from pathlib import Path

import pandas as pd

from xray_core.analysis.data.export import export_inputs, export_windows
from xray_core.analysis.results.analyzing import of_material
from xray_core.analysis.results.evidence import Evidence, StoredPage
from xray_core.analysis.results.published import Contents
from xray_core.analysis.results.result import Result
from xray_core.files.writing import write_text
from xray_core.publishing.prose import for_reply, methods_box, read_me
from xray_core.report.html.page import REPORT, write_report
from xray_core.report.spreadsheets import export_results


def write_derived(contents: Contents, out: Path) -> Result:
    result = of_material(contents.material)
    evidence = Evidence(result, published=_listed(contents.pages))
    export_results(result, out)
    export_inputs(result.dataset, out)
    export_windows([(look.window, look.tables) for look in result.looks], out)
    write_report(evidence, out / REPORT)
    write_text(out / "methods.txt", methods_box(evidence))
    write_text(out / "for-reply.txt", for_reply(evidence))
    write_text(out / "README.txt", read_me(evidence, contents.left_out))
    return result


def _listed(pages: pd.DataFrame | None) -> dict[int, StoredPage]:
    if pages is None:
        return {}
    times = pages["time"].dt.strftime("%Y-%m-%d %H:%M:%S")
    columns = (pages["account"].tolist(), pages["round"].tolist(), times.tolist(), pages["sha256"].tolist())
    return dict(zip(pages["page"].tolist(), map(StoredPage, *columns), strict=True))
