"""Turn the engine's tables into the result's rows, with titles and with groups spelt out."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from xray_core.analysis.dataset import Dataset
from xray_core.analysis.window import WindowResult
from xray_core.engine.false_discoveries import FALSE_DISCOVERY_RATE, q_values

Row = dict[str, Any]  # of the result's JSON
Rule = Sequence[Sequence[str]]

CLAIMS = ("targeted", "suppressed")


def finding_rows(analyses: Sequence[WindowResult], dataset: Dataset) -> list[Row]:
    rows = _merged([analysis.findings for analysis in analyses], dataset)
    # A study's inputs are in its tables for their prices, and count as shown only before they were inputs.
    inputs = dataset.input_titles
    rows = [row for row in rows if row["output"] not in inputs or row["shown_with"] + row["shown_without"]]
    for row in rows:
        row["alternatives"] = [
            {"rule": spelt_out(rule, dataset), "rule_text": in_words(rule, dataset)}
            for rule in row["alternatives"]
        ]
    rows.sort(key=lambda r: (not r["confirmed"], r["verdict"] not in CLAIMS, r["p_value"], r["output"]))
    return rows


def price_rows(analyses: Sequence[WindowResult], dataset: Dataset) -> list[Row]:
    rows = _merged([analysis.prices for analysis in analyses], dataset)
    return sorted(rows, key=lambda row: (not row["confirmed"], row["p_value"], row["output"]))


def spelt_out(rule: Rule, dataset: Dataset) -> list[list[str]]:
    """A rule over units as a rule over inputs: a group stands for any of its members."""
    return [list(choice) for clause in rule for choice in product(*(dataset.units[unit] for unit in clause))]


def in_words(rule: Rule, dataset: Dataset) -> str:
    def named(unit: str) -> str:
        titles = [f"“{dataset.input_titles.get(member) or member}”" for member in dataset.units[unit]]
        return titles[0] if len(titles) == 1 else f"the group of {', '.join(titles)}"

    clauses = [" and ".join(map(named, clause)) for clause in rule]
    bracket = len(rule) > 1
    return " or ".join(
        f"({text})" if bracket and len(c) > 1 else text for c, text in zip(rule, clauses, strict=True)
    )


def _merged(tables: Sequence[pd.DataFrame], dataset: Dataset) -> list[Row]:
    rows = _best_of([_records(table, window) for window, table in enumerate(tables)])
    for row in rows:
        title, kind = dataset.outputs.get(row["output"], ("", None))
        units = row["rule"]
        row.update(title=title or row["output"], kind=kind, unit_rule=units, rule_text="")
        if units:
            row.update(rule=spelt_out(units, dataset), rule_text=in_words(units, dataset))
    return rows


def _records(table: pd.DataFrame, window: int) -> list[Row]:
    names = [*map(str, table.columns), "window"]
    columns = [
        (column.astype(object).where(column.notna(), None) if column.hasnans else column).tolist()
        for _, column in table.items()
    ]
    return [dict(zip(names, (*values, window), strict=True)) for values in zip(*columns, strict=True)]


def _best_of(windows: Sequence[list[Row]]) -> list[Row]:
    """For each output, the period with the strongest evidence, at the Bonferroni price of choosing it."""
    if len(windows) == 1:
        return windows[0]

    def strength(row: Row) -> tuple[bool, float, float]:
        return row.get("verdict", "targeted") in CLAIMS, -row["p_value"], row.get("probability", 0)

    best: dict[tuple[str, str | None], Row] = {}
    for row in (row for rows in windows for row in rows):
        key = row["output"], row.get("currency")
        best[key] = max(best.get(key, row), row, key=strength)
    rows = list(best.values())
    p_values = np.minimum(1, len(windows) * np.array([row["p_value"] for row in rows]))
    for row, p, q in zip(rows, p_values.tolist(), q_values(p_values).tolist(), strict=True):
        row.update(
            p_value=p, q_value=q, confirmed=q <= FALSE_DISCOVERY_RATE and row.get("verdict") != "untargeted"
        )
    return rows
