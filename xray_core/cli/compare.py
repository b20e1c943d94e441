from __future__ import annotations

from pathlib import Path
from typing import Annotated

from typer import Argument

from xray_core.cli import data_options as data
from xray_core.cli import options as shared


def compare(
    first: Annotated[Path, Argument(metavar="FIRST", help="A study, a published folder, or tables.")],
    repeat: Annotated[Path, Argument(metavar="REPEAT", help="A later one with the same inputs.")],
    everything: shared.Everything = False,
    json: shared.Json = False,
    column: data.Columns = None,
    factor: data.Factors = None,
    by: data.By = None,
    mean: data.Means = None,
    labels: data.Labels = None,
    text: data.Text = None,
) -> None:
    """Set a repeat beside the first study: what held, changed, stopped or is new. Writes nothing."""
    from xray_core.publishing.comparison import side_by_side
    from xray_core.report.terminal.console import new_console, print_json
    from xray_core.report.terminal.progress import stages_shown

    with stages_shown():
        both = side_by_side(first, repeat, data.questions(column, factor, by, mean, labels, text))
    if json:
        print_json(both.as_document())
    else:
        both.write(new_console(), everything=everything)
