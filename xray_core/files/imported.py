"""A folder with placement and observations tables, collected by XRay or by anything else."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from xray_core.errors import XRayError
from xray_core.files.tables import Table, open_table, shown, spoilt, totals
from xray_core.files.text import MB

if TYPE_CHECKING:
    import pandas as pd

TABLE_LIMIT = 2000 * MB
_SUFFIXES = (".csv", ".tsv", ".xlsx")
_OPTIONAL = ("context", "count", "value", "price", "time", "round", "currency", "title", "kind")
_IDS = ("account", "input", "block", "output", "context")


def holds_tables(folder: Path) -> bool:
    """Whether the folder has either table. If it lacks the other, `read_folder` says so."""
    return folder.is_dir() and bool(_files(folder, "placement") or _files(folder, "observations"))


def read_folder(folder: Path) -> tuple[pd.DataFrame, pd.DataFrame, list[str]]:
    """The placement, the observations, and the names of the columns that were not read.

    Optional columns that a file lacks stay absent. Ids, `value` and `currency` are categoricals of text,
    with "" for an empty cell. `count`, `round` and `from_round` are integers. `time` is in UTC, without a
    zone, and NaT where empty. A column named `price` is read as `value`.
    """
    placement_path, observations_path = _only_file(folder, "placement"), _only_file(folder, "observations")
    table, placement = _read(placement_path, ("account", "input"), ("block", "from_round"))
    unused = [name for name in table.header if name and name not in placement]
    _refuse_totals(table, placement)
    if "block" in placement:
        _settle_blocks(table, placement)
    _convert(table, placement)
    table, observations = _read(observations_path, ("account", "output"), _OPTIONAL)
    if "value" in observations:
        observations = observations.drop(columns="price", errors="ignore")
    unused += [name for name in table.header if name and name not in observations]
    observations = observations.rename(columns={"price": "value"})
    _check_references(table, observations, placement, placement_path.name)
    _convert(table, observations)
    return placement.reset_index(drop=True), observations.reset_index(drop=True), unused


def _files(folder: Path, stem: str) -> list[Path]:
    try:
        return sorted(
            path for path in folder.iterdir() if path.name.lower() in [stem + end for end in _SUFFIXES]
        )
    except OSError as error:
        raise XRayError(
            f"Cannot open the folder {folder}: {error.strerror or error}. "
            "Name the folder that holds placement.csv and observations.csv."
        ) from None


def _only_file(folder: Path, stem: str) -> Path:
    files = _files(folder, stem)
    if not files:
        raise XRayError(f"{folder} has no {stem}.csv. Put it there, as .csv, .tsv or .xlsx.")
    if len(files) > 1:
        names = " and ".join(path.name for path in files)
        raise XRayError(f"{folder} holds {names}, and either could be meant. Keep only one there.")
    return files[0]


def _read(path: Path, required: tuple[str, ...], optional: tuple[str, ...]) -> tuple[Table, pd.DataFrame]:
    from xray_core.files.columns import read_columns

    table = open_table(path, required, optional, TABLE_LIMIT)
    frame = read_columns(table, required + optional)
    if frame.empty:
        raise XRayError(f"{path} has a header but no rows. Fill it in, or export it again.")
    _check(
        table,
        frame["account"],
        lambda cell: None if cell else "the account is empty. Fill it in, or remove the row.",
    )
    for name in _IDS:
        if name in frame:
            _check(table, frame[name], spoilt)
    return table, frame


def _check(table: Table, column: pd.Series[str], problem_with: Callable[[str], str | None]) -> None:
    from xray_core.files.columns import error_at

    for cell in column.cat.categories.tolist():
        if problem := problem_with(cell):
            raise error_at(table, column == cell, problem)


def _refuse_totals(table: Table, placement: pd.DataFrame) -> None:
    account, *others = placement.iloc[-1]
    if problem := totals(account, others):
        _check(table, placement["account"], lambda cell: problem if cell == account else None)


def _settle_blocks(table: Table, placement: pd.DataFrame) -> None:
    """Give each account one block. It may be written on just one of the account's rows."""
    from xray_core.files.columns import error_at

    block = placement["block"]
    first = block.where(block != "").groupby(placement["account"], observed=True).transform("first")
    first = first.where(first.notna(), block)
    if (clash := (block != "") & (block != first)).any():
        row = clash.index[clash][0]
        raise error_at(
            table,
            clash,
            f"account {shown(placement['account'][row])} is in block {shown(block[row])} here, "
            f"but in {shown(first[row])} above. Give each account one block.",
        )
    placement["block"] = first.cat.remove_unused_categories()


def _check_references(table: Table, observations: pd.DataFrame, placement: pd.DataFrame, other: str) -> None:
    accounts, inputs = (set(placement[name].cat.categories) for name in ("account", "input"))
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

    _check(table, observations["account"], unknown_account)
    if "context" in observations:
        _check(table, observations["context"], misspelt_context)


def _loosely(name: str) -> str:
    """An id without what typing and spreadsheets change: case, width, a full stop, leading zeros."""
    return re.sub(r"^0+|\.0*$", "", unicodedata.normalize("NFKC", name).casefold())


def _convert(table: Table, observations: pd.DataFrame) -> None:
    import numpy as np

    from xray_core.files.columns import BadCell, error_at, recode
    from xray_core.files.numbers import plain_values, whole_numbers
    from xray_core.files.times import read_times

    point_is_usual = table.separator == ","
    for name in ("count", "round", "from_round", "value", "currency", "time"):
        if name not in observations:
            continue
        column = observations[name]
        cells, codes = column.cat.categories.tolist(), column.cat.codes.to_numpy()
        try:
            if name == "time":
                observations[name] = read_times(cells)[codes]
            elif name == "value":
                observations[name] = recode(codes, plain_values(cells, point_is_usual))
            elif name == "currency":
                observations[name] = recode(codes, [cell.upper() for cell in cells])
            else:
                numbers = whole_numbers(cells, name, None if name == "round" else 1, point_is_usual)
                observations[name] = np.array(numbers, dtype=np.int64)[codes]
        except BadCell as bad:
            raise error_at(table, column == bad.cell, str(bad)) from None
