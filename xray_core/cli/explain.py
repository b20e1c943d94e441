from __future__ import annotations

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
) -> None:
    """Show the evidence about one ad, recommendation or price."""
    from xray_core.analysis.evidence import evidence_of
    from xray_core.report.outputs import find_output
    from xray_core.report.terminal.one_output import print_output

    questions = data.questions(column, factor, by, mean, labels)
    evidence = evidence_of(folder, algorithm, seed, questions)
    print_output(evidence, find_output(evidence.document, output), everything=everything)
