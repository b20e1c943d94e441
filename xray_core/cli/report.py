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
    text: data.Text = None,
    plots: Annotated[
        Path | None, Option(metavar="DIR", help="Also save every plot here, as SVG with its numbers as CSV.")
    ] = None,
    no_pictures: Annotated[
        bool, Option("--no-pictures", help="Leave out the outputs' pictures, which cannot be masked.")
    ] = False,
) -> None:
    """Write a report to publish: one HTML file that works offline."""
    from xray_core.analysis.results.evidence import evidence_of
    from xray_core.report.html.page import REPORT, require_replaceable, write_report
    from xray_core.report.terminal.progress import stages_shown

    questions = data.questions(column, factor, by, mean, labels, text)
    out = out or (folder.with_name(f"{folder.stem}-{REPORT}") if folder.is_file() else folder / REPORT)
    require_replaceable(out)
    with stages_shown():
        evidence = evidence_of(folder, algorithm, seed, questions)
        write_report(evidence, out, with_pictures=not no_pictures, plots=plots)
    also = f", and its plots are in {plots}" if plots else ""
    print(f"The report is in {out}{also}", file=sys.stdout if out.is_file() else sys.stderr)
