"""Names that differ only in capitals or spacing, as they do when people type them."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable

import pandas as pd

from xray_core.files.tables.columns import recode
from xray_core.files.tables.table_reader import shown
from xray_core.spelling import grouped


def lookalikes(names: Iterable[str]) -> list[list[str]]:
    """The groups of two or more, among names that are all distinct."""
    return [group for group in grouped(names, _letters) if len(group) > 1]


def in_one_spelling(column: pd.Categorical, name: str) -> tuple[pd.Categorical, list[str]]:
    """The column with each first spelling in place of its lookalikes, and a note if it had any."""
    cells = column.categories.tolist()
    if not (groups := lookalikes(cells)):
        return column, []
    first = {cell: group[0] for group in groups for cell in group}
    # Notes are published, and a block or cluster may be named after an address.
    example = f", such as {shown(groups[0][0])} and {shown(groups[0][1])}," * (
        name not in ("block", "cluster")
    )
    note = (
        f"Values of the {name} that differ only in capitals or spacing{example} were read as one. "
        "If they are different things, rename them."
    )
    return recode(column.codes, [first.get(cell, cell) for cell in cells]), [note]


def is_worded(name: str) -> bool:
    """Whether it has its capitals where words do. A video's id, like "dQw4w9WgXcQ", has them anywhere."""
    return all(word in (word.lower(), word.upper(), word.capitalize(), word.title()) for word in name.split())


def _letters(name: str) -> str:
    return "".join(unicodedata.normalize("NFKC", name).lower().split())
