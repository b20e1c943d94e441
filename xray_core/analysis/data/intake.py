"""Take data as people have it, in files, in frames or in a study, and add what their questions need."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import pandas as pd

from xray_core.analysis.data.column_choices import Questions
from xray_core.analysis.data.dataset import Dataset, from_tables
from xray_core.analysis.data.design_file import ATTRIBUTE, DesignRecord, read_record, record_from
from xray_core.analysis.data.labels import with_labels
from xray_core.analysis.data.tables import listing
from xray_core.analysis.note import Note
from xray_core.errors import XRayError
from xray_core.files.cells import meanings
from xray_core.files.data.column_roles import OBSERVATIONS, TEXT_COLUMNS, Layout, number_name, text_name
from xray_core.files.data.from_files import holds_tables, read_tables
from xray_core.files.data.from_frames import read_frames
from xray_core.files.data.labels import Labels, read_labels
from xray_core.files.data.to_observations import Shaped
from xray_core.files.tables.sources import FrameSource
from xray_core.files.tables.table_reader import column_name, shown

_NOT_DRAWN = Note("record_unused", "XRay did not draw the factors, so its record of the design was not used.")


def from_files(path: Path, questions: Questions) -> Dataset:
    require_tables(path)
    record = read_record(path) if path.is_dir() else None
    layout, labels = _divided(questions, record)
    shaped = read_tables(path, layout, _attributes(record), _written_by_xray(record))
    return with_labels(_dataset(shaped, record, questions, Layout.flags), labels)


def from_frames(placement: pd.DataFrame | None, observations: pd.DataFrame, questions: Questions) -> Dataset:
    stored = getattr(placement, "attrs", {}).get(ATTRIBUTE)
    record = record_from(stored, f"placement.attrs[{ATTRIBUTE!r}]") if stored else None
    layout, labels = _divided(questions, record)
    shaped = read_frames(placement, observations, layout, _attributes(record), _written_by_xray(record))
    return with_labels(_dataset(shaped, record, questions, Layout.keywords), labels)


def asked_of_study(dataset: Dataset, questions: Questions) -> Dataset:
    """A study's attributes are all compared unasked: every column of text that is not one of XRay's own."""
    if questions.columns or questions.factors:
        raise XRayError(
            "A study has its own columns and placement, so --column and --factor do not apply to it. "
            "Leave them out, or write its tables with `xray export` and add your columns there."
        )
    if questions.text and not (dataset.has_text and questions.text == "text"):
        raise XRayError("A study's free text, if it has any, is compared unasked. Leave out --text.")
    layout, labels = _divided(replace(questions, text=None), None)
    seen, own = dataset.observations, [*OBSERVATIONS, *TEXT_COLUMNS * dataset.has_text]
    attributes = [name for name in seen.select_dtypes("category").columns if name not in own]
    offered = {column_name(name): seen[name] for name in seen.columns if name != "page"}
    if {"title", "kind"} & {*layout.by}:
        for at, name in enumerate(("title", "kind")):
            offered[name] = seen["output"].map({key: words[at] for key, words in dataset.outputs.items()})
    if missing := [name for name in layout.named if name not in offered]:
        raise XRayError(
            f"The study has no column {listing(missing)}. Its outputs have "
            f"{listing([*attributes, 'kind'], 40)}. To add labels of your own, use --labels."
        )
    source = FrameSource(pd.DataFrame({name: offered[name] for name in layout.named}), "The study")
    text, known = source.read(layout.named), set(map(column_name, attributes))
    by = {text_name(name): meanings.kinds(text[name]) for name in layout.by if name not in known}
    means = {number_name(name): meanings.measures(source, text[name], name) for name in layout.means}
    attributes = [name for name in attributes if column_name(name) not in layout.means]
    asked = replace(
        dataset,
        observations=seen.assign(**by, **means),
        questions=questions,
        by=[*by, *attributes],
        means=list(means),
    )
    return with_labels(asked, labels)


def about_unused(dataset: Dataset) -> Iterator[Note]:
    uses = [f"{shown(name)} ({flag})" for name, flag in dataset.unused.items()]
    more = f" and {len(uses) - 12:,} more" if len(uses) > 12 else ""
    if uses:
        listed = ", ".join(uses[:12]) + more
        yield Note("unused_columns", f"Columns that were not used, and what would use each: {listed}.")


def require_tables(path: Path) -> None:
    if not path.exists():
        raise XRayError(f"{path} is no folder or file. Give a study's folder, or your table of data.")
    if path.is_dir() and not holds_tables(path):
        raise XRayError(
            f"{path} holds neither a study nor placement.csv and observations.csv. "
            "Give the folder that `xray run` or `xray plan` made, or name a single file of data."
        )


def _divided(questions: Questions, record: DesignRecord | None) -> tuple[Layout, Labels | None]:
    """What is asked of the data themselves, and the labels, which may answer the rest."""
    labels = read_labels(questions.labels, questions) if questions.labels else None
    answered = {*labels.kinds.columns, *labels.numbers.columns} if labels else set()
    by, means = (
        [name for name in names if name not in answered] for names in (questions.by, questions.means)
    )
    text = questions.text or ("text" if record and record.has_text else None)
    return Layout(questions.columns, questions.factors, by, means, text=text), labels


def _attributes(record: DesignRecord | None) -> list[str]:
    return [column_name(name) for name in record.attributes] if record else []


def _written_by_xray(record: DesignRecord | None) -> list[str]:
    """An export must give the same result as its study, which takes a site's names as they come."""
    if not record:
        return []
    exported = ["query", "title", "kind", "question"] if record.is_of_a_study else []
    return ["account", "input", "block", *exported, *_attributes(record)]


def _dataset(
    shaped: Shaped, record: DesignRecord | None, questions: Questions, spell: Callable[[Layout], list[str]]
) -> Dataset:
    notes = [Note("as_read", text) for text in shaped.notes]
    has_text = bool(questions.text or (record and record.has_text))
    if record and questions.factors:
        record, notes = None, [*notes, _NOT_DRAWN]
    dataset = from_tables(shaped.placement, shaped.observations, record)
    return replace(
        dataset,
        record=replace(dataset.record, notes=[*dataset.record.notes, *notes], has_text=has_text),
        unused={name: " ".join(spell(use)) for name, use in shaped.unused.items()},
        questions=questions,
        by=shaped.by,
        means=shaped.means,
    )
