"""The algorithms of section 4.3 of the XRay paper (Lecuyer et al., USENIX Security 2014), in log space."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from xray_core.engine.arrays import Floats, Ints, batches, softmax
from xray_core.engine.design import Beside, Design
from xray_core.engine.rules.verdicts import TARGETED, UNKNOWN, UNTARGETED, Verdict

# The paper tunes these two by hand for each service.
MIN_ACTIVE_ACCOUNTS, THRESHOLD = 3, 0.9
_START = np.array([0.7, 0.01, 0.1])  # p_in, p_out and the untargeted rate
_MOST_STEPS = 50
_NEAR_TIE = 0.9

# For some outputs, the posterior over each input and, last, being untargeted.
Scores = Callable[[slice], Floats]


def set_intersection(design: Design, counts: Floats) -> list[Verdict]:
    """The inputs common to nearly all the accounts that saw the output, if they are there together."""
    verdicts = []
    for seen in counts > 0:
        active = design.held[seen]
        if len(active) < MIN_ACTIVE_ACCOUNTS:
            verdicts.append(too_few_accounts())
            continue
        common = np.flatnonzero(active.mean(axis=0) > THRESHOLD)
        together = float(active[:, common].all(axis=1).mean())
        if len(common) and together >= THRESHOLD:
            verdicts.append(Verdict(TARGETED, together, [common.tolist()]))
        else:
            verdicts.append(Verdict(UNTARGETED, 1.0))
    return verdicts


def too_few_accounts() -> Verdict:
    return Verdict(UNKNOWN, 0.0, note=f"Seen in fewer than {MIN_ACTIVE_ACCOUNTS} accounts.")


def bayesian(
    design: Design, counts: Floats, beside: Beside | None, *, behaviour: bool = True
) -> list[Verdict]:
    """The behavioural model, the contextual one, or (given both) the average of their scores."""
    models = [_behavioural(design, counts)] if behaviour else []
    in_context = np.zeros(len(counts), bool)
    if beside is not None:
        models.append(_contextual(design, beside, len(counts)))
        in_context[beside.output] = True
    verdicts = []
    for batch in batches(len(counts), design.inputs):
        scores = [model(batch) for model in models]
        # A model that has no observation of an output has no score to average.
        mixed = np.where(in_context[batch, None], np.mean(scores, axis=0), scores[0])
        verdicts += [
            _most_probable(row, known and len(models) > 1)
            if behaviour or known
            else Verdict(UNKNOWN, 0.0, note="Never seen beside an input.")
            for row, known in zip(mixed, in_context[batch], strict=True)
        ]
    return verdicts


def _most_probable(scores: Floats, averaged: bool) -> Verdict:
    best = int(scores[:-1].argmax())
    # Targeting that only one model can see averages to a near tie, which goes to the input.
    if scores[best] <= scores[-1] * (_NEAR_TIE if averaged else 1):
        return Verdict(UNTARGETED, float(scores[-1]))
    tied = [
        [[int(index)]] for index in np.flatnonzero(scores[:-1] >= scores[best] * (1 - 1e-9)) if index != best
    ]
    note = "Another input scores the same." if tied else ""
    return Verdict(TARGETED, float(scores[best]), [[best]], tied[:5], note)


def _behavioural(design: Design, counts: Floats) -> Scores:
    seen = counts > 0
    active, holders, accounts = seen.sum(axis=1), design.held.sum(axis=0), design.accounts

    def logs(batch: slice, rates: Floats) -> tuple[Floats, Floats]:
        inside = (seen[batch] @ design.matrix).astype(float)
        outside = active[batch, None] - inside
        targeted = _binomial(inside, holders, rates[0]) + _binomial(outside, accounts - holders, rates[1])
        return np.column_stack([targeted, _binomial(active[batch], accounts, rates[2])]), inside

    def outcomes(batch: slice, rates: Floats) -> Floats:
        table, inside = logs(batch, rates)
        best = table.argmax(axis=1)
        hit = best < design.inputs
        shown, size = inside[hit, best[hit]].sum(), holders[best[hit]].sum()
        return np.array([
            [shown, size],
            [active[batch][hit].sum() - shown, accounts * hit.sum() - size],
            [active[batch][~hit].sum(), accounts * (~hit).sum()],
        ])  # fmt: skip

    rates = _iterate(outcomes, _START, len(counts), design.inputs)
    return lambda batch: softmax(logs(batch, rates)[0])


def _contextual(design: Design, beside: Beside, outputs: int) -> Scores:
    others = max(1, design.inputs - 1)

    def logs(batch: slice, rates: Floats) -> tuple[Floats, Floats]:
        rows = np.arange(batch.start, batch.stop)
        shown = beside.of(rows).by_input(len(rows), design.inputs).astype(float)
        total = shown.sum(axis=1, keepdims=True)
        targeted = shown * np.log(rates[0]) + (total - shown) * np.log((1 - rates[0]) / others)
        return np.hstack([targeted, -total * np.log(design.inputs)]), shown

    def outcomes(batch: slice, rates: Floats) -> Floats:
        table, shown = logs(batch, rates)
        hit = table.argmax(axis=1) < design.inputs
        return np.array([[shown[hit].max(axis=1).sum(), shown[hit].sum()]])

    rates = _iterate(outcomes, _START[:1], outputs, design.inputs)
    return lambda batch: softmax(logs(batch, rates)[0])


def _binomial(hits: Floats | Ints, trials: Ints | int, rate: float) -> Floats:
    return np.asarray(hits * np.log(rate) + (trials - hits) * np.log1p(-rate))


def _iterate(outcomes: Callable[[slice, Floats], Floats], rates: Floats, outputs: int, inputs: int) -> Floats:
    """The paper's parameter learning: predict, count hits and trials under the predictions, repeat."""
    for _ in range(_MOST_STEPS):
        hits, trials = np.sum([outcomes(batch, rates) for batch in batches(outputs, inputs)], axis=0).T
        previous, rates = rates, np.where(trials > 0, (hits + 0.5) / (trials + 1), rates)
        if np.abs(rates - previous).sum() < 1e-3:
            break
    return rates
