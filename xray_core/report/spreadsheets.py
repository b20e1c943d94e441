"""A result's tables as CSV files."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import astuple, fields
from pathlib import Path
from typing import Any

from xray_core.analysis.results.document import Row, as_document
from xray_core.analysis.results.result import Result
from xray_core.engine.stepped.learning import Point
from xray_core.files.writing import write_csv

_COLUMNS = {
    "findings": "output title kind verdict confirmed rule_text rule probability p_value q_value "
    "seen_with accounts_with seen_without accounts_without shown_with shown_without alternatives note window",
    "prices": "output title currency confirmed rule_text rule effect low high p_value q_value "
    "price_with accounts_with price_without accounts_without window",
    "effects": "measure input against column value title confirmed with without low high "
    "accounts_with accounts_without p_value q_value held_back note window",
    "deletion": "output title verdict rule_text rule seen_kept accounts_kept seen_removed accounts_removed "
    "seen_never accounts_never p_persists q_persists p_dropped q_dropped",
    "registered": "question input measure column value expected tested confirmed held_back "
    "with without low high accounts_with accounts_without p_value q_value note",
}
_AFTER_SOURCE = {  # so that the columns of earlier releases keep their places
    "findings": "proven against held_back",
    "prices": "proven against held_back note accounts_affected causes after_rounds for_rounds",
}
_LAST = {
    "findings": "side_effect",
    "prices": "side_effect follows gap",
    "effects": "side_effect plain_with plain_without unit_proven",
}
_CURVES = ["input", "topic", "confirmed", *(field.name for field in fields(Point)), "source"]
_STEPPED = ["visits_seen_with", "visits_with", "visits_seen_without", "visits_without"]


def export_results(result: Result, out: Path) -> None:
    """Each row names its source, so that a sandbox's findings cannot pass for real ones once copied."""
    document = as_document(result)
    document["prices"] = [row | row["spread"] for row in document["prices"]]
    if result.registered:
        document["registered"] = document["registered"]["questions"]
    for table, names in _COLUMNS.items():
        if table in document:
            columns, added = names.split(), _AFTER_SOURCE.get(table, "").split()
            added += _STEPPED * (table == "findings" and document["design"] == "stepped")
            added += _LAST.get(table, "").split()
            added += ["group", "words", "quotation"] * (table == "effects" and result.dataset.has_text)
            rows = (
                [*_cells(row, columns), document["source"], *_cells(row, added)] for row in document[table]
            )
            write_csv(out / f"{table}.csv", [*columns, "source", *added], rows)
    if result.curves:
        points = (
            (curve.input, curve.topic, json.dumps(curve.confirmed), *astuple(point), document["source"])
            for curve in result.curves
            for point in curve.points
        )
        write_csv(out / "curves.csv", _CURVES, points)


def _cells(row: Row, columns: Sequence[str]) -> list[object]:
    return [_cell(name, row.get(name)) for name in columns]


def _cell(name: str, value: Any) -> object:
    if name == "alternatives":
        return "; ".join(other["rule_text"] for other in value)
    if name == "causes":
        value = [
            {key: cause[key] for key in ("rule", "effect", "low", "high", "confirmed")} for cause in value
        ]
    return json.dumps(value, ensure_ascii=False) if isinstance(value, list | bool) else value
