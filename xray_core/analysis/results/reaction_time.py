"""How soon the service reacted to an input in a stepped study, and how long that lasted."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xray_core.analysis.claim import Claim, Finding
from xray_core.analysis.claims.one_look import Analysed
from xray_core.analysis.data.clock import seconds
from xray_core.analysis.measures.registry import EFFECTS
from xray_core.engine.arrays import Floats
from xray_core.engine.rules.verdicts import TARGETED
from xray_core.engine.stepped.reaction import reaction


@dataclass(frozen=True)
class ReactionTime:
    measure: str  # "outputs" or "shares"
    results: int  # how many it is the average of
    before: float
    curve: list[float]
    reacted_after: int
    lasted: int | None
    seconds_a_round: float | None


def reaction_time(
    look: Analysed, findings: Sequence[Finding], effects: Sequence[Claim]
) -> ReactionTime | None:
    """From the outputs that one proven input attracts, or from the shares that rose if they are more."""
    tables = look.tables
    sighted = [
        (_while_running(look, claim), claim.proven[0])
        for claim in findings
        if claim.verdict == TARGETED and claim.rule.stepped and claim.rule.clauses == [claim.proven[:1]]
    ]
    risen = [
        (values, claim.rule.units[0])
        for claim in effects
        if claim.stated and claim.size > 0 and claim.rule.units[0] in tables.inputs
        if EFFECTS[claim.measure].counts_outputs and (values := look.by_visit(claim)) is not None
    ]
    measure, series = ("outputs", sighted) if len(sighted) >= len(risen) else ("shares", risen)
    if not series:
        return None
    onsets = np.concatenate([tables.schedule.arrival[:, tables.inputs.index(name)] for _, name in series])
    if not (found := reaction(np.concatenate([values for values, _ in series]), onsets)):
        return None
    return ReactionTime(
        measure, len(series), found.before, found.curve, found.after, found.lasted, _seconds_a_round(look)
    )


def _while_running(look: Analysed, claim: Finding) -> Floats:
    """Sightings from the first anywhere to the last. A campaign that ends for everybody has not faded."""
    seen = look.observed.counts[look.observed.place_of[claim.subject]] > 0
    anywhere = np.asarray(seen.any(axis=0))
    running = np.maximum.accumulate(anywhere) & np.maximum.accumulate(anywhere[::-1])[::-1]
    return np.where(look.tables.schedule.visited & running, seen, np.nan)


def _seconds_a_round(look: Analysed) -> float | None:
    times, turn = seconds(look.window.observations), look.tables.round_of_row
    known = ~np.isnan(times)
    visits = np.bincount(turn[known])
    middles = np.bincount(turn[known], times[known])[visits > 0] / visits[visits > 0]
    return float(np.median(np.diff(middles))) if len(middles) > 1 else None
