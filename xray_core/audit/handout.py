"""A placement for somebody who collects the data with tools of their own."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from xray_core.analysis.data.design_file import ATTRIBUTE, DesignRecord, write_record
from xray_core.engine.arrays import Ints
from xray_core.engine.planning import steps
from xray_core.engine.planning.placement import place
from xray_core.errors import XRayError
from xray_core.files.tables.table_reader import clean
from xray_core.files.writing import write_csv
from xray_core.study.records import Stretch


@dataclass(frozen=True)
class Handout:
    placement: pd.DataFrame
    record: DesignRecord | None = None  # of how a schedule was drawn, which makes its test far stronger

    def with_record(self) -> pd.DataFrame:
        if self.record:
            self.placement.attrs[ATTRIBUTE] = self.record.about(self.placement)
        return self.placement

    def write(self, out: Path) -> None:
        # Accounts may already have been filled from the old placement, and a lost one cannot be recovered.
        target = out / "placement.csv"
        draft = out / "placement.draft" if target.exists() else target
        write_csv(draft, list(self.placement.columns), self.placement.itertuples(index=False))
        if draft != target:
            same = draft.read_bytes() == target.read_bytes()
            draft.unlink()
            if not same:
                raise XRayError(
                    f"{target} holds another placement. Delete it if it is unused, or choose another --out."
                )
        if self.record:
            write_record(out, self.record, self.placement)


def fixed_handout(inputs: Sequence[str], accounts: Sequence[str], seed: int) -> Handout:
    held = place(len(inputs), len(accounts), seed)
    account, item = np.nonzero(np.column_stack([held, ~held.any(axis=1)]))
    return Handout(_frame(accounts, account, [*inputs, ""], item))


def stepped_handout(inputs: Sequence[str], accounts: Sequence[str], rounds: int, seed: int) -> Handout:
    steps.require_accounts(len(accounts))
    drawn = steps.draw_rounds(len(inputs), len(accounts), rounds, seed)
    account, item = np.divmod(np.argsort(drawn, axis=None, kind="stable"), len(inputs))
    placement = _frame(accounts, account, inputs, item).assign(from_round=drawn[account, item] + 1)
    units = {clean(name): [clean(name)] for name in inputs}
    return Handout(placement, DesignRecord(units=units, stretches=[Stretch(1, rounds, accounts, inputs)]))


def _frame(accounts: Sequence[str], account: Ints, inputs: Sequence[str], item: Ints) -> pd.DataFrame:
    return pd.DataFrame(
        {"account": np.array(accounts, object)[account], "input": np.array(inputs, object)[item]}
    )
