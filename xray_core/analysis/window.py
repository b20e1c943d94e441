"""Analyse the rows of one look, in which no account's inputs changed."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from xray_core.analysis import obstacles
from xray_core.analysis.advice import advise, measured_coverage, study_notes
from xray_core.analysis.clock import account_clock
from xray_core.analysis.dataset import Window
from xray_core.analysis.findings import Judged, before_judging, findings_frame
from xray_core.analysis.guard_notes import GUARD_NOTES
from xray_core.analysis.price_rows import price_rows
from xray_core.analysis.prices import read_prices
from xray_core.analysis.tables import Tables, listing, tabulate
from xray_core.engine.arrays import Bools, Floats
from xray_core.engine.design import Beside, Design
from xray_core.engine.effects.prices import compare_prices
from xray_core.engine.false_discoveries import FALSE_DISCOVERY_RATE, q_values, within_share
from xray_core.engine.paper import single_inputs
from xray_core.engine.paper.core_family import core_family
from xray_core.engine.planning.power import detectable_coverage, tail_needed
from xray_core.engine.proof.dependence import prove
from xray_core.engine.proof.guards import Guard
from xray_core.engine.proof.own_effect import proven_inputs
from xray_core.engine.rules.activity import Activity
from xray_core.engine.rules.inference import infer
from xray_core.engine.rules.shapes import scopes
from xray_core.engine.rules.verdicts import UNKNOWN, UNTARGETED, Verdict, decide
from xray_core.errors import XRayError

_FROM_THE_PAPER: dict[str, Callable[[Design, Floats, Beside | None], list[Verdict]]] = {
    "bayes": single_inputs.bayesian,
    "behavioral": lambda design, counts, _: single_inputs.bayesian(design, counts, None),
    "contextual": lambda design, counts, beside: single_inputs.bayesian(
        design, counts, beside, behaviour=False
    ),
    "set-intersection": lambda design, counts, _: single_inputs.set_intersection(design, counts),
    "core-family": lambda design, counts, _: core_family(design, counts),
}
ALGORITHMS = ("xray", *_FROM_THE_PAPER)

_UNEXPLAINED = Verdict(UNKNOWN, 0.0, note="It depends on the placement, but this algorithm found no rule.")


@dataclass(frozen=True, eq=False)
class WindowResult:
    window: Window
    tables: Tables
    findings: pd.DataFrame
    prices: list[dict[str, Any]]
    skipped_prices: int
    coverage: float | None
    detectable_coverage: float | None
    too_rare: list[
        str
    ]  # inputs that `detectable_coverage` is not about, as too few accounts hold or lack them
    advice: str
    notes: list[str]
    obstacles: list[str]
    varied: bool  # whether the accounts differ in their inputs at all


def require_algorithm(name: str | None) -> None:
    if name is not None and name not in ALGORITHMS:
        raise XRayError(f"There is no algorithm {name!r}. Choose one of: {', '.join(ALGORITHMS)}.")


def analyze_window(window: Window, algorithm: str, seed: int, title: Callable[[str], str]) -> WindowResult:
    require_algorithm(algorithm)
    tables = tabulate(window.placement, window.observations)
    if algorithm == "contextual" and tables.beside is None:
        raise XRayError(
            "The contextual algorithm needs observations whose context is an input, and there are none. "
            "Fill in the context column, or choose another algorithm."
        )

    def named(chosen: Bools) -> str:
        return listing([title(tables.inputs[index]) for index in np.flatnonzero(chosen).tolist()])

    design, clock = tables.design, account_clock(window.observations, tables)
    judged, activity = _judge_outputs(tables, clock, algorithm, seed, window.share)
    findings = findings_frame(tables, judged)
    untestable = obstacles.untestable_inputs(tables, clock, named)
    in_the_way, compared = [*untestable.reasons, *obstacles.about_ids(tables)], []
    if prices := read_prices(window.observations, tables):
        results = compare_prices(prices.seen, design)
        compared = price_rows(results, prices.products, tables.inputs, window.share)
        in_the_way += obstacles.about_prices(prices, (result.product for result in results))
    needed = tail_needed(design.distinct, len(findings), int(findings["confirmed"].sum()), window.share)
    weakest, covered = detectable_coverage(design, ~untestable.inputs, needed)
    coverage = measured_coverage(findings)
    return WindowResult(
        window=window,
        tables=tables,
        findings=findings,
        prices=compared,
        skipped_prices=prices.skipped if prices else 0,
        coverage=coverage,
        detectable_coverage=weakest,
        too_rare=[title(tables.inputs[i]) for i in np.flatnonzero(~covered & ~untestable.inputs).tolist()],
        advice=advise(tables, findings, coverage),
        notes=study_notes(tables, activity, named),
        obstacles=in_the_way,
        varied=bool(design.distinct),
    )


def _judge_outputs(
    tables: Tables, clock: Floats | None, algorithm: str, seed: int, share: float
) -> tuple[Judged, Activity | None]:
    design = tables.design
    judged, studied = before_judging(tables)
    if not len(studied) or not (design.distinct or tables.beside):
        return judged, None

    counts = tables.counts if len(studied) == len(judged.p) else tables.counts[studied]
    beside = tables.beside.of(studied) if tables.beside else None
    inference = infer(design, counts, beside, seed)
    proof = prove(design, counts, inference, clock)
    p = within_share(proof.p, share)
    q = q_values(p)
    confirmed = q <= FALSE_DISCOVERY_RATE
    held_back = (
        ~confirmed
        & (proof.guard > 0)
        & (q_values(within_share(proof.unguarded, share)) <= FALSE_DISCOVERY_RATE)
    )
    if algorithm in _FROM_THE_PAPER:
        decided = _FROM_THE_PAPER[algorithm](design, counts, beside)
    else:
        decided = decide(inference, q, lambda rules: scopes(rules, design))
    for row in np.flatnonzero(held_back).tolist():
        verdict = _UNEXPLAINED if decided[row].name == UNTARGETED else decided[row]
        decided[row] = replace(verdict, note=GUARD_NOTES[Guard(proof.guard[row])])
    for output, verdict, sure in zip(studied.tolist(), decided, confirmed.tolist(), strict=True):
        if verdict.name != UNTARGETED:
            judged.verdicts[output] = verdict
        elif design.distinct:
            judged.verdicts[output] = _UNEXPLAINED if sure else verdict
    judged.p[studied], judged.q[studied], judged.held_back[studied] = p, q, held_back
    rows = np.flatnonzero(confirmed)
    proven = proven_inputs(design, counts[rows], [decided[row] for row in rows.tolist()])
    judged.proven = dict(zip(studied[rows].tolist(), proven, strict=True))
    return judged, inference.activity
