"""A result's tables as CSV files."""

from __future__ import annotations

import json
from collections.abc import Sequence
from pathlib import Path

from xray_core.analysis.result_rows import Row
from xray_core.files.writing import write_csv

_COLUMNS = {
    "findings": "output title kind verdict confirmed rule_text rule probability p_value q_value "
    "seen_with accounts_with seen_without accounts_without shown_with shown_without alternatives note window",
    "prices": "output title currency confirmed rule_text rule effect low high p_value q_value "
    "price_with accounts_with price_without accounts_without window",
    "deletion": "output title verdict rule_text rule seen_kept accounts_kept seen_removed accounts_removed "
    "seen_never accounts_never p_persists q_persists p_dropped q_dropped",
}


def export_results(document: Row, out: Path) -> None:
    """Each row names its source, so that a sandbox's findings cannot pass for real ones once copied."""
    for table, names in _COLUMNS.items():
        if table in document:
            columns = names.split()
            rows = ([*_cells(row, columns), document["source"]] for row in document[table])
            write_csv(out / f"{table}.csv", [*columns, "source"], rows)


def _cells(row: Row, columns: Sequence[str]) -> list[object]:
    spelt = {
        "rule": json.dumps(row["rule"], ensure_ascii=False),
        "confirmed": "true" if row.get("confirmed") else "false",
        "alternatives": "; ".join(other["rule_text"] for other in row.get("alternatives", ())),
    }
    return [spelt[name] if name in spelt else row[name] for name in columns]
