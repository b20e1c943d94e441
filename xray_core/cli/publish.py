from __future__ import annotations

import sys
from pathlib import Path
from typing import Annotated

from typer import Option

from xray_core.cli import data_options as data


def publish(
    folder: data.Data,
    out: Annotated[Path, Option(metavar="DIR", help="A new folder for what may be given away.")],
    pages: Annotated[bool, Option("--pages", help="Add the stored pages, redacted.")] = False,
    hide: Annotated[
        list[str] | None, Option(metavar="WORDS", help="Also hide these words, such as a name or a town.")
    ] = None,
    yes: Annotated[bool, Option("--yes", help="Publish the inputs' addresses without asking.")] = False,
    column: data.Columns = None,
    factor: data.Factors = None,
    by: data.By = None,
    mean: data.Means = None,
    labels: data.Labels = None,
    text: data.Text = None,
) -> None:
    """Write the report, and the tables with pseudonyms, as a folder that anybody can verify."""
    from xray_core.commands import quoted
    from xray_core.publishing.publish import write_publication
    from xray_core.spelling import plain

    questions = data.questions(column, factor, by, mean, labels, text)
    made = write_publication(folder, out, questions, pages=pages, hidden=hide or (), ask=not yes)
    print(f"Wrote {', '.join(sorted(path.name for path in out.iterdir()))} to {out}")
    if made.addresses and yes:
        print(
            "\nThese addresses are among the inputs:",
            *(f"  {plain(each)}" for each in made.addresses),
            sep="\n",
        )
    print("\nLeft out:", *(f"  {plain(sentence)}" for sentence in made.left_out), sep="\n")
    print("\nRead outputs.csv and observations.csv first: a site can put a name or a town anywhere.")
    print(f"Print this fingerprint with your story. `{quoted('xray', 'verify', out)}` gives it too.")
    print(f"  {made.fingerprint}")
    for warning in made.warnings:
        print(f"Warning: {warning}", file=sys.stderr)
