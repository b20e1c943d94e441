"""What the model is given: titles and topics. Nothing here tells which account held or saw what."""

from __future__ import annotations

from pathlib import Path

from xray_core.analysis.data.design_file import read_record
from xray_core.analysis.data.intake import require_tables
from xray_core.errors import XRayError
from xray_core.files.data.column_roles import Layout
from xray_core.files.data.from_files import read_input_names, read_titles
from xray_core.files.lists.list_reader import read_list
from xray_core.study.opening import is_study, reading

MOST_TOPICS = 10_000

Topic = tuple[str, str]  # its name, and the words that describe it


def output_titles(path: Path, layout: Layout) -> dict[str, str]:
    """By id; "" where an output has none."""
    if is_study(path):
        with reading(path) as study:
            titles = dict(study.rows("SELECT id, coalesce(title, '') FROM outputs WHERE id != ''"))
    else:
        require_tables(path)
        titles = read_titles(path, layout)
    if not titles:
        raise XRayError(f"{path} has no outputs to label. Collect some first.")
    return dict(sorted(titles.items()))


def listed_topics(file: Path) -> list[Topic]:
    rows = read_list(file, "topic", ("name", "label", "topics"))
    return _few(
        [(row.cells["topic"], row.cells.get("description") or row.cells["topic"]) for row in rows], file
    )


def input_topics(path: Path, layout: Layout) -> list[Topic]:
    if is_study(path):
        with reading(path) as study:
            titles = [title or key for key, title in study.rows("SELECT id, title FROM inputs")]
    else:
        record = read_record(path) if path.is_dir() else None
        known = record.titles if record else {}
        titles = [known.get(key) or key for key in read_input_names(path, layout)]
    if not titles:
        raise XRayError(
            f"{path} has no inputs whose titles could serve as topics. "
            "Write one topic a line in a file, and name it with --topics."
        )
    return _few([(title, title) for title in sorted(titles)], path)


def _few(topics: list[Topic], place: Path) -> list[Topic]:
    if len(topics) > MOST_TOPICS:
        raise XRayError(f"{place} has more than {MOST_TOPICS:,} topics. Give --topics a shorter list.")
    return list(dict.fromkeys(topics))
