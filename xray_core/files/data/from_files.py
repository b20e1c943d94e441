"""Data in files, collected by XRay or by anything else: one table, or a placement and observations."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from xray_core.commands import quoted
from xray_core.errors import XRayError
from xray_core.files.cells import meanings
from xray_core.files.data.column_matching import Fit, fit
from xray_core.files.data.column_roles import Layout
from xray_core.files.data.placements import per_account
from xray_core.files.data.to_observations import SHAPED, Part, Shaped, shape
from xray_core.files.tables.sources import SUFFIXES, Source, open_source
from xray_core.files.tables.table_reader import listed, shown, spoilt, totals

_IDS = ("account", "input", "block", "output", "context")
_CONVERTED = ("count", "from_round", "value", "currency", "time")
_NUMERIC = ("count", "round", "from_round", "value")


def holds_tables(folder: Path) -> bool:
    """Whether the folder has either table. If it lacks the other, `read_tables` says so."""
    return folder.is_dir() and bool(_files(folder, "placement") or _files(folder, "observations"))


def read_tables(
    path: Path, layout: Layout | None = None, attributes: Sequence[str] = (), exact: Collection[str] = ()
) -> Shaped:
    """A single file, or a folder with the two tables. `attributes` are read unasked, where present.

    The `exact` columns are XRay's own writing, so that names which differ only in capitals are meant to.
    Optional columns that a file lacks stay absent. Ids, `value` and `currency` are categoricals of text,
    with "" for an empty cell. `count`, `round` and `from_round` are integers. `time` is in UTC, without a
    zone, and NaT where empty. A column named `price` is read as `value`.
    """
    layout = layout or Layout()
    single = not path.is_dir() or (bool(layout.factors) and not _files(path, "placement"))
    placement_path = None if single else _only_file(path, "placement")

    def command(likely: Layout) -> str:
        return " ".join(["xray analyze", quoted(path), *likely.flags()])

    placement = _open(placement_path, layout, "input") if placement_path else None
    placed_fit, seen_fit = fit(placement, _open_observations(path, layout), layout, attributes, command)
    placed = _placed(placed_fit) if placed_fit else None
    seen = _read(_with_one_price(seen_fit, layout), later=(*SHAPED, "round", "block"))
    if placed and placement_path:
        _check_references(seen, placed.frame, placement_path.name)
    elif len(seen.text) > 1 and (seen.column("account") == seen.column("account").iloc[-1]).sum() == 1:
        _refuse_totals(seen)
    shaped = shape(placed and replace(placed, exact=exact), replace(seen, exact=exact), layout)
    shaped.placement = shaped.placement.reset_index(drop=True)
    shaped.observations = shaped.observations.reset_index(drop=True)
    return shaped


def read_titles(path: Path, layout: Layout) -> dict[str, str]:
    """Each output's title, or "": of several, the first in the alphabet. No other column is read."""
    source = _open_observations(path, layout)
    roles = layout.roles_in(source.header, ("output", "title"))
    for role in ("output", "title"):
        if role not in roles and (role == "output" or role in layout.columns):
            raise XRayError(
                f"{source.place}: there is no column {shown(layout.columns.get(role, role))}. Its columns "
                f"are {listed(source.header)}. Name the right one with --column {role}=NAME."
            )
    text = source.read(list(dict.fromkeys(roles.values()))).drop_duplicates()
    titles = dict.fromkeys(text[roles["output"]], "")
    if "title" in roles:
        pairs = zip(text[roles["output"]], text[roles["title"]], strict=True)
        titles |= {output: title for output, title in sorted(pairs, reverse=True) if title}
    titles.pop("", None)
    return titles


def read_input_names(path: Path, layout: Layout) -> list[str]:
    """The inputs of a folder's placement, without the accounts that hold them."""
    if not path.is_dir() or not _files(path, "placement"):
        return []
    source = _open(_only_file(path, "placement"), layout, "input")
    name = layout.roles_in(source.header, ["input"]).get("input")
    return sorted(set(source.read([name])[name]) - {""}) if name else []


def _open_observations(path: Path, layout: Layout) -> Source:
    return _open(_only_file(path, "observations") if path.is_dir() else path, layout, "output")


def _open(file: Path, layout: Layout, role: str) -> Source:
    own = [layout.columns[name] for name in ("account", role) if name in layout.columns]
    source = open_source(file, {"account", role, *own, *layout.factors, *layout.means, layout.text or role})
    return source.with_joined(layout.columns.values())


def _files(folder: Path, stem: str) -> list[Path]:
    try:
        files = sorted(path for path in folder.iterdir() if path.name.lower() in [stem + s for s in SUFFIXES])
    except OSError as error:
        raise XRayError(
            f"Cannot open the folder {folder}: {error.strerror or error}. "
            "Name the folder that holds placement.csv and observations.csv."
        ) from None
    # A collector's raw JSON Lines often lie beside the table that was made from them.
    return [path for path in files if path.suffix.lower() in (".csv", ".tsv", ".xlsx")] or files


def _only_file(folder: Path, stem: str) -> Path:
    files = _files(folder, stem)
    if not files:
        raise XRayError(
            f"{folder} has no {stem}.csv. Put it there, as .csv, .tsv, .xlsx, .jsonl or .parquet."
            + " If a column of the observations holds the treatment, name it with --factor."
            * (stem == "placement")
        )
    if len(files) > 1:
        names = " and ".join(path.name for path in files)
        raise XRayError(f"{folder} holds {names}, and either could be meant. Keep only one there.")
    return files[0]


def _with_one_price(seen: Fit, layout: Layout) -> Fit:
    roles = dict(seen.roles)
    if (price := roles.pop("price", None)) and ("value" not in roles or "price" in layout.columns):
        roles["value"] = price
    return replace(seen, roles=roles)


def _read(fit: Fit, later: Sequence[str]) -> Part:
    source = fit.source
    text = source.read(fit.used, [name for role, name in fit.roles.items() if role in _NUMERIC])
    if text.empty:
        raise XRayError(f"{source.place}: there is a header but no rows. Fill it in, or export it again.")
    frame = pd.DataFrame(
        {role: text[name] for role, name in fit.roles.items() if role not in later}, copy=False
    )
    empty = "the account is empty. Fill it in, or remove the row."
    meanings.check(source, frame["account"], lambda cell: None if cell else empty)
    for role in frame.columns:
        if role in _IDS:
            meanings.check(source, frame[role], spoilt)
        elif role in _CONVERTED:
            frame[role] = meanings.plain(source, frame[role], role)
    return Part(fit, text, frame)


def _placed(fit: Fit) -> Part:
    placed = _read(fit, later=SHAPED)
    _refuse_totals(placed)
    if "block" in (frame := placed.frame):
        blocks = per_account(fit.source, frame["account"], frame["block"], "block")
        frame["block"] = pd.Categorical([blocks.get(name, "") for name in frame["account"]])
    return placed


def _refuse_totals(part: Part) -> None:
    accounts = part.column("account")
    last, others = accounts.iloc[-1], part.text.iloc[-1].drop(part.fit.roles["account"])
    if problem := totals(last, others):
        raise part.fit.source.error_at(accounts == last, problem)


def _check_references(seen: Part, placement: pd.DataFrame, other: str) -> None:
    accounts, inputs = (set(placement.get(name, ())) for name in ("account", "input"))
    like_account, like_input = (
        {_loosely(name): name for name in sorted(names)} for names in (accounts, inputs)
    )

    def unknown_account(cell: str) -> str | None:
        if cell in accounts:
            return None
        near = like_account.get(_loosely(cell))
        remedy = (
            f"Ids must match exactly: is it {shown(near)}?" if near else "Add it there, or remove its rows."
        )
        return f"account {shown(cell)} is not in {other}. {remedy}"

    def misspelt_context(cell: str) -> str | None:
        if not cell or cell in inputs or not (near := like_input.get(_loosely(cell))):
            return None
        return (
            f"context {shown(cell)} is not an input in {other}. Ids must match exactly: is it {shown(near)}?"
        )

    meanings.check(seen.fit.source, seen.frame["account"], unknown_account)
    if "context" in seen.frame:
        meanings.check(seen.fit.source, seen.frame["context"], misspelt_context)


def _loosely(name: str) -> str:
    """An id without what typing and spreadsheets change: case, spaces, width, a full stop, leading zeros."""
    return re.sub(r"^0+|\s|\.0*$", "", unicodedata.normalize("NFKC", name).casefold())
