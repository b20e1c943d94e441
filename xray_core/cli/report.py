from __future__ import annotations

import sys
from pathlib import Path
from typing import Annotated

from typer import Option

from xray_core.cli import data_options as data
from xray_core.cli import options as shared


def report(
    folder: data.Data,
    out: Annotated[
        Path | None,
        Option(
            metavar="FILE",
            help="The HTML file; by default, report.html in DIR, or NAME-report.html beside FILE. "
            "Only an earlier report is replaced.",
        ),
    ] = None,
    algorithm: shared.Algorithm = None,
    seed: shared.Seed = None,
    column: data.Columns = None,
    factor: data.Factors = None,
    by: data.By = None,
    mean: data.Means = None,
    labels: data.Labels = None,
) -> None:
    """Write a report to publish: one HTML file that works offline."""
    from xray_core.analysis.evidence import evidence_of
    from xray_core.report.html.page import REPORT, require_replaceable, write_report

    questions = data.questions(column, factor, by, mean, labels)
    out = out or (folder.with_name(f"{folder.stem}-{REPORT}") if folder.is_file() else folder / REPORT)
    require_replaceable(out)
    write_report(evidence_of(folder, algorithm, seed, questions), out)
    print(f"The report is in {out}", file=sys.stdout if out.is_file() else sys.stderr)
