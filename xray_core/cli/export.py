from __future__ import annotations

from pathlib import Path
from typing import Annotated

from typer import Option

from xray_core.cli import options as shared


def export(
    folder: shared.DataFolder,
    out: Annotated[Path, Option(metavar="DIR", help="A new folder for the CSV files.")],
) -> None:
    """Write the findings and a study's data as CSV files."""
    from xray_core.analysis.export import export_tables
    from xray_core.analysis.results import of_folder, of_study
    from xray_core.files.folders import filled_at_once
    from xray_core.report.spreadsheets import export_results
    from xray_core.study.opening import is_study, reading

    with filled_at_once(out) as draft:
        if is_study(folder):
            with reading(folder) as study:
                results = of_study(study)
                export_tables(study, results.dataset, draft)
        else:
            results = of_folder(folder)
        export_results(results.document, draft)
    print(f"Wrote {', '.join(sorted(path.name for path in out.iterdir()))} to {out}")
