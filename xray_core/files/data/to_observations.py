"""From a person's own columns to the placement and observations that XRay analyses."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from xray_core.errors import XRayError
from xray_core.files.cells import meanings
from xray_core.files.cells.lookalikes import in_one_spelling, is_worded, lookalikes
from xray_core.files.data import placements
from xray_core.files.data.column_matching import Fit, uses_of_the_unused
from xray_core.files.data.column_roles import Layout, number_name, text_name
from xray_core.files.tables.columns import recode
from xray_core.files.tables.sources import as_text
from xray_core.files.tables.table_reader import shown

# These are read here. The other roles are the caller's, since a file's text and a frame's types differ.
SHAPED = ("rank", "query", "cluster")


@dataclass(frozen=True)
class Part:
    fit: Fit
    text: pd.DataFrame  # under the table's own names: the account, and whatever is read here
    frame: pd.DataFrame  # under XRay's names: the roles that the caller has read
    exact: Collection[str] = ()  # the columns that XRay wrote itself, in which there is no slip of typing
    notes: list[str] = field(default_factory=list)

    def column(self, role: str) -> pd.Series[str]:
        return self.text[self.fit.roles[role]]

    def tidied(self, name: str, values: pd.Categorical) -> pd.Categorical:
        """With one spelling of each value."""
        if name in self.exact:
            return values
        values, notes = in_one_spelling(values, name)
        self.notes.extend(notes)
        return values

    def per_account(self, name: str, column: str) -> placements.ByAccount:
        given = self.text[column]
        cells = _cells(given) if name == "block" else meanings.kinds(given)
        values = pd.Series(self.tidied(name, cells), index=given.index)
        return placements.per_account(self.fit.source, self.column("account"), values, name)


@dataclass
class Shaped:
    placement: pd.DataFrame
    observations: pd.DataFrame
    by: list[str] = field(default_factory=list)
    means: list[str] = field(default_factory=list)
    unused: dict[str, Layout] = field(default_factory=dict)  # each column, and what would use it
    notes: list[str] = field(default_factory=list)


def shape(placed: Part | None, seen: Part, layout: Layout) -> Shaped:
    for role in ("account", "input"):
        _refuse_lookalikes(placed or seen, role)
    shaped = Shaped(placed.frame if placed else _accounts(seen), seen.frame.copy(deep=False))
    shaped.unused = uses_of_the_unused(placed.fit if placed else None, seen.fit)
    _observe(shaped, seen, layout)
    parts = [part for part in (placed, seen) if part]
    _place(shaped, parts, layout)
    shaped.notes += [note for part in parts for note in part.notes]
    return shaped


def _refuse_lookalikes(part: Part, role: str) -> None:
    """Only the person knows whether "b1" and "B1" are one account, and either guess could mislead."""
    if role not in part.fit.roles or role in part.exact:
        return
    column = part.frame[role].dropna()
    column = column if isinstance(column.dtype, pd.CategoricalDtype) else column.astype(str)
    for first, second, *_ in lookalikes(dict.fromkeys(map(str, column.unique()))):
        if role == "account" or (is_worded(first) and is_worded(second)):
            raise part.fit.source.error_at(
                column == second,
                f"{role} {shown(second)} differs from {shown(first)} above only in capitals or spacing. "
                f"If they are one {role}, spell them alike. If they are two, rename one.",
            )


def _cells(column: pd.Series) -> pd.Categorical:
    return pd.Categorical(column)


def _accounts(seen: Part) -> pd.DataFrame:
    names = seen.column("account").drop_duplicates().tolist()
    placement = pd.DataFrame({"account": pd.Categorical(names)})
    if "block" in seen.fit.roles:
        blocks = seen.per_account("block", seen.fit.roles["block"])
        placement["block"] = pd.Categorical([blocks.get(name, "") for name in names])
    return placement


def _observe(shaped: Shaped, seen: Part, layout: Layout) -> None:
    table, fit = shaped.observations, seen.fit
    if "output" not in table:
        table["output"] = recode(np.zeros(len(table), np.int8), [""])
    if "round" in fit.roles and "round" not in table:
        table["round"], notes = meanings.rounds(
            fit.source, seen.column("round"), scheduled="from_round" in shaped.placement
        )
        shaped.notes += notes
    if "query" in fit.roles:
        table["query"] = seen.tidied("query", _cells(seen.column("query")))
    if "rank" in fit.roles:
        with _unless_unfit("rank", shaped, layout):
            table["rank"], notes = meanings.ranks(fit.source, seen.column("rank"))
            shaped.notes += notes
    for name, column in fit.by.items():
        table[text_name(name)] = seen.tidied(name, meanings.kinds(seen.text[column]))
        shaped.by.append(text_name(name))
    for name, column in fit.means.items():
        if name != "rank" or name not in table:
            table[number_name(name)] = meanings.measures(fit.source, seen.text[column], column)
        shaped.means.append(number_name(name))
    if fit.texts:
        _observe_text(table, seen)


def _observe_text(table: pd.DataFrame, seen: Part) -> None:
    source, columns = seen.fit.source, seen.fit.texts
    blank = recode(np.zeros(len(table), np.int8), [""])
    table["text"] = _cells(seen.text[columns["text"]])
    question = _cells(seen.text[columns["question"]]) if "question" in columns else blank
    table["question"] = seen.tidied("question", question)
    if not (worded := (table["text"] != "").to_numpy()).any() and "question" not in seen.exact:
        raise XRayError(
            f"{source.place}: the column {shown(columns['text'])} is empty throughout. "
            "Give --text the column that holds the answers."
        )
    outputs = as_text(table["output"])
    if "question" not in seen.exact and _only_name_the_text(outputs[worded], table[worded]):
        table["output"] = recode(np.where(worded, -1, outputs.codes), [*outputs.categories, ""])


def _only_name_the_text(outputs: pd.Categorical, rows: pd.DataFrame) -> bool:
    """An answer's own id, its wording or its question is no output that could be shown more, or less."""
    names, questions = np.asarray(outputs, dtype=object), rows["question"].to_numpy()
    pairs = len(set(zip(names, questions, strict=True)))
    one_for_each_question = pairs == len(set(names)) == len(set(questions))
    return one_for_each_question or len(set(names)) == len(names) or bool((rows["text"] == names).all())


def _place(shaped: Shaped, parts: list[Part], layout: Layout) -> None:
    accounts = pd.Series(as_text(shaped.placement["account"]))
    if "block" in shaped.placement:
        given = as_text(shaped.placement["block"])
        if (blocks := parts[0].tidied("block", given)) is not given:
            shaped.placement = shaped.placement.assign(block=blocks)
    if part := next((part for part in parts if "cluster" in part.fit.roles), None):
        with _unless_unfit("cluster", shaped, layout):
            if clusters := part.per_account("cluster", part.fit.roles["cluster"]):
                shaped.placement = shaped.placement.assign(cluster=placements.clusters_of(accounts, clusters))
    found = {name: part.per_account(name, own) for part in parts for name, own in part.fit.factors.items()}
    if factors := {name: found[name] for name in layout.factors}:
        shaped.notes += placements.about_gaps(factors, accounts.nunique())
        shaped.placement = placements.with_factors(shaped.placement, factors, accounts)


@contextmanager
def _unless_unfit(role: str, shaped: Shaped, layout: Layout) -> Iterator[None]:
    """A column may have this name by chance. Unless the person pointed to it, it stops no analysis."""
    try:
        yield
    except XRayError:
        if role in layout.columns:
            raise
        # The error names paths and accounts, and notes are published.
        why = "an account has several" if role == "cluster" else "not every cell is a position"
        shaped.notes.append(
            f"The column {role!r} was not used as the {role}: {why}. "
            f"With --column {role}={role}, XRay names the row."
        )
