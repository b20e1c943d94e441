"""The table of findings: each verdict by name, with the raw evidence beside it."""

from __future__ import annotations

import numpy as np
import pandas as pd

from xray_core.analysis.tables import Tables
from xray_core.engine.arrays import Floats
from xray_core.engine.false_discoveries import FALSE_DISCOVERY_RATE
from xray_core.engine.rules.shapes import Clauses, scope_of
from xray_core.engine.rules.verdicts import Verdict


def findings_frame(tables: Tables, verdicts: list[Verdict], p: Floats, q: Floats) -> pd.DataFrame:
    def named(rule: Clauses | None) -> list[list[str]]:
        return [[tables.inputs[index] for index in clause] for clause in rule or ()]

    following: dict[tuple[tuple[int, ...], ...], list[int]] = {}
    for output, verdict in enumerate(verdicts):
        if verdict.rule:
            following.setdefault(tuple(map(tuple, verdict.rule)), []).append(output)
    accounts_with, seen_with, shown_with = np.zeros((3, len(verdicts)), np.int64)
    for rule, outputs in following.items():
        inside = tables.counts[outputs][:, scope_of(list(map(list, rule)), tables.design)]
        accounts_with[outputs] = inside.shape[1]
        seen_with[outputs] = np.count_nonzero(inside, axis=1)
        shown_with[outputs] = inside.sum(axis=1, dtype=float)
    return pd.DataFrame(
        {
            "output": pd.Series(tables.outputs, dtype=str),
            "verdict": pd.Series([verdict.name for verdict in verdicts], dtype=str),
            "rule": pd.Series([named(verdict.rule) for verdict in verdicts], dtype=object),
            "probability": np.clip(np.array([verdict.probability for verdict in verdicts]).round(6), 0, 1),
            "p_value": p,
            "q_value": q,
            "confirmed": q <= FALSE_DISCOVERY_RATE,
            "seen_with": seen_with,
            "accounts_with": accounts_with,
            "seen_without": np.count_nonzero(tables.counts, axis=1) - seen_with,
            "accounts_without": tables.design.accounts - accounts_with,
            "shown_with": shown_with,
            "shown_without": tables.counts.sum(axis=1, dtype=float).astype(np.int64) - shown_with,
            "alternatives": pd.Series(
                [[named(rule) for rule in verdict.alternatives or ()] for verdict in verdicts], dtype=object
            ),
            "note": pd.Series([verdict.note for verdict in verdicts], dtype=str),
        }
    )
