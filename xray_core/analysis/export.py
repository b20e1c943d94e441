"""Write a study as the two CSV files that `xray analyze` and other tools read."""

from __future__ import annotations

from pathlib import Path

import pandas as pd

from xray_core.analysis.dataset import Dataset
from xray_core.files.writing import write_csv
from xray_core.study.store import Study


def export_tables(study: Study, dataset: Dataset, out: Path) -> None:
    """The two files cannot say when an input arrived, so they hold the rounds since the last one did."""
    window = dataset.windows[-1]
    placement, seen = window.placement, window.observations
    write_csv(out / "placement.csv", list(placement.columns), placement.itertuples(index=False))
    table = pd.DataFrame(
        {
            **{name: seen[name] for name in ("account", "output", "context", "count")},
            "value": seen["price"].map("{:.4f}".format, na_action="ignore").fillna(""),
            "currency": seen["currency"].astype(object).fillna(""),
            "time": seen["time"].dt.strftime("%Y-%m-%dT%H:%M:%SZ"),
            "round": seen["round"],
        }
    )
    if not study.config.live:  # a sandbox's only clock is the round
        table = table.drop(columns="time")
    write_csv(out / "observations.csv", list(table.columns), table.itertuples(index=False))
    inputs = [(key, dataset.input_titles[key], unit) for unit, keys in dataset.units.items() for key in keys]
    write_csv(out / "inputs.csv", ["input", "title", "placed_as"], inputs)
    actions = study.db.execute(
        """SELECT strftime('%Y-%m-%dT%H:%M:%SZ', time, 'unixepoch'),
        run, account, kind, target, outcome, detail FROM actions ORDER BY id"""
    )
    write_csv(out / "actions.csv", ["time", "run", "account", "kind", "target", "outcome", "detail"], actions)
