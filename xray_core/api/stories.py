"""Publish a study, verify what was published, and compare a study with its repeat."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from io import StringIO
from os import PathLike
from pathlib import Path

import pandas as pd

from xray_core.api.arguments import as_questions, distinct_names, switch
from xray_core.publishing.comparison import SideBySide, side_by_side
from xray_core.publishing.publish import Publication, write_publication
from xray_core.publishing.verify import Verdict
from xray_core.publishing.verify_study import verify_folder
from xray_core.report.repeat_sentences import COLUMNS
from xray_core.report.terminal.console import new_console
from xray_core.report.terminal.progress import TerminalProgress

File = str | PathLike[str]


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """A study beside its repeat."""

    results: pd.DataFrame
    """A row for each result of either study, with its `verdict` and its size in both."""
    warnings: list[str]
    """How the two studies differ, which may explain a change."""
    _both: SideBySide

    def __repr__(self) -> str:
        text = StringIO()
        self._both.write(new_console(text), everything=False)
        return text.getvalue().strip()


def publish(
    study: File,
    out: File,
    *,
    pages: bool = False,
    hide: Sequence[str] = (),
    yes: bool = False,
    columns: Mapping[str, str] | None = None,
    factors: Sequence[str] = (),
    by: Sequence[str] = (),
    means: Sequence[str] = (),
    labels: File | None = None,
    text: str | None = None,
) -> Publication:
    """Write all of a study, or of your own tables, that may be given away, as `xray publish` does.

    It asks before it publishes addresses that are among the inputs, unless `yes=True`. The keywords from
    `columns` on are those of `analyze`.
    """
    hidden = distinct_names([hide] if isinstance(hide, str) else hide, "words to hide") if hide else []
    return write_publication(
        Path(study).expanduser(),
        Path(out).expanduser(),
        as_questions(columns, factors, by, means, labels, text),
        pages=switch(pages, "pages"),
        hidden=hidden,
        ask=not switch(yes, "yes"),
    )


def verify(folder: File) -> Verdict:
    """Check a published folder or a study, as `xray verify` does. Damage raises nothing: read `sound`."""
    return verify_folder(Path(folder).expanduser(), TerminalProgress())


def compare(
    first: File,
    repeat: File,
    *,
    columns: Mapping[str, str] | None = None,
    factors: Sequence[str] = (),
    by: Sequence[str] = (),
    means: Sequence[str] = (),
    labels: File | None = None,
    text: str | None = None,
) -> Comparison:
    """Set a repeat beside the first study, as `xray compare` does. The keywords are those of `analyze`."""
    questions = as_questions(columns, factors, by, means, labels, text)
    both = side_by_side(Path(first).expanduser(), Path(repeat).expanduser(), questions)
    return Comparison(pd.DataFrame(both.as_document()["results"], columns=COLUMNS), list(both.warnings), both)
