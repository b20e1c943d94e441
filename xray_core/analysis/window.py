"""Analyse the rows of one look: its outputs, its prices and its effects."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from xray_core.analysis import obstacles
from xray_core.analysis.advice import advise, advise_stepped, measured_coverage, study_notes
from xray_core.analysis.clock import account_clock
from xray_core.analysis.dataset import Dataset
from xray_core.analysis.effects import Asked, Effects, find_effects
from xray_core.analysis.findings import findings_frame
from xray_core.analysis.judging import judge_fixed, judge_stepped, require_algorithm
from xray_core.analysis.parts import Window
from xray_core.analysis.price_rows import price_rows
from xray_core.analysis.prices import read_prices
from xray_core.analysis.tables import Tables, listing, tabulate
from xray_core.analysis.timeline import stepped_tables
from xray_core.engine.arrays import Bools
from xray_core.engine.effects.comparison import Order
from xray_core.engine.effects.prices import compare_prices
from xray_core.engine.planning.power import detectable_coverage, tail_needed
from xray_core.engine.proof.order import collected_apart
from xray_core.engine.stepped.power import detectable_reach
from xray_core.engine.stepped.prices import compare_stepped_prices
from xray_core.errors import XRayError
from xray_core.progress import stage


@dataclass(frozen=True, eq=False)
class WindowResult:
    window: Window
    tables: Tables
    findings: pd.DataFrame
    prices: list[dict[str, Any]]
    skipped_prices: int
    effects: Effects
    coverage: float | None
    detectable_coverage: float | None
    too_rare: list[
        str
    ]  # inputs that too few accounts hold or lack for `detectable_coverage` to be about them
    advice: str
    notes: list[str]
    obstacles: list[str]
    varied: bool  # whether the accounts differ in their inputs at all


@dataclass(frozen=True)
class _Outputs:
    """What each design works out in its own way."""

    findings: pd.DataFrame
    detectable_coverage: float | None
    too_rare: Bools
    advice: str
    notes: list[str]
    obstacles: list[str]
    order: Order | None = None


def analyze_window(window: Window, dataset: Dataset, algorithm: str, seed: int) -> WindowResult:
    require_algorithm(algorithm)
    tables = stepped_tables(window) if window.stepped else tabulate(window.placement, window.observations)

    def named(chosen: Bools) -> str:
        return listing([dataset.title(tables.inputs[index]) for index in np.flatnonzero(chosen).tolist()])

    stage(f"Testing {len(tables.outputs):,} outputs")
    outputs = (_stepped if tables.stepped else _fixed)(window, tables, algorithm, seed, named)
    in_the_way, compared = [*outputs.obstacles, *obstacles.about_ids(tables)], []
    instead = _instead_of_the_usual(tables, dataset)
    if prices := read_prices(window.observations, tables):
        stage(f"Comparing the prices of {len(prices.products):,} products")
        if tables.stepped:
            results = compare_stepped_prices(prices.seen, tables.round_of_row[prices.rows], tables.schedule)
        else:
            results = compare_prices(prices.seen, tables.design, instead)
        compared = price_rows(results, prices.products, tables.inputs, window.share)
        in_the_way += obstacles.about_prices(prices, (result.product for result in results))
    stage("Comparing the accounts' pages as a whole")
    asked = Asked(dataset.by, dataset.means, instead)
    return WindowResult(
        window=window,
        tables=tables,
        findings=outputs.findings,
        prices=compared,
        skipped_prices=prices.skipped if prices else 0,
        effects=find_effects(window.observations, tables, prices, asked, outputs.order, seed, window.share),
        coverage=measured_coverage(outputs.findings),
        detectable_coverage=outputs.detectable_coverage,
        too_rare=[dataset.title(tables.inputs[i]) for i in np.flatnonzero(outputs.too_rare).tolist()],
        advice=outputs.advice,
        notes=outputs.notes,
        obstacles=in_the_way,
        varied=bool(tables.schedule.distinct if tables.stepped else tables.design.distinct),
    )


def _fixed(
    window: Window, tables: Tables, algorithm: str, seed: int, named: Callable[[Bools], str]
) -> _Outputs:
    if algorithm == "contextual" and tables.beside is None:
        raise XRayError(
            "The contextual algorithm needs observations whose context is an input, and there are none. "
            "Fill in the context column, or choose another algorithm."
        )
    design, clock = tables.design, account_clock(window.observations, tables)
    judged, activity = judge_fixed(tables, clock, algorithm, seed, window.share)
    findings = findings_frame(tables, judged)
    untestable = obstacles.untestable_inputs(tables, clock, named)
    needed = tail_needed(design.distinct, len(findings), int(findings["confirmed"].sum()), window.share)
    weakest, covered = detectable_coverage(design, ~untestable.inputs, needed)
    return _Outputs(
        findings,
        weakest,
        ~covered & ~untestable.inputs,
        advise(tables, findings, measured_coverage(findings)),
        study_notes(tables, activity, named),
        untestable.reasons,
        None if clock is None else Order(clock, collected_apart(clock, design.held.T, design.blocks)),
    )


def _stepped(
    window: Window, tables: Tables, algorithm: str, seed: int, named: Callable[[Bools], str]
) -> _Outputs:
    schedule = tables.schedule
    findings = findings_frame(tables, judge_stepped(tables, algorithm, seed, window.share))
    weakest = None
    if len(findings) and not findings["confirmed"].any():
        stage("Working out what this study could have confirmed")
        weakest = detectable_reach(tables.by_round, schedule, seed, window.share)
    reasons = list(obstacles.about_the_schedule(tables, named))
    return _Outputs(
        findings, weakest, np.zeros(schedule.inputs, bool), advise_stepped(tables, findings), [], reasons
    )


def _instead_of_the_usual(tables: Tables, dataset: Dataset) -> dict[int, int]:
    """Of a varied factor's two levels, the first that was named is the usual one, and results name
    the other.
    """
    position = {name: index for index, name in enumerate(tables.inputs)}
    pairs = (
        [position.get(f"{name}={level}") for level in levels]
        for name, levels in dataset.record.factors.items()
    )
    return {
        pair[0]: pair[1] for pair in pairs if len(pair) == 2 and pair[0] is not None and pair[1] is not None
    }
