"""How soon the service reacted to an input in a stepped study, and how long that lasted."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from xray_core.analysis.clock import seconds
from xray_core.analysis.result_rows import Row
from xray_core.analysis.window import WindowResult
from xray_core.engine.arrays import Bools, Floats
from xray_core.engine.stepped.reaction import reaction


def response(look: WindowResult, findings: Sequence[Row], effects: Sequence[Row]) -> dict[str, Any] | None:
    """From the outputs that one proven input attracts, or from the shares that rose if they are more."""
    tables = look.tables
    outputs = {name: index for index, name in enumerate(tables.outputs)}
    sighted = [
        (
            _while_running(tables.by_round[outputs[row["output"]]] > 0, tables.schedule.visited),
            row["unit_proven"][0],
        )
        for row in findings
        if row["verdict"] == "targeted"
        and row["unit_rule"] == [row["unit_proven"][:1]]
        and "visits_with" in row
    ]
    shares = {
        (each.column, value): (each, at)
        for each in look.effects.measures
        if each.name == "share"
        for at, value in enumerate(each.values)
    }
    risen = [
        (shares[key][0].numbers.by_visit(shares[key][1]), row["input"])
        for row in effects
        if row["confirmed"] and row["with"] > row["without"] and row["input"] in tables.inputs
        if (key := (row["column"], row["value"])) in shares
    ]
    measure, series = ("outputs", sighted) if len(sighted) >= len(risen) else ("shares", risen)
    if not series:
        return None
    onsets = np.concatenate([tables.schedule.arrival[:, tables.inputs.index(name)] for _, name in series])
    if not (found := reaction(np.concatenate([values for values, _ in series]), onsets)):
        return None
    return {
        "measure": measure,
        "results": len(series),
        "before": found.before,
        "curve": found.curve,
        "reacted_after": found.after,
        "lasted": found.lasted,
        "seconds_a_round": _seconds_a_round(look),
    }


def _while_running(seen: Bools, visited: Bools) -> Floats:
    """Sightings from the first anywhere to the last. A campaign that ends for everybody has not faded."""
    anywhere = np.asarray(seen.any(axis=0))
    running = np.maximum.accumulate(anywhere) & np.maximum.accumulate(anywhere[::-1])[::-1]
    return np.where(visited & running, seen, np.nan)


def _seconds_a_round(look: WindowResult) -> float | None:
    times, turn = seconds(look.window.observations), look.tables.round_of_row
    known = ~np.isnan(times)
    visits = np.bincount(turn[known])
    middles = np.bincount(turn[known], times[known])[visits > 0] / visits[visits > 0]
    return float(np.median(np.diff(middles))) if len(middles) > 1 else None
