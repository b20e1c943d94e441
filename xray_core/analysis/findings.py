"""The table of findings: each verdict by name, with the raw evidence beside it."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from xray_core.analysis.tables import Tables
from xray_core.engine.arrays import Bools, Floats, Ints
from xray_core.engine.false_discoveries import FALSE_DISCOVERY_RATE
from xray_core.engine.rules.shapes import Clauses
from xray_core.engine.rules.verdicts import UNKNOWN, Verdict

_ECHO = Verdict(
    UNKNOWN, 0.0, note="This is one of the inputs, shown back. That is not evidence of targeting."
)
_UNSEEN = Verdict(UNKNOWN, 0.0, note="No account was shown it.")
_NO_CONTRAST = Verdict(UNKNOWN, 0.0, note="The accounts do not differ in their inputs.")


@dataclass
class Judged:
    """What is said of each output."""

    verdicts: list[Verdict]
    p: Floats
    q: Floats
    held_back: Bools
    proven: dict[int, list[int]] = field(default_factory=dict)


def before_judging(tables: Tables) -> tuple[Judged, Ints]:
    """Nothing confirmed yet, and the outputs that there is something to say about."""
    inputs = set(tables.inputs)
    echoes = np.array([output in inputs for output in tables.outputs], dtype=bool)
    seen = np.asarray(tables.counts.any(axis=1))
    verdicts = [
        _ECHO if echo else _NO_CONTRAST if shown else _UNSEEN
        for echo, shown in zip(echoes, seen, strict=True)
    ]
    judged = Judged(verdicts, np.ones(len(seen)), np.ones(len(seen)), np.zeros(len(seen), bool))
    return judged, np.flatnonzero(seen & ~echoes)


def findings_frame(tables: Tables, found: Judged) -> pd.DataFrame:
    verdicts, p, q = found.verdicts, found.p, found.q

    def named(rule: Clauses | None) -> list[list[str]]:
        return [[tables.inputs[index] for index in clause] for clause in rule or ()]

    following: dict[tuple[tuple[int, ...], ...], list[int]] = {}
    for output, verdict in enumerate(verdicts):
        if verdict.rule:
            following.setdefault(tuple(map(tuple, verdict.rule)), []).append(output)
    evidence = _evidence(tables, slice(None), np.zeros_like(tables.schedule.visited))
    for rule, outputs in following.items():
        for name, column in _evidence(
            tables, np.array(outputs), tables.schedule.scope(list(map(list, rule)))
        ).items():
            evidence[name][outputs] = column
    return pd.DataFrame(
        {
            "output": pd.Series(tables.outputs, dtype=str),
            "verdict": pd.Series([verdict.name for verdict in verdicts], dtype=str),
            "rule": pd.Series([named(verdict.rule) for verdict in verdicts], dtype=object),
            "probability": np.clip(np.array([verdict.probability for verdict in verdicts]).round(6), 0, 1),
            "p_value": p,
            "q_value": q,
            "confirmed": q <= FALSE_DISCOVERY_RATE,
            **evidence,
            "alternatives": pd.Series(
                [[named(rule) for rule in verdict.alternatives or ()] for verdict in verdicts], dtype=object
            ),
            "note": pd.Series([verdict.note for verdict in verdicts], dtype=str),
            "proven": pd.Series(
                [[tables.inputs[i] for i in found.proven.get(row, ())] for row in range(len(p))], dtype=object
            ),
            "held_back": found.held_back,
        }
    )


def _evidence(tables: Tables, outputs: Ints | slice, scope: Bools) -> dict[str, Ints]:
    """The counts within a scope (accounts by rounds) and outside it.

    In a stepped study, an account is on both sides.
    """
    counts, columns = tables.by_round[outputs], {}
    for side, visits in (
        ("with", scope & tables.schedule.visited),
        ("without", ~scope & tables.schedule.visited),
    ):
        shown = np.einsum("oat,at->oa", counts, visits.astype(np.float32))
        columns[f"seen_{side}"] = np.count_nonzero(shown, axis=1)
        columns[f"accounts_{side}"] = np.full(len(counts), visits.any(axis=1).sum())
        columns[f"shown_{side}"] = shown.sum(axis=1, dtype=float).astype(np.int64)
        if tables.stepped:
            columns[f"visits_seen_{side}"] = np.count_nonzero(counts[:, visits], axis=1)
            columns[f"visits_{side}"] = np.full(len(counts), visits.sum())
    return columns
