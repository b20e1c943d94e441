"""Guess what a table's columns are for. A guess is only ever printed, never acted on."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from difflib import get_close_matches

import pandas as pd

from xray_core.files.data.column_roles import Layout
from xray_core.files.tables.table_reader import column_name

# For each role, the words that people name it with, likeliest first.
_WORDS = {
    "account": "account bot puppet sockpuppet agent persona profile participant respondent user subject "
    "worker crawler session browser",
    "output": "output video asin item product ad advert hotel post tweet article url link result "
    "recommendation domain title headline name",
    "input": "input",
    "round": "round wave day iteration step",
    "rank": "rank position pos ranking order",
    "time": "time timestamp datetime date",
    "value": "value price cost fare",
    "query": "query keyword term search prompt",
    "title": "title headline",
}
_PLAIN_ENDINGS = {"id", "ids", "name", "no", "nr", "num", "number", "search", "result", "video", "ad", "item"}
_MOST_LEVELS = 12
_MOST_COLUMNS = 100
_WORDS_IN_PROSE = 15


def likely_layout(samples: Sequence[pd.DataFrame], given: Layout, needs_factors: bool) -> Layout | None:
    """What the person probably meant. The last sample is of the observations."""
    header, sample = [name for each in samples for name in each.columns], samples[-1]
    columns = {role: near for role, name in given.columns.items() if (near := _nearest(name, header))}
    factors, by, means = (
        [near for name in names if (near := name if name in columns else _nearest(name, header))]
        for names in (given.factors, given.by, given.means)
    )
    text = given.text and _nearest(given.text, header)
    for role in _WORDS:
        table = samples[0] if role == "input" else sample
        free = [name for name in table.columns if name not in (*columns.values(), *factors, *by, *means)]
        free = [name for name in free if name != text]
        if role == "input" and (needs_factors or factors):
            continue
        if role not in columns and role not in table and (name := _named_like(role, table[free])):
            columns[role] = name
    account = columns.get("account", "account")
    if account not in sample:
        return None
    if len(samples) > 1 and account not in samples[0] and "account" not in samples[0]:
        return None
    used = {account, *columns.values(), *factors, *by, *means, "output", "block", "cluster", "from_round"}
    if not factors and (needs_factors or columns.get("input", "input") not in samples[0]):
        accounts = samples[0][account if account in samples[0] else "account"]
        free = [name for name in samples[0].columns[:_MOST_COLUMNS] if name not in used]
        factors = [name for name in free if _is_factor(samples[0][name], accounts)]
        if not factors:
            return None
    if columns.get("output", "output") not in sample and not (means or text):
        free = [name for name in sample.columns[:_MOST_COLUMNS] if name not in (*used, *factors)]
        means = [name for name in free if _is_measure(sample[name])]
        text = next((name for name in free if _is_prose(sample[name])), None)
        if not (means or text):
            return None
    by = [name for name in by if name not in factors]
    if not text:
        columns.pop("question", None)
    return Layout(columns, factors, by, [name for name in means if name not in (*factors, *by)], text=text)


def use_of(name: str, sample: pd.DataFrame, account: str, filled: Collection[str]) -> Layout:
    """What would put an unused column of the observations to use. `filled` are the roles that have one."""
    if name not in sample:
        return Layout(by=[name])
    for role in ("round", "rank", "time", "value", "query", "title"):
        if role not in filled and role != name and _named_like(role, sample[[name]]):
            return Layout({role: name})
    if _is_prose(sample[name]):
        return Layout(text=name)
    if _is_factor(sample[name], sample[account]):
        return Layout(factors=[name])
    return Layout(means=[name]) if _is_measure(sample[name]) else Layout(by=[name])


def _nearest(name: str, header: Sequence[str]) -> str | None:
    own = {column_name(each): each for each in header}
    return next((own[near] for near in get_close_matches(name, own, 1, 0.7)), None)


def _named_like(role: str, sample: pd.DataFrame) -> str | None:
    words = _WORDS[role].split()
    fits = []
    for name in sample.columns[:_MOST_COLUMNS]:
        parts = re.findall(r"[a-z]+", re.sub(r"(?<=[a-z]{3})id$", " id", name.lower()))
        for at, word in enumerate(words):
            # "video_id" names a video, and "video_length" does not.
            named = word in parts and (parts[-1] in (word, "url") or {*parts} <= {word, *_PLAIN_ENDINGS})
            if named and (role != "rank" or _numbers(sample[name]) is not None):
                fits.append((at, "id" not in parts, len(parts), name))
    return min(fits)[-1] if fits else None


def _is_factor(column: pd.Series[str], accounts: pd.Series[str]) -> bool:
    filled = column[column != ""].groupby(accounts)
    # Accounts for which it is empty throughout may be the control group.
    levels = filled.first().nunique() + (filled.ngroups < accounts.nunique())
    return 2 <= levels <= min(_MOST_LEVELS, accounts.nunique() / 2) and bool((filled.nunique() <= 1).all())


def _is_prose(column: pd.Series[str]) -> bool:
    filled = column[column != ""]
    return bool(filled.nunique() > len(filled) / 2 and filled.str.count(" ").median() >= _WORDS_IN_PROSE)


def _is_measure(column: pd.Series[str]) -> bool:
    numbers = _numbers(column)
    return numbers is not None and (numbers.nunique() > _MOST_LEVELS or bool((numbers % 1 != 0).any()))


def _numbers(column: pd.Series[str]) -> pd.Series[float] | None:
    filled = column[~column.isin(["", "NA", "NaN", "nan"])]
    numbers = pd.to_numeric(filled.str.replace(",", "."), errors="coerce") if len(filled) else None
    return None if numbers is None or numbers.isna().any() else numbers
