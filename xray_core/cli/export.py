from __future__ import annotations

from pathlib import Path
from typing import Annotated

from typer import Option

from xray_core.cli import data_options as data


def export(
    folder: data.Data,
    out: Annotated[Path, Option(metavar="DIR", help="A new folder for the CSV files.")],
    column: data.Columns = None,
    factor: data.Factors = None,
    by: data.By = None,
    mean: data.Means = None,
    labels: data.Labels = None,
    text: data.Text = None,
) -> None:
    """Write the findings and a study's data as CSV files."""
    from xray_core.analysis.data.export import export_tables, export_windows
    from xray_core.analysis.results.analyzing import of_folder, of_study
    from xray_core.files.private_folders import filled_at_once
    from xray_core.report.spreadsheets import export_results
    from xray_core.report.terminal.progress import stages_shown
    from xray_core.study.opening import is_study, reading

    questions = data.questions(column, factor, by, mean, labels, text)
    with stages_shown(), filled_at_once(out) as draft:
        if is_study(folder):
            with reading(folder) as study:
                results = of_study(study, questions=questions)
                export_tables(study, results.dataset, draft)
                export_windows([(look.window, look.tables) for look in results.looks], draft)
        else:
            results = of_folder(folder, questions=questions)
        export_results(results, draft)
    print(f"Wrote {', '.join(sorted(path.name for path in out.iterdir()))} to {out}")
