"""A table of outputs and their labels: a person's own, or a model's draft for them to correct."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from xray_core.errors import XRayError
from xray_core.files.cells import meanings
from xray_core.files.cells.lookalikes import in_one_spelling
from xray_core.files.data.column_roles import Layout
from xray_core.files.tables.sources import Source, open_source
from xray_core.files.tables.table_reader import clean, listed, shown, spoilt
from xray_core.files.writing import write_csv

# `model_topic` keeps what the model said, so that corrections to `topic` can be counted.
DRAFT = ("output", "title", "topic", "model_topic", "model_closest", "model_score", "model_note")

_FEW_KINDS = 20
_MARK = "model-labelled by {}; meant for correcting in the column topic"
_MARKED = re.compile(r"model-labelled by (.+?)(?:; meant for correcting.*)?")
_HELPER = re.compile(
    r"model_.*|unnamed: \d+|(?:.*[ _.-])?(?:title|url|link|text|description|notes?|comments?|count|"
    r"score|confidence|similarity|probability)"
)


@dataclass(frozen=True)
class Drafted:
    output: str
    title: str
    topic: str  # "" if even the closest is not close
    closest: str
    score: float | None


@dataclass(frozen=True)
class Labels:
    """Both frames have a row for each output, and are indexed by it."""

    kinds: pd.DataFrame  # text, "" where there is no label
    numbers: pd.DataFrame  # the columns that --mean asked for
    models: list[str]  # those that drafted it
    corrected: int  # labels that are no longer the model's


def read_labels(path: Path, layout: Layout) -> Labels:
    keys = ["output", layout.columns.get("output", "output")]
    source = open_source(path, keys)
    header = [name for name in source.header if name]
    key = next((name for name in keys if name in header), None)
    means = [name for name in header if name in layout.means]
    names = _label_names([name for name in header if name not in (key, *means)], source, layout.by)
    if key is None or not (names or means):
        raise XRayError(
            f"{source.place}: there is no column {'of labels' if key else repr('output')}. Its columns are "
            f"{listed(header)}. It needs 'output', and one such as 'topic' beside it. "
            "To use any column as labels, name it with --by."
        )
    marks = [name for name in ("model_topic", "model_note") if name in header]
    text = source.read(list(dict.fromkeys([key, *names, *means, *marks])))
    if text.empty:
        raise XRayError(f"{source.place}: there is a header but no rows. Add a row for each output.")
    meanings.check(source, text[key], spoilt)
    kinds = pd.DataFrame({name: _in_one_case(text[name]) for name in names}, text.index).astype(object)
    numbers = pd.DataFrame({name: meanings.measures(source, text[name], name) for name in means}, text.index)
    notes = list(text["model_note"].cat.categories) if "model_note" in text else []
    models = [mark[1] for note in notes if (mark := _MARKED.fullmatch(note))]
    corrected = 0
    if {"topic", "model_topic"} <= {*text.columns}:
        ours, theirs = (text[name].astype(str).str.casefold() for name in ("topic", "model_topic"))
        corrected = int((ours != theirs).sum())
        models = models or ["a model that the file does not name"]
    kinds = _by_output(source, kinds.where(kinds != ""), text[key]).fillna("")
    return Labels(kinds, _by_output(source, numbers, text[key]), models, corrected)


def write_draft(path: Path, rows: Iterable[Drafted], model: str) -> None:
    mark = _MARK.format(model)
    table = ((r.output, r.title, r.topic, r.topic, r.closest, r.score, mark) for r in rows)
    write_csv(path, DRAFT, table, for_excel=True)


def is_untouched_draft(path: Path, outputs: Collection[str]) -> bool:
    """Whether the file holds nothing but a model's labels for these outputs, so that no work is in it."""
    try:
        source = open_source(path, DRAFT)
        if source.header != DRAFT:
            return False
        text = source.read(DRAFT).astype(str)
    except XRayError:
        return False
    return (
        set(text["output"]) == set(map(clean, outputs))
        and text["topic"].equals(text["model_topic"])
        and text["model_note"].nunique() == 1
    )


def _label_names(header: Sequence[str], source: Source, asked: Collection[str]) -> list[str]:
    """Those that --by names. Failing that, all but the columns that only describe each output."""
    if named := [name for name in header if name in asked]:
        return named
    names, sample = [name for name in header if not _HELPER.fullmatch(name)], source.sample()
    # Where most outputs have a value of their own, as with a number of views, there are no kinds.
    kinds = [name for name in names if sample[name].nunique() <= max(_FEW_KINDS, len(sample) / 2)]
    return kinds or names


def _in_one_case(column: pd.Series[str]) -> pd.Categorical:
    """Typed by hand, "Cars" and "cars" are one label. The first spelling stands for both."""
    return in_one_spelling(meanings.kinds(column), "label")[0]


def _by_output(source: Source, labels: pd.DataFrame, outputs: pd.Series[str]) -> pd.DataFrame:
    """One row for each output. It may be listed again, if the labels agree."""
    names = outputs.astype(object)
    labels, names = labels[names != ""], names[names != ""]
    for name, column in labels.items():
        if (clash := column.notna() & (column != column.groupby(names).transform("first"))).any():
            raise source.error_at(
                clash,
                f"output {shown(names[clash].iloc[0])} has another {name} above. Give each output one, "
                "or put a second label in a column of its own.",
            )
    return labels.groupby(names).first()
