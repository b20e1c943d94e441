"""Data in frames. Columns that the analysis can take as they are keep their types."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace

import pandas as pd

from xray_core.errors import XRayError
from xray_core.files.data.column_matching import Fit, fit
from xray_core.files.data.column_roles import OBSERVATIONS, PLACEMENT, Layout
from xray_core.files.data.to_observations import SHAPED, Part, Shaped, shape
from xray_core.files.tables.sources import FrameSource
from xray_core.files.tables.table_reader import column_name, shown


def read_frames(
    placement: pd.DataFrame | None,
    observations: pd.DataFrame,
    layout: Layout,
    attributes: Sequence[str] = (),
    exact: Collection[str] = (),
) -> Shaped:
    def call(likely: Layout) -> str:
        frames = ["table"] if placement is None else ["placement", "observations"]
        return f"analyze({', '.join([*frames, *likely.keywords()])})"

    placed = None if placement is None else _source(placement, "placement", layout, attributes)
    seen = _source(observations, "observations", layout, attributes)
    placed_fit, seen_fit = fit(placed, seen, layout, attributes, call)
    if {"value", "price"} <= seen_fit.roles.keys():
        spare = "price" if "value" in layout.columns else "value"
        seen_fit = replace(
            seen_fit, roles={role: own for role, own in seen_fit.roles.items() if role != spare}
        )
    later = [*SHAPED, "block"]
    if (own := seen_fit.roles.get("round")) and not (own in seen.frame and _holds_numbers(seen.frame[own])):
        later.append("round")
    return shape(
        _part(placed_fit, placed, SHAPED, PLACEMENT, exact) if placed_fit and placed else None,
        _part(seen_fit, seen, later, OBSERVATIONS, exact),
        layout,
    )


def _source(frame: object, name: str, layout: Layout, attributes: Sequence[str]) -> FrameSource:
    if not isinstance(frame, pd.DataFrame):
        raise XRayError(f"The {name} must be a pandas DataFrame, not {type(frame).__name__}.")
    # Letter case is overlooked only where the column is needed, so that no "Time" is taken up unasked.
    parts = [part.strip() for own in layout.columns.values() for part in own.split("+")]
    needed = {
        "account",
        "input",
        "output",
        *layout.named,
        *parts,
        *attributes,
        *["question"] * bool(layout.text),
    }
    needed -= set(frame.columns)
    header = pd.Index([loose if (loose := column_name(str(own))) in needed else str(own) for own in frame])
    if header.has_duplicates:
        twice = shown(header[header.duplicated()][0])
        raise XRayError(f"Two columns of the {name} have the same name: {twice}. Drop one.")
    return FrameSource(frame.set_axis(header, axis=1), f"The {name}").with_joined(layout.columns.values())


def _holds_numbers(column: pd.Series) -> bool:
    if pd.api.types.is_numeric_dtype(column):
        return True
    values = column.dropna().astype(str).drop_duplicates()
    return bool(pd.to_numeric(values[values != ""], errors="coerce").notna().all())


def _part(
    fit: Fit, source: FrameSource, later: Sequence[str], roles: Sequence[str], exact: Collection[str]
) -> Part:
    given = source.frame
    as_they_are = {role: own for role, own in fit.roles.items() if role not in later}
    texts = [own for role, own in fit.roles.items() if role in ("account", *later) or own not in given]
    texts += [*fit.factors.values(), *fit.by.values(), *fit.means.values(), *fit.texts.values()]
    text = fit.source.read(list(dict.fromkeys(texts)))
    if (nameless := (text[fit.roles["account"]] == "").to_numpy()).any():
        raise XRayError(
            f"Row {given.index[nameless][0]} of {source.place.lower()} has no account. Fill it in."
        )
    # The person's other columns come back with the result, unless XRay would take them for its own.
    kept = {own: own for own in given.columns if own in as_they_are or own not in roles}
    given = given.assign(**{own: text[own].array for own in text.columns if own not in given})
    frame = pd.DataFrame(
        {name: given[own].array for name, own in (kept | as_they_are).items()}, given.index, copy=False
    )
    frame.attrs = given.attrs
    return Part(fit, text, frame, exact)
