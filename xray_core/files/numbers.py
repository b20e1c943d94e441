"""Columns of numbers. The whole column settles whether "1.234" is a little over one or over a thousand."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from decimal import Decimal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xray_core.files.columns import BadCell
from xray_core.files.tables import shown

WHOLE_LIMIT = 10**9

_MISSING = frozenset(("", "na", "n/a", "#n/a", "nan", "<na>", "null", "none", "-", "–", "."))
_SIGNED = re.compile(r"([-−–]?)([$€£¥₹]?) ?([-−–]?)(.*?) ?([$€£¥₹%]?)", re.DOTALL)
_LARGEST = 1e100  # squares and their sums must stay finite
_EITHER = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
# The spellings of a number, by decimal mark. Indian numbers are grouped in twos.
_SPELLINGS = {
    point: re.compile(
        rf"\+?(?P<whole>\d{{0,30}}|[1-9]\d{{0,2}}(?:[{group} '’]\d{{2,3}}){{0,8}}[{group} '’]\d{{3}})"
        rf"(?:[{point}](?P<fraction>\d{{1,30}}))?(?<=\d)(?P<exponent>[eE][-+]?\d{{1,2}})?"
    )
    for point, group in (".,", ",.")
}


def plain_values(cells: Sequence[str], point_is_usual: bool) -> list[str]:
    """Bare numbers respelt as "1234.50". Other cells, such as prices with a currency sign, stay as they are.

    `point_is_usual` says that the kind of file makes a decimal point likelier than a decimal comma.
    """
    texts = [unicodedata.normalize("NFKC", cell) for cell in cells]
    readings = [(_read(text, "."), _read(text, ",")) for text in texts]
    marks = {"." if comma is None else "," for point, comma in readings if (point is None) != (comma is None)}
    if not marks and point_is_usual:
        # Beside 999, 1.299 may well be the dearer price.
        dotted = any("." in text and _EITHER.fullmatch(text) for text in texts)
        marks = set() if dotted and any(len(text) == 3 and text.isdecimal() for text in texts) else {"."}
    values = []
    for cell, (point, comma) in zip(cells, readings, strict=True):
        number = comma if point is None or (comma is not None and marks == {","}) else point
        if None not in (point, comma) and point != comma and len(marks) != 1:
            raise _ambiguous(cell)
        plain = cell if number is None else f"{number:f}"
        # A fourth decimal keeps any later reader from seeing thousands.
        values.append(plain + "0" if number is not None and _EITHER.fullmatch(plain) else plain)
    return values


def decimals(cells: Sequence[str], name: str, point_is_usual: bool) -> NDArray[np.float64]:
    """The cells of the column `name` as numbers of any sign; NaN where there is none, or a mark like "NA"."""
    given = [at for at, cell in enumerate(cells) if cell.lower() not in _MISSING]
    texts = [cells[at] for at in given]
    read = pd.to_numeric(pd.Series(texts, dtype=object), errors="coerce").to_numpy(dtype=float)
    if np.isnan(read).any() or (not point_is_usual and any(map(_EITHER.search, texts))):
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
    units = {match[2] + match[5]: match[0] for match in parts if match[2] or match[5]}
    if len(units) > 1:
        first, second, *_ = units.values()
        raise BadCell(second, f"the {name} is {shown(second)} here, but {shown(first)} above. Use one unit.")
    bare = [match[4] for match in parts]
    try:
        plain = plain_values(bare, point_is_usual)
    except BadCell as bad:
        raise BadCell(cells[bare.index(bad.cell)], str(bad)) from None
    sizes = pd.to_numeric(pd.Series(plain, dtype=object), errors="coerce").to_numpy(dtype=float)
    return np.where([bool(match[1] or match[3]) for match in parts], -sizes, sizes)


def whole_numbers(cells: Sequence[str], name: str, blank: int | None, point_is_usual: bool) -> list[int]:
    """The cells of the column `name` as integers from 0. An empty cell is `blank`, where that is allowed."""
    has_plain = any(cell.isdecimal() for cell in cells)
    numbers = []
    for cell in cells:
        text = unicodedata.normalize("NFKC", cell) if cell or blank is None else str(blank)
        point, comma = _read(text, "."), _read(text, ",")
        if either := _EITHER.fullmatch(text):
            if point_is_usual and (either[1] == "," or not has_plain or not text.endswith("000")):
                comma = None
            elif point_is_usual or (text.endswith("000") and not has_plain):
                raise _ambiguous(cell)
        whole = [int(number) for number in (point, comma) if number is not None and number == int(number)]
        if not whole or max(whole) > WHOLE_LIMIT:
            raise BadCell(
                cell,
                f"the {name} is {shown(cell) if cell else 'empty'}. "
                f"Write a whole number from 0 to {WHOLE_LIMIT:,}.",
            )
        numbers.append(max(whole))
    return numbers


def _read(text: str, point: str) -> Decimal | None:
    if not (parts := _SPELLINGS[point].fullmatch(text)):
        return None
    whole = parts["whole"] if parts["whole"].isdecimal() else re.sub(r"\D", "", parts["whole"])
    if parts["exponent"] and whole != parts["whole"]:
        return None
    return Decimal(f"{whole}.{parts['fraction'] or ''}{parts['exponent'] or ''}")


def _ambiguous(cell: str) -> BadCell:
    thousands, decimals = re.sub(r"\D", "", cell), cell.replace(",", ".")
    return BadCell(
        cell,
        f"{shown(cell)} could mean {thousands} or {decimals}, and the rest of the column does not settle it. "
        "Write the numbers without thousands separators, and not with exactly three decimals.",
    )
