"""Check what a Python caller passes, as the command line's parser does for its flags."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from numbers import Integral
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from xray_core.analysis.data.column_choices import Questions
from xray_core.analysis.data.tables import as_id, listing
from xray_core.audit.request import as_text
from xray_core.errors import XRayError


def whole(value: object, what: str) -> int:
    if not isinstance(value, Integral):
        raise XRayError(f"The {what} must be a whole number, not {value!r}.")
    return int(value)


def switch(value: object, name: str) -> bool:
    """The text "no" is true to Python, and must not start a live audit."""
    if not isinstance(value, bool | np.bool_):
        raise XRayError(f"{name} must be True or False, not {value!r}.")
    return bool(value)


def as_typed(given: Mapping[str, object] | None, what: str) -> dict[str, str]:
    if not isinstance(given, Mapping | None):
        raise XRayError(f"The {what} must be a dict of names and values, not {type(given).__name__}.")
    return as_text(given)


def as_questions(
    columns: Mapping[str, object] | None,
    factors: object,
    by: object,
    means: object,
    labels: object,
    text: object,
) -> Questions:
    if not isinstance(labels, str | PathLike | None):
        raise XRayError(f"The labels must be a file's path, not {type(labels).__name__}. Save them as CSV.")
    if not isinstance(text, str | None):
        raise XRayError(f"text= takes the name of one column, not {type(text).__name__}.")
    names = [_column_names(factors, "factors"), _column_names(by, "by"), _column_names(means, "means")]
    path = None if labels is None else Path(labels).expanduser()
    return Questions(as_typed(columns, "columns"), names[0], names[1], names[2], path, text=text)


def _column_names(given: object, keyword: str) -> list[str]:
    if isinstance(given, str):
        return [given]
    if isinstance(given, pd.DataFrame | pd.Series) or not isinstance(given, Iterable | None):
        raise XRayError(f"{keyword}= takes a list of column names, not {type(given).__name__}.")
    return [] if given is None else [str(name) for name in given]


def distinct_names(given: object, what: str) -> list[str]:
    if isinstance(given, str | bytes | pd.DataFrame) or not isinstance(given, Iterable):
        raise XRayError(f"The {what} must be a list of names, not {type(given).__name__}.")
    values = pd.Series(list(given), dtype=object)
    names = [as_id(name) for name in values.where(values.notna(), "")]
    if not names or not all(name.strip() for name in names):
        raise XRayError(f"The list of {what} is empty or has a blank in it. Give each a name.")
    if repeated := [name for name, times in Counter(names).items() if times > 1]:
        raise XRayError(f"The list of {what} repeats {listing(repeated)}. List each once.")
    return names
