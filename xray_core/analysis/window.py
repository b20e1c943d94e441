"""Analyse one window: a stretch of rounds in which no account's inputs changed."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from xray_core.analysis.advice import advise, measured_coverage, study_notes
from xray_core.analysis.findings import findings_frame
from xray_core.analysis.price_rows import has_prices, price_rows
from xray_core.analysis.tables import Tables, tabulate
from xray_core.engine.arrays import Floats
from xray_core.engine.design import Beside, Design
from xray_core.engine.effects.prices import COLUMNS, compare_prices
from xray_core.engine.false_discoveries import FALSE_DISCOVERY_RATE, q_values
from xray_core.engine.paper import single_inputs
from xray_core.engine.paper.core_family import core_family
from xray_core.engine.proof.dependence import prove
from xray_core.engine.rules.activity import Activity
from xray_core.engine.rules.inference import infer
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

_ECHO = Verdict(
    UNKNOWN, 0.0, note="This is one of the inputs, shown back. That is not evidence of targeting."
)
_UNSEEN = Verdict(UNKNOWN, 0.0, note="No account was shown it.")
_NO_CONTRAST = Verdict(UNKNOWN, 0.0, note="The accounts do not differ in their inputs.")
_UNEXPLAINED = Verdict(UNKNOWN, 0.0, note="It depends on the placement, but this algorithm found no rule.")


@dataclass(frozen=True, eq=False)
class WindowResult:
    findings: pd.DataFrame
    prices: pd.DataFrame
    accounts: list[str]
    left_out: list[str]
    skipped_prices: int
    coverage: float | None
    advice: str
    notes: list[str]


def require_algorithm(name: str | None) -> None:
    if name is not None and name not in ALGORITHMS:
        raise XRayError(f"There is no algorithm {name!r}. Choose one of: {', '.join(ALGORITHMS)}.")


def analyze_window(
    placement: pd.DataFrame, observations: pd.DataFrame, algorithm: str, seed: int
) -> WindowResult:
    require_algorithm(algorithm)
    tables = tabulate(placement, observations)
    if algorithm == "contextual" and tables.beside is None:
        raise XRayError(
            "The contextual algorithm needs observations whose context is an input, and there are none. "
            "Fill in the context column, or choose another algorithm."
        )
    findings, activity = _explain_outputs(tables, algorithm, seed)
    prices, skipped = pd.DataFrame(columns=list(COLUMNS)).astype(COLUMNS), 0
    if has_prices(observations):
        rows, currencies, skipped = price_rows(observations, tables)
        prices = compare_prices(rows, tables.design, tables.inputs, tables.outputs, currencies)
    coverage = measured_coverage(findings)
    return WindowResult(
        findings=findings,
        prices=prices,
        accounts=tables.accounts,
        left_out=tables.left_out,
        skipped_prices=skipped,
        coverage=coverage,
        advice=advise(tables, findings, coverage),
        notes=study_notes(tables, activity),
    )


def _explain_outputs(tables: Tables, algorithm: str, seed: int) -> tuple[pd.DataFrame, Activity | None]:
    design, inputs = tables.design, set(tables.inputs)
    echoes = np.array([output in inputs for output in tables.outputs], dtype=bool)
    seen = np.asarray(tables.counts.any(axis=1))
    verdicts = [
        _ECHO if echo else _NO_CONTRAST if shown else _UNSEEN
        for echo, shown in zip(echoes, seen, strict=True)
    ]
    p, q = np.ones((2, len(verdicts)))
    studied = np.flatnonzero(seen & ~echoes)
    if not len(studied) or not (design.distinct or tables.beside):
        return findings_frame(tables, verdicts, p, q), None

    counts = tables.counts if len(studied) == len(verdicts) else tables.counts[studied]
    beside = tables.beside.of(studied) if tables.beside else None
    inference = infer(design, counts, beside, seed)
    p[studied] = prove(design, counts, inference)
    q[studied] = q_values(p[studied])
    if algorithm in _FROM_THE_PAPER:
        decided = _FROM_THE_PAPER[algorithm](design, counts, beside)
    else:
        decided = decide(design, inference, q[studied])
    for output, verdict in zip(studied.tolist(), decided, strict=True):
        if verdict.name != UNTARGETED:
            verdicts[output] = verdict
        elif design.distinct:
            verdicts[output] = _UNEXPLAINED if q[output] <= FALSE_DISCOVERY_RATE else verdict
    return findings_frame(tables, verdicts, p, q), inference.activity
