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


def current(looks: Sequence[WindowResult]) -> list[int]:
    """The positions of the looks that no later one repeats with more rounds."""
    return sorted({look.window.period: position for position, look in enumerate(looks)}.values())


def standing(row: Row) -> str:
    if row["confirmed"]:
        return "confirmed"
    return "likely" if row["verdict"] in CLAIMS else str(row["verdict"])


def counts(findings: Sequence[Row], prices: Sequence[Row]) -> dict[str, int]:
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
    }


def _merged(
    looks: Sequence[WindowResult], dataset: Dataset, rows_of: Callable[[WindowResult], list[Row]]
) -> list[Row]:
    """For each output, the latest look that confirmed it or else has a lead. Each look has paid its share."""

    def strength(row: Row) -> tuple[bool, bool, bool, int]:
        claims = row["held_back"] or (bool(row["rule"]) and row["window"] in latest)
        return row["confirmed"], bool(row["proven"]), claims, row["window"]

    latest, best = current(looks), dict[tuple[str, str | None], Row]()
    for window, look in enumerate(looks):
        for row in rows_of(look):
            row["window"] = window
            key = row["output"], row.get("currency")
            if key not in best or strength(row) > strength(best[key]):
                best[key] = row
    namings = [Naming(dataset, look.tables) for look in looks]
    for row in best.values():
        naming = namings[row["window"]]
        title, kind = dataset.outputs.get(row["output"], ("", None))
        row.update(naming.described(row["rule"]), title=title or row["output"], kind=kind)
        row.update(unit_proven=row["proven"], proven=naming.own(row["proven"]))
        for cause in row.get("causes", ()):
            cause.update(naming.described(cause["rule"]))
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
