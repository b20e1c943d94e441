"""Write a study as the CSV files that `xray analyze` and other tools read."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from xray_core.analysis.data.dataset import Dataset
from xray_core.analysis.data.design_file import write_record
from xray_core.analysis.data.split_by_design import Window, visits_of
from xray_core.analysis.data.tables import Tables
from xray_core.files.data.column_roles import TEXT_COLUMNS
from xray_core.files.writing import write_csv
from xray_core.study.store import Study


def export_tables(study: Study, dataset: Dataset, out: Path) -> None:
    placement, seen = dataset.placement, described_observations(dataset)
    write_record(out, dataset.record, placement)
    write_csv(out / "placement.csv", list(placement.columns), placement.itertuples(index=False))
    table = pd.DataFrame(
        {
            **{name: seen[name] for name in ("account", "output", "context", "count")},
            "value": seen["price"].map("{:.4f}".format, na_action="ignore").fillna(""),
            "currency": seen["currency"].astype(object).fillna(""),
            **({"time": seen["time"].dt.strftime("%Y-%m-%dT%H:%M:%SZ")} if "time" in seen else {}),
            **{name: seen[name] for name in ("round", "title", "kind")},
            **{
                name: seen[name].map("{:.0f}".format, na_action="ignore").fillna("")
                for name in ["rank"]
                if name in seen
            },
            **{name: seen[name] for name in ("query", *dataset.record.attributes) if name in seen},
            **{name: seen[name] for name in TEXT_COLUMNS * dataset.has_text},
            # Labels and scores too, or no result about them could be recounted.
            **{name: seen[name].astype(object).fillna("") for name in (*dataset.by, *dataset.means)},
        }
    )
    write_csv(out / "observations.csv", list(table.columns), table.itertuples(index=False))
    export_inputs(dataset, out)
    actions = study.db.execute(
        """SELECT strftime('%Y-%m-%dT%H:%M:%SZ', time, 'unixepoch'),
        run, account, kind, target, outcome, detail FROM actions ORDER BY id"""
    )
    write_csv(out / "actions.csv", ["time", "run", "account", "kind", "target", "outcome", "detail"], actions)


def export_inputs(dataset: Dataset, out: Path) -> None:
    titles = dataset.record.titles
    inputs = [(key, titles.get(key, ""), unit) for unit, keys in dataset.units.items() for key in keys]
    write_csv(out / "inputs.csv", ["input", "title", "placed_as"], inputs)


def export_windows(windows: Sequence[tuple[Window, Tables]], out: Path) -> None:
    """For each result's `window`, the visits that it rests on, and which were set against each other."""
    rows = []
    for number, (window, tables) in enumerate(windows):
        block_of = dict(zip(tables.accounts, tables.schedule.blocks.tolist(), strict=True))
        for turn, accounts in sorted(visits_of(window.observations).items()):
            group = f"round {turn}" if window.stepped else "block {}"
            rows += [(number, name, turn, group.format(block_of[name] + 1)) for name in sorted(accounts)]
    write_csv(out / "visits.csv", ["window", "account", "round", "group"], rows)


def described_observations(dataset: Dataset) -> pd.DataFrame:
    """A study's observations for use outside it, with each output's title and kind."""
    seen = dataset.observations.drop(columns=["page", *["time"] * dataset.timeless])
    words = {
        name: {key: pair[at] for key, pair in dataset.outputs.items()} | {"": ""}
        for at, name in enumerate(("title", "kind"))
    }
    return seen.assign(**{name: seen["output"].map(by_output) for name, by_output in words.items()})
