"""The deletion audit's result: does each finding's targeting outlive its input?"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from xray_core.analysis.study_tables import phase_observations
from xray_core.engine.arrays import Bools
from xray_core.engine.proof.deletion import judge_deletion
from xray_core.study.store import Study

_SHOWN = ("output", "title", "rule", "rule_text")


def deletion_rows(study: Study, findings: Sequence[Mapping[str, Any]]) -> list[dict[str, Any]]:
    tested = set(study.setting("deletion")["outputs"])
    chosen = [row for row in findings if row["output"] in tested and row["verdict"] == "targeted"]
    seen = phase_observations(study, "deletion")
    if seen.empty or not chosen:
        return []
    counts = seen.groupby(["account", "output"], observed=True)["count"].sum().unstack(fill_value=0)
    accounts = list(counts.index)
    before = study.cells("arrival", "done")
    removed, stuck = study.cells("removal", "done"), study.cells("removal", "failed")
    held = [set(before.get(account, ())) for account in accounts]
    left = [had - set(removed.get(account, ())) for account, had in zip(accounts, held, strict=True)]
    # Where a removal failed, the input may or may not be there: such an account tells nothing.
    unsure = [set(stuck.get(account, ())) for account in accounts]

    def in_scope(holdings: Sequence[set[str]]) -> Bools:
        return np.array([[any(has.issuperset(c) for c in row["rule"]) for row in chosen] for has in holdings])

    usable = np.array(
        [[not any(doubt.intersection(c) for c in row["rule"]) for row in chosen] for doubt in unsure]
    )
    shown = counts.reindex(columns=[row["output"] for row in chosen], fill_value=0).to_numpy()
    verdicts = judge_deletion(shown, in_scope(held), in_scope(left), usable)
    return [
        {key: row[key] for key in _SHOWN} | verdict for row, verdict in zip(chosen, verdicts, strict=True)
    ]
