"""The options that say how a person's own data are to be read, and what is asked of them."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from xray_core.cli.options import pairs

if TYPE_CHECKING:
    from xray_core.analysis.data.column_choices import Questions

Data = Annotated[
    Path,
    Argument(
        metavar="DIR|FILE",
        help="A study, a folder with placement.csv and observations.csv, or a single table.",
    ),
]
Columns = Annotated[
    list[str] | None,
    Option(
        "--column", metavar="NAME=YOURS", help="Your name for one of XRay's columns, such as account=bot."
    ),
]
Factors = Annotated[
    list[str] | None,
    Option("--factor", metavar="COLUMN", help="A column that says how each account was treated."),
]
By = Annotated[
    list[str] | None,
    Option("--by", metavar="COLUMN", help="Compare the share of each kind of output in this column."),
]
Means = Annotated[
    list[str] | None, Option("--mean", metavar="COLUMN", help="Compare the mean of this column of numbers.")
]
Text = Annotated[
    str | None,
    Option("--text", metavar="COLUMN", help="Compare the free text in this column, such as answers."),
]
Labels = Annotated[
    Path | None,
    Option("--labels", metavar="FILE", help="A table of outputs and their labels, to compare by."),
]


def questions(
    columns: Columns, factors: Factors, by: By, means: Means, labels: Labels, text: Text = None
) -> Questions:
    from xray_core.analysis.data.column_choices import Questions

    return Questions(pairs("--column", columns), factors or (), by or (), means or (), labels, text=text)
