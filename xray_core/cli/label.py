from __future__ import annotations

from collections import Counter
from pathlib import Path
from typing import Annotated

from typer import Option

from xray_core.cli import data_options as data
from xray_core.cli.options import pairs
from xray_core.commands import quoted
from xray_core.errors import XRayError

_MOST_LISTED = 12


def label(
    folder: data.Data,
    out: Annotated[Path, Option(metavar="FILE", help="The CSV file to write.")],
    topics: Annotated[
        Path | None, Option(metavar="FILE", help="One topic a line. By default, the inputs' titles.")
    ] = None,
    model: Annotated[
        str | None,
        Option(metavar="NAME|FOLDER", help="Another sentence model in ONNX form, as for another language."),
    ] = None,
    threshold: Annotated[
        float | None,
        Option(metavar="SCORE", min=0, max=1, help="How close a topic must be; by default, 0.25."),
    ] = None,
    column: data.Columns = None,
    overwrite: Annotated[bool, Option("--overwrite", help="Replace FILE even if it was corrected.")] = False,
) -> None:
    """Draft a topic for each output, for you to correct and give to --labels.

    A small model reads the titles on this machine. It is downloaded once.
    """
    from xray_core.analysis.topics import drafting, texts
    from xray_core.analysis.topics.sentences import DEFAULT_MODEL, SentenceModel
    from xray_core.files.data.column_roles import Layout
    from xray_core.files.data.labels import is_untouched_draft, write_draft
    from xray_core.report.terminal.progress import TerminalProgress
    from xray_core.spelling import plain

    def require_no_work_is_lost() -> None:
        if out.is_file() and not overwrite and not is_untouched_draft(out, titles):
            raise XRayError(
                f"{out} exists, and is not an untouched draft for these outputs: it may hold corrections. "
                "Choose another --out, or add --overwrite to replace it."
            )

    if out.is_dir() or out.suffix.lower() in (".xlsx", ".parquet", ".pq", ".json", ".jsonl", ".ndjson"):
        raise XRayError(f"The draft is a CSV file, which {out} cannot be. Give --out a name like labels.csv.")
    layout, progress = Layout(pairs("--column", column)), TerminalProgress()
    titles = texts.output_titles(folder, layout)
    wanted = texts.listed_topics(topics) if topics else texts.input_topics(folder, layout)
    require_no_work_is_lost()
    reader = SentenceModel(model or DEFAULT_MODEL, progress)
    rows = drafting.draft(
        titles, wanted, reader, progress, drafting.THRESHOLD if threshold is None else threshold
    )
    require_no_work_is_lost()  # it may have been saved in the meantime
    write_draft(out, rows, reader.name)

    counts = Counter(row.topic for row in rows)
    unlabelled = counts.pop("", 0)
    print(f"Wrote {out}: {len(rows):,} outputs, model-labelled by {reader.name}.")
    for topic, count in counts.most_common(_MOST_LISTED):
        print(f"{count:>7,}  {plain(topic)}")
    if others := counts.most_common()[_MOST_LISTED:]:
        print(f"{sum(count for _, count in others):>7,}  ({len(others):,} other topics)")
    print(f"{unlabelled:>7,}  (no topic)")
    print("The model makes mistakes. Correct the column `topic` before you look at any result. Then run:")
    command = ["xray analyze", quoted(folder), *layout.flags(), "--labels", quoted(out)]
    print(f"  {' '.join(command)}")
