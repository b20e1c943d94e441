"""Columns of numbers. The whole column settles whether "1.234" is a little over one or over a thousand."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xray_core.files.tables.columns import BadCell
from xray_core.files.tables.table_reader import shown
from xray_core.prices import EITHER_MARK, marks_shown, read_number, readings, unmistakable

WHOLE_LIMIT = 10**9

_MISSING = frozenset(("", "na", "n/a", "#n/a", "nan", "<na>", "null", "none", "-", "–", "."))
_SIGNED = re.compile(r"([-−–]?)([$€£¥₹]?) ?([-−–]?)(.*?) ?([$€£¥₹%]?)", re.DOTALL)
_LARGEST = 1e100  # squares and their sums must stay finite


def plain_values(cells: Sequence[str], point_is_usual: bool) -> list[str]:
    """Bare numbers respelt as "1234.50". Other cells, such as prices with a currency sign, stay as they are.

    `point_is_usual` says that the kind of file makes a decimal point likelier than a decimal comma.
    """
    texts = [unicodedata.normalize("NFKC", cell) for cell in cells]
    doubtful = [text for text in texts if EITHER_MARK.fullmatch(text)]
    marks = marks_shown(texts) if doubtful else {"."}
    if not marks and point_is_usual:
        # Beside 999, 1.299 may well be the dearer price.
        dotted = any("." in text for text in doubtful)
        marks = set() if dotted and any(len(text) == 3 and text.isdecimal() for text in texts) else {"."}
    if len(marks) != 1:
        raise _ambiguous(cells[texts.index(doubtful[0])])
    mark = marks.pop()
    numbers = (read_number(text, mark) for text in texts)
    return [
        cell if number is None else unmistakable(number) for cell, number in zip(cells, numbers, strict=True)
    ]


def decimals(cells: Sequence[str], name: str, point_is_usual: bool) -> NDArray[np.float64]:
    """The cells of the column `name` as numbers of any sign; NaN where there is none, or a mark like "NA"."""
    given = [at for at, cell in enumerate(cells) if cell.lower() not in _MISSING]
    texts = [cells[at] for at in given]
    read = pd.to_numeric(pd.Series(texts, dtype=object), errors="coerce").to_numpy(dtype=float)
    if np.isnan(read).any() or (not point_is_usual and any(map(EITHER_MARK.search, texts))):
        read = _spelt_decimals(texts, name, point_is_usual)
    if (bad := ~(np.abs(read) < _LARGEST)).any():
        cell = texts[bad.argmax()]
        raise BadCell(cell, f"the {name} is {shown(cell)}. Write a number, or leave the cell empty.")
    numbers = np.full(len(cells), np.nan)
    numbers[given] = read
    return numbers


def _spelt_decimals(cells: Sequence[str], name: str, point_is_usual: bool) -> NDArray[np.float64]:
    """With decimal commas, separators of thousands, or one unit such as "%" throughout."""
    parts = [match for cell in cells if (match := _SIGNED.fullmatch(cell))]
    _require_one_unit(parts, name)
    bare = [match[4] for match in parts]
    try:
        plain = plain_values(bare, point_is_usual)
    except BadCell as bad:
        raise BadCell(cells[bare.index(bad.cell)], str(bad)) from None
    sizes = pd.to_numeric(pd.Series(plain, dtype=object), errors="coerce").to_numpy(dtype=float)
    return np.where([bool(match[1] or match[3]) for match in parts], -sizes, sizes)


def _require_one_unit(parts: Sequence[re.Match[str]], name: str) -> None:
    """No sign counts as a unit too: beside "58%", "0.44" may be 44% or 0.44%. Zero is zero in any."""
    examples: dict[str, str] = {}
    for match in parts:
        if (unit := match[2] + match[5]) or re.search("[1-9]", match[4]):
            examples.setdefault(unit, match[0])
    if len(examples) > 1:
        first, second, *_ = examples.values()
        raise BadCell(
            second,
            f"the {name} is {shown(second)} here, but {shown(first)} above. "
            "Use one unit, and write its sign on every number or on none.",
        )


def whole_numbers(cells: Sequence[str], name: str, blank: int | None, point_is_usual: bool) -> list[int]:
    """The cells of the column `name` as integers from 0. An empty cell is `blank`, where that is allowed."""
    has_plain = any(cell.isdecimal() for cell in cells)
    numbers = []
    for cell in cells:
        text = unicodedata.normalize("NFKC", cell) if cell or blank is None else str(blank)
        fits = readings(text)
        if either := EITHER_MARK.fullmatch(text):
            if point_is_usual and (either[1] == "," or not has_plain or not text.endswith("000")):
                del fits[","]
            elif point_is_usual or (text.endswith("000") and not has_plain):
                raise _ambiguous(cell)
        whole = [int(number) for number in fits.values() if number == int(number)]
        if not whole or max(whole) > WHOLE_LIMIT:
            raise BadCell(
                cell,
                f"the {name} is {shown(cell) if cell else 'empty'}. "
                f"Write a whole number from 0 to {WHOLE_LIMIT:,}.",
            )
        numbers.append(max(whole))
    return numbers


def _ambiguous(cell: str) -> BadCell:
    thousands, decimals = re.sub(r"\D", "", cell), cell.replace(",", ".")
    return BadCell(
        cell,
        f"{shown(cell)} could mean {thousands} or {decimals}, and the rest of the column does not settle it. "
        "Write the numbers without thousands separators, and not with exactly three decimals.",
    )
