"""Judge each output: which rule it follows, and whether that is confirmed."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from xray_core.analysis.findings import Judged, before_judging
from xray_core.analysis.guard_notes import GUARD_NOTES
from xray_core.analysis.tables import Tables
from xray_core.engine.arrays import Floats, Ints
from xray_core.engine.design import Beside, Design
from xray_core.engine.false_discoveries import FALSE_DISCOVERY_RATE, q_values, within_share
from xray_core.engine.paper import single_inputs
from xray_core.engine.paper.core_family import core_family
from xray_core.engine.proof.dependence import prove
from xray_core.engine.proof.guards import Guard
from xray_core.engine.proof.own_effect import proven_inputs
from xray_core.engine.rules.activity import Activity
from xray_core.engine.rules.inference import infer
from xray_core.engine.rules.shapes import clauses, scopes
from xray_core.engine.rules.verdicts import UNKNOWN, UNTARGETED, Verdict, decide
from xray_core.engine.stepped.rules import find_rules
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

_WORTH_NAMING_IN_STEPS = 0.5
_UNEXPLAINED = Verdict(UNKNOWN, 0.0, note="It depends on the placement, but this algorithm found no rule.")


def require_algorithm(name: str | None) -> None:
    if name is not None and name not in ALGORITHMS:
        raise XRayError(f"There is no algorithm {name!r}. Choose one of: {', '.join(ALGORITHMS)}.")


def judge_fixed(
    tables: Tables, clock: Floats | None, algorithm: str, seed: int, share: float
) -> tuple[Judged, Activity | None]:
    design = tables.design
    judged, studied = before_judging(tables)
    if not len(studied) or not (design.distinct or tables.beside):
        return judged, None

    counts = tables.counts if len(studied) == len(judged.p) else tables.counts[studied]
    beside = tables.beside.of(studied) if tables.beside else None
    if algorithm == "xray" and beside is None and (counts == counts[:, :1]).all():  # as in a list of prices
        for output in studied.tolist():
            judged.verdicts[output] = Verdict(UNTARGETED, 1.0)
        return judged, Activity.even(design.accounts)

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


def judge_stepped(tables: Tables, algorithm: str, seed: int, share: float) -> Judged:
    if algorithm != "xray":
        raise XRayError("The paper's algorithms know only the fixed design. Leave out --algorithm.")
    judged, studied = before_judging(tables)
    schedule = tables.schedule
    if not len(studied) or not schedule.distinct:
        return judged
    counts = tables.by_round if len(studied) == len(judged.p) else tables.by_round[studied]
    found = find_rules(counts, schedule, seed, share)

    def onsets(rules: Ints) -> Ints:
        return np.array([schedule.onset(clauses(rule)) for rule in rules.tolist()])

    decided = decide(found.leading, found.q, onsets, _WORTH_NAMING_IN_STEPS)
    judged.p[studied], judged.q[studied] = found.p, found.q
    for output, verdict, q, proven in zip(
        studied.tolist(), decided, found.q.tolist(), found.proven, strict=True
    ):
        judged.verdicts[output] = (
            _UNEXPLAINED if verdict.name == UNTARGETED and q <= FALSE_DISCOVERY_RATE else verdict
        )
        if proven:
            judged.proven[output] = [
                index for index in proven if any(index in clause for clause in verdict.rule or ())
            ]
    return judged
