"""Turn what each look found into the result's rows, one for each output and one for each price."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd

from xray_core.analysis.dataset import Dataset
from xray_core.analysis.naming import Naming
from xray_core.analysis.window import WindowResult

Row = dict[str, Any]  # of the result's JSON

CLAIMS = ("targeted", "suppressed")
_NAMED = ("against", "rule_text", "against_text", "same_accounts")


def finding_rows(looks: Sequence[WindowResult], dataset: Dataset) -> list[Row]:
    rows = _merged(looks, dataset, lambda look: _records(look.findings))
    # A study's inputs are in its tables for their prices, and count as shown only before they were inputs.
    inputs = dataset.record.titles
    rows = [row for row in rows if row["output"] not in inputs or row["shown_with"] + row["shown_without"]]
    rows.sort(key=lambda r: (not r["confirmed"], r["verdict"] not in CLAIMS, r["p_value"], r["output"]))
    return rows


def price_rows(looks: Sequence[WindowResult], dataset: Dataset) -> list[Row]:
    rows = _merged(looks, dataset, lambda look: look.prices)
    return sorted(
        rows, key=lambda row: (not row["confirmed"], not row["held_back"], row["p_value"], row["output"])
    )


def effect_rows(looks: Sequence[WindowResult], dataset: Dataset) -> list[Row]:
    """For each question, the latest look that confirmed it, or else the latest that asked it."""
    best: dict[tuple[object, ...], Row] = {}
    for window, look in enumerate(looks):
        naming = Naming(dataset, look.tables)
        for row in look.effects.rows:
            named = naming.described([[row["input"]]])
            key = frozenset([row["input"], named["against"]]), row["measure"], row["column"], row["value"]
            if key not in best or row["confirmed"] or not best[key]["confirmed"]:
                title = dataset.outputs.get(row["value"], ("",))[0] if row["measure"] == "rank" else ""
                best[key] = (
                    row
                    | {name: named[name] for name in _NAMED}
                    | {"title": title or row["value"], "window": window, "stepped": look.tables.stepped}
                )
    return sorted(
        best.values(),
        key=lambda row: (not row["confirmed"], not row["held_back"], row["q_value"], row["p_value"]),
    )


def current(looks: Sequence[WindowResult]) -> list[int]:
    """The positions of the looks that no later one repeats with more rounds."""
    return sorted({look.window.part: position for position, look in enumerate(looks)}.values())


def standing(row: Row) -> str:
    if row["confirmed"]:
        return "confirmed"
    return "likely" if row["verdict"] in CLAIMS else str(row["verdict"])


def counts(findings: Sequence[Row], prices: Sequence[Row], effects: Sequence[Row]) -> dict[str, int]:
    """The tallies that every form of the result gives. The first four add up to the outputs."""
    standings = [standing(row) for row in findings]
    return {
        **{name: standings.count(name) for name in ("confirmed", "likely", "untargeted", "unknown")},
        "held_back": sum(row["held_back"] for row in findings),
        "prices_confirmed": sum(row["confirmed"] for row in prices),
        "prices_held_back": sum(row["held_back"] for row in prices),
        "prices_varied": sum(
            bool(row["rule"]) and not (row["confirmed"] or row["held_back"]) for row in prices
        ),
        "prices_same": sum(not row["rule"] for row in prices),
        "effects_confirmed": sum(row["confirmed"] for row in effects),
        "effects_held_back": sum(row["held_back"] for row in effects),
    }


def _merged(
    looks: Sequence[WindowResult], dataset: Dataset, rows_of: Callable[[WindowResult], list[Row]]
) -> list[Row]:
    """For each output, the latest look that confirmed it or else has a lead. Each look has paid its share."""

    def strength(row: Row) -> tuple[bool, bool, bool, int]:
        claims = row["held_back"] or (bool(row["rule"]) and row["window"] in latest)
        return row["confirmed"], bool(row["proven"]), claims, row["window"]

    def way(row: Row) -> tuple[bool, bool]:
        return looks[row["window"]].window.part[1:]

    latest, best = current(looks), dict[tuple[str, str | None], Row]()
    causes: dict[tuple[str, str | None], dict[tuple[bool, bool], Row]] = {}  # by the way of giving inputs
    for window, look in enumerate(looks):
        for row in rows_of(look):
            row.update(window=window, stepped=look.tables.stepped)
            key = row["output"], row.get("currency")
            if key not in best or strength(row) > strength(best[key]):
                best[key] = row
            if row["confirmed"] and row.get("causes"):
                causes.setdefault(key, {})[way(row)] = row
    namings = [Naming(dataset, look.tables) for look in looks]
    for row in best.values():
        naming = namings[row["window"]]
        title, kind = dataset.outputs.get(row["output"], ("", None))
        row.update(naming.described(row["rule"]), title=title or row["output"], kind=kind)
        row.update(unit_proven=row["proven"], proven=naming.own(row["proven"]))
        if "causes" in row:
            others = [
                each
                for each in causes.get((row["output"], row["currency"]), {}).values()
                if way(each) != way(row)
            ]
            row["causes"] = [
                cause | namings[each["window"]].described(cause["rule"]) | {"stepped": each["stepped"]}
                for each in (row, *others)
                for cause in each["causes"]
            ]
        if row.get("alternatives"):
            row["alternatives"] = [naming.alternative(rule) for rule in row["alternatives"]]
    return list(best.values())


def _records(table: pd.DataFrame) -> list[Row]:
    names = list(map(str, table.columns))
    columns = [
        (column.astype(object).where(column.notna(), None) if column.hasnans else column).tolist()
        for _, column in table.items()
    ]
    return [dict(zip(names, values, strict=True)) for values in zip(*columns, strict=True)]
