"""A study as a placement, observations and a record of its design."""

from __future__ import annotations

import json
from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from xray_core.analysis.data import collection_notes
from xray_core.analysis.data.dataset import Dataset
from xray_core.analysis.data.design_file import DesignRecord
from xray_core.analysis.data.like_for_like import about_fees, like_for_like
from xray_core.analysis.data.when_to_test import equal_visits, scheduled_looks, stepped_looks
from xray_core.commands import quoted
from xray_core.errors import XRayError
from xray_core.files.data.column_roles import TEXT_COLUMNS, text_name
from xray_core.files.tables.columns import recode
from xray_core.files.tables.table_reader import clean, column_name
from xray_core.files.writing import without_controls
from xray_core.study.records import Phase
from xray_core.study.store import Study
from xray_core.study.visits import whole_visits


def from_study(study: Study) -> Dataset:
    config, visits = study.config, whole_visits(study, "audit")
    stretches = study.stretches()
    if config.stepped:
        looks, lack = stepped_looks(visits, {each.last for each in stretches}), "fewer than two rounds"
    else:
        looks = scheduled_looks(visits, _growth(study, visits), config.rounds)
        lack = "no round that two accounts completed"
    if not looks:
        remedy = (
            "A day counts once it has ended, if people shared on it and the campaign's server has run since."
            if config.people
            else f"`xray status {quoted(study.folder)}` says why; repeat the `xray run` command to go on."
        )
        raise XRayError(f"{study.folder} has {lack}, so there is nothing to analyse. {remedy}")
    used = {
        visits[n][account]
        for look in looks
        for n in look.rounds
        for account in look.accounts
        if account in visits[n]
    }
    seen, attributes = _described(study, observations(study, used))
    outputs = {key: (title, kind) for key, title, kind in study.rows("SELECT id, title, kind FROM outputs")}
    products = {key: title or key for key, (title, kind) in outputs.items() if kind == "product"}
    seen, about_products = like_for_like(seen, products)
    levels = [f"{name}={level}" for name, each in config.factors.items() for level in each]
    habits = study.inputs() if study.setting("habits") else {}
    record = DesignRecord(
        seed=config.seed,
        algorithm=config.algorithm,
        looks=looks,
        units=study.units() | {level: [level] for level in levels},
        titles=dict(study.rows("SELECT id, title FROM inputs")) | dict.fromkeys(levels, ""),
        factors=config.factors,
        stretches=stretches,
        attributes=attributes,
        input_verb=config.input_verb,
        has_text=keeps_text(study),
        habits={key: clean(item.fields.get("topic", "")) for key, item in habits.items()},
        output_noun=study.setting("output_noun", "item"),
        registration=study.setting("registration", ""),
        notes=[*about_products, *about_fees(seen, outputs), *collection_notes.notes(study, looks)],
    )
    arrived = {key for keys in study.cells("arrival", "done").values() for key in keys}
    lost = [unit for unit, members in study.units().items() if arrived.isdisjoint(members)]
    return Dataset(_placement(study), seen, record, outputs, timeless=not config.live, never_arrived=lost)


def phase_observations(study: Study, phase: Phase) -> pd.DataFrame:
    visits = whole_visits(study, phase)
    rounds, accounts = equal_visits(visits)
    seen = observations(study, [visits[number][account] for number in rounds for account in accounts])
    return _described(study, seen)[0]


def observations(study: Study, visits: Collection[int]) -> pd.DataFrame:
    """A row for each output on each page, and one with no output for a page that showed none."""
    pages = pd.read_sql(
        """SELECT pages.id AS page, visit, account, round, coalesce(unit, context) AS context, pages.time
        FROM pages JOIN visits ON visit = visits.id LEFT JOIN inputs ON context = inputs.id""",
        study.db,
    )
    pages = pages[pages["visit"].isin(visits)].astype({"account": "category", "context": "category"})
    pages["time"] = pd.to_datetime(pages["time"].astype(float).round(), unit="s")
    # The same page of a visit shows the same kind of list in every account, whatever its address.
    place = pages.sort_values("page").groupby(["visit", pages["context"].cat.codes]).cumcount()
    pages["query"] = ("page " + (place + 1).astype(str)).astype("category")
    rows = study.db.execute(
        """SELECT page, output, shown, coalesce(price + 0.0, -1), coalesce(position, 0),
        coalesce(description, 0),
        coalesce(currency, '') FROM observations"""
    )
    columns = [
        ("page", "i8"),
        ("output", "i4"),
        ("count", "i4"),
        ("price", "f8"),
        ("rank", "i4"),
        ("description", "i4"),
        ("currency", "S3"),
    ]
    seen = np.fromiter(rows, dtype=columns)
    currencies, codes = np.unique(seen["currency"], return_inverse=True)
    sightings = pd.DataFrame({name: seen[name] for name, _ in columns[:-1]})
    sightings["currency"] = pd.Categorical.from_codes(codes, pd.Index(currencies.astype(str)))
    table = pages.merge(sightings, on="page", how="left")
    if has_text := keeps_text(study):
        table = _with_texts(study, table)
    names = sorted(study.rows("SELECT id, number FROM outputs WHERE id != ''"))
    code_of = pd.Series({number: code for code, (_, number) in enumerate(names, 1)}, dtype=float)
    output_codes = table["output"].map(code_of).fillna(0).astype(int)
    table["output"] = pd.Categorical.from_codes(output_codes, pd.Index(["", *(name for name, _ in names)]))
    # An input echoed back is no finding, though its price may be one.
    arrived = table["output"].map(dict(study.rows("SELECT id, first_round FROM inputs"))).astype(float)
    echoed = table["round"].clip(lower=1) >= arrived
    table["count"] = table["count"].fillna(0).where(~echoed, 0).astype(int)
    table["price"] = table["price"].where(table["price"] >= 0)
    # An order that does not depend on which account reported first keeps every sum the same to the last bit.
    table = table.sort_values(["round", "account", "page", "output"], ignore_index=True)
    return table[
        [
            "account",
            "output",
            "context",
            "count",
            "price",
            "currency",
            "time",
            "round",
            "page",
            "rank",
            "query",
            "description",
            *TEXT_COLUMNS * has_text,
        ]
    ]


def keeps_text(study: Study) -> bool:
    return bool(study.value("SELECT 1 FROM texts LIMIT 1"))


def _with_texts(study: Study, table: pd.DataFrame) -> pd.DataFrame:
    """An answer is compared by what it says. It is no output that could be shown more, or less."""
    said = pd.read_sql("SELECT page, output, question, text FROM texts", study.db)
    table = table.merge(said.astype({"output": table["output"].dtype}), on=["page", "output"], how="left")
    for name in TEXT_COLUMNS:
        codes, cells = pd.factorize(table[name])
        table[name] = recode(codes, [*(clean(without_controls(cell)) for cell in cells), ""])
    is_answer = table["question"] != ""
    return table.assign(**{name: table[name].mask(is_answer) for name in ("output", "count")})


def _described(study: Study, seen: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """The observations with a column for each attribute.

    A study from before positions were kept has no ranks.
    """
    said = {number: json.loads(text) for number, text in study.rows("SELECT * FROM descriptions")}
    numbers = seen.pop("description").fillna(0).astype(int).to_numpy()
    names = sorted({name for each in said.values() for name in each})
    columns = {
        text_name(column_name(name)): recode(
            numbers, [clean(said.get(n, {}).get(name, "")) for n in range(max(said) + 1)]
        )
        for name in names
    }
    columns = {name + " (attribute)" * (name in seen): column for name, column in columns.items()}
    seen = seen.assign(rank=seen["rank"].where(seen["rank"] > 0).astype(float), **columns)
    return seen if seen["rank"].notna().any() else seen.drop(columns=["rank", "query"]), list(columns)


def _growth(study: Study, visits: Mapping[int, Collection[str]]) -> set[int]:
    """The rounds in which new inputs, or a new block of accounts, first took part."""
    block_of = {account.name: account.block for account in study.accounts()}
    joined = {block_of[name]: number for number in sorted(visits, reverse=True) for name in visits[number]}
    return {*joined.values(), *(start for (start,) in study.rows("SELECT DISTINCT first_round FROM inputs"))}


def _placement(study: Study) -> pd.DataFrame:
    placement = pd.read_sql(
        """SELECT DISTINCT name AS account, coalesce(unit, '') AS input, block,
            coalesce(first_round, 1) AS from_round
        FROM accounts LEFT JOIN (
            SELECT account, unit, coalesce(from_round, first_round) AS first_round
            FROM placement JOIN inputs ON input = id WHERE arrival = 'done' OR from_round NOT NULL
            UNION SELECT name, key || '=' || value, 1 FROM accounts, json_each(levels)
        ) ON account = name WHERE NOT scout ORDER BY 1, 2""",
        study.db,
    )
    return (
        placement
        if study.config.stepped or (placement["from_round"] > 1).any()
        else placement.drop(columns="from_round")
    )
