"""Columns of dates and times. The whole column settles whether the day or the month comes first."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from datetime import datetime, timedelta
from functools import cache, lru_cache
from typing import Final

import numpy as np
import pandas as pd
from dateutil import parser
from numpy.typing import NDArray

from xray_core.files.tables.columns import BadCell
from xray_core.files.tables.table_reader import shown

_REMEDY = "Write times like 2024-01-31 14:30:00."
_MONTH_LANGUAGES = ("nl", "it", "pt", "es", "fr", "de", "en")
_MONTH_WIDTHS: Final = ("wide", "abbreviated")
_MORE_MONTHS = {3: ["mrz"], 9: ["sept"]}
_EXCEL_DAYS_TO_1970 = 25_569
_NUMBER = re.compile(r"[0-9]+(?:[.,][0-9]+)?")
_COMPACT = re.compile(r"(?:19|20)\d{6}(?:\d{6})?")
_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[-+]\d\d:?\d\d)?)?|\d{8}T\d{6}Z?")
_MINUTES = re.compile(r"(?<=\d):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?")
_YEAR_FIRST = re.compile(r"\b(?:19|20)\d\d(?:[-/. ]+\d\d?[-/. ]+\d\d?|\d{4})(?![\d:])")
_YEAR_LAST = re.compile(r"(?<![\w:/.-])(\d\d?)([-/., ]+)(\d\d?)[-/., ]+(?:\d\d){1,2}(?![\d:])")
# dateutil takes "GMT+1" for an hour behind, as POSIX does. Browsers and people mean an hour ahead.
_AROUND_OFFSET = re.compile(r"(?:utc|gmt) ?(?=[-+]\d)|(?<=\d) \(.*\)$")


def read_times(cells: Sequence[str]) -> NDArray[np.datetime64]:
    """Times in UTC, NaT for empty cells. A time that names no zone is taken as UTC."""
    others = [cell for cell in cells if cell and not _ISO.fullmatch(cell)]
    day_first = _day_comes_first(others)
    respelt = {cell: _as_iso(cell, day_first) for cell in others}
    times = _from_iso([respelt.get(cell, cell) for cell in cells])
    for missing in np.flatnonzero(np.isnat(times)).tolist():
        if cell := cells[missing]:
            raise BadCell(cell, f"{shown(cell)} is not a date or time that XRay can read. {_REMEDY}")
    return times


def _as_iso(cell: str, day_first: bool) -> str:
    """Empty if it is no time."""
    if _COMPACT.fullmatch(cell):
        return f"{cell[:8]}T{cell[8:]}" if len(cell) == 14 else cell
    if _NUMBER.fullmatch(cell):
        return (datetime(1970, 1, 1) + timedelta(seconds=_epoch_seconds(cell))).isoformat()
    # dateutil is slow, so it reads each hour once, and the minutes and seconds are added.
    text, past = unicodedata.normalize("NFKC", cell), timedelta()
    if clock := _MINUTES.search(text):
        text = _MINUTES.sub(":00", text, count=1)
        past = timedelta(minutes=int(clock[1]), seconds=float((clock[2] or "0").replace(",", ".")))
    hour = _parsed(text, day_first)
    return (hour + past).isoformat() if hour else ""


@lru_cache(maxsize=10_000)
def _parsed(text: str, day_first: bool) -> datetime | None:
    # In lower case, dateutil refuses a zone's name, which may stand for several zones.
    text, date = _AROUND_OFFSET.sub(" ", text.lower()), _YEAR_LAST.search(text)
    if not (date or _YEAR_FIRST.search(text) or any(map(_words().month, re.findall(r"[^\W\d]+", text)))):
        return None  # dateutil would guess the order of 010224
    try:
        # Whatever the text lacks comes from the default, so two defaults show that up.
        one, other = (
            parser.parse(text, _words(), default=default, dayfirst=day_first and bool(date))
            for default in (datetime(2000, 1, 1), datetime(2004, 3, 15))
        )
        # dateutil would make a year of a day that cannot be, as in 32/03/24.
        whole = (
            one == other and one.year >= 1900 and (not date or one.day == int(date[1 if day_first else 3]))
        )
        return one.replace(tzinfo=None) - (one.utcoffset() or timedelta()) if whole else None
    except (ValueError, ArithmeticError):
        return None


def _from_iso(texts: list[str]) -> NDArray[np.datetime64]:
    times = np.empty(len(texts), dtype="datetime64[us]")
    # Parsed together, pandas 2 would lend one time's offset to the next that has none.
    offset = np.array(["+" in text or "-" in text[10:] for text in texts], dtype=bool)
    for group in (offset, ~offset):
        parsed = pd.to_datetime(
            np.array(texts, dtype=object)[group], format="ISO8601", utc=True, errors="coerce"
        )
        times[group] = parsed.tz_localize(None).to_numpy()
    return times


def _epoch_seconds(cell: str) -> float:
    """For the years 1973 to 2128, days as spreadsheets count them and Unix times do not overlap."""
    number = float(cell.replace(",", "."))
    if 26_665 <= number < 83_500:
        return round((number - _EXCEL_DAYS_TO_1970) * 86_400)
    for per_second in (1, 1e3, 1e6, 1e9):
        if 1e8 <= number / per_second < 5e9:
            return number / per_second
    raise BadCell(
        cell, f"{shown(cell)} is not a time. {_REMEDY} Numbers of rounds go in a column named 'round'."
    )


def _day_comes_first(cells: Sequence[str]) -> bool:
    day_first = month_first = open_question = None
    for cell in cells:
        if date := _YEAR_LAST.search(unicodedata.normalize("NFKC", cell)):
            first, second = int(date[1]), int(date[3])
            if second > 12 >= first:
                month_first = month_first or cell
            elif first > 12 >= second or "." in date[2]:
                day_first = day_first or cell
            elif first != second and first <= 12:
                open_question = open_question or cell
    if day_first and month_first:
        raise BadCell(
            month_first,
            f"{shown(month_first)} has the month first, but {shown(day_first)} the day. {_REMEDY}",
        )
    if open_question and not (day_first or month_first):
        raise BadCell(
            open_question,
            f"{shown(open_question)} could have the day or the month first, and no other row settles it. "
            + _REMEDY,
        )
    return month_first is None


@cache
def _words() -> parser.parserinfo:
    """dateutil's English, with the months of other languages."""
    from babel.dates import get_month_names

    names = [get_month_names(width, locale=each) for each in _MONTH_LANGUAGES for width in _MONTH_WIDTHS]
    months = [
        (*(each[month].rstrip(".") for each in names), *_MORE_MONTHS.get(month, ())) for month in range(1, 13)
    ]

    class Words(parser.parserinfo):
        JUMP = [*parser.parserinfo.JUMP, "de", "tues", "thurs", "utc", "gmt", "z"]  # noqa: RUF012
        MONTHS = months

    return Words()
