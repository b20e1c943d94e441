from __future__ import annotations

import sys
from pathlib import Path
from typing import Annotated

from typer import Option

from xray_core.cli import options as shared


def report(
    folder: shared.DataFolder,
    out: Annotated[
        Path | None,
        Option(
            metavar="FILE",
            help="The HTML file; by default, report.html in DIR. Only an earlier report is replaced.",
        ),
    ] = None,
    algorithm: shared.Algorithm = None,
    seed: shared.Seed = None,
) -> None:
    """Write a report to publish: one HTML file that works offline."""
    from xray_core.analysis.evidence import evidence_of
    from xray_core.report.html.page import REPORT, require_replaceable, write_report

    out = out or folder / REPORT
    require_replaceable(out)
    write_report(evidence_of(folder, algorithm, seed), out)
    print(f"The report is in {out}", file=sys.stdout if out.is_file() else sys.stderr)
