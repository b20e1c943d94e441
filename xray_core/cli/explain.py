from __future__ import annotations

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from xray_core.cli import data_options as data
from xray_core.cli import options as shared


def explain(
    folder: data.Data,
    output: Annotated[str, Argument(metavar="OUTPUT", help="Its id, or a part of its title.")],
    algorithm: shared.Algorithm = None,
    seed: shared.Seed = None,
    everything: Annotated[bool, Option("--all", help="List every account and page.")] = False,
    column: data.Columns = None,
    factor: data.Factors = None,
    by: data.By = None,
    mean: data.Means = None,
    labels: data.Labels = None,
    text: data.Text = None,
    plots: Annotated[
        Path | None, Option(metavar="DIR", help="Save its plots here, as SVG with their numbers as CSV.")
    ] = None,
) -> None:
    """Show the evidence about one ad, recommendation or price."""
    from xray_core.analysis.results.evidence import evidence_of
    from xray_core.report.lookup import find_output
    from xray_core.report.plots.accounts import by_account
    from xray_core.report.plots.drawing import Pen
    from xray_core.report.plots.gallery import subjects_of
    from xray_core.report.terminal.one_output import print_output
    from xray_core.report.terminal.progress import stages_shown

    questions = data.questions(column, factor, by, mean, labels, text)
    with stages_shown():
        evidence = evidence_of(folder, algorithm, seed, questions)
    result = find_output(evidence.result, output)
    print_output(evidence, result, everything=everything)
    if plots:
        drawn = [by_account(evidence, subject) for subject in subjects_of(evidence, result)]
        Pen(evidence).save(drawn, plots)
        print(
            f"Its plots are in {plots}" if drawn else "It is linked to no input, so it has no plot to save."
        )
