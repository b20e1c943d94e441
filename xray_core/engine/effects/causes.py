"""Which inputs a measurement follows: the best rule first, and then whatever explains what is left."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xray_core.engine import tuning
from xray_core.engine.arrays import Bools, Floats, Ints, centred_within, pick, row_quantiles
from xray_core.engine.design import Design
from xray_core.engine.false_discoveries import FALSE_DISCOVERY_RATE, benjamini_hochberg
from xray_core.engine.proof.own_effect import own_tail, strata
from xray_core.engine.proof.significance import measured_tail, rough_tail
from xray_core.engine.rules.shapes import AND, ONE, OR, Clauses, clauses, rules_per_shape, scope_of, scopes

_SHARES = {ONE: 0.8, AND: 0.1, OR: 0.1}  # of the level, half for more and half for less. In all, one.
_MOST_INPUTS = 4


@dataclass(frozen=True)
class BestRules:
    rules: Ints  # rows by 4
    tail: Floats
    level: Floats  # each rule's part of the significance level


def without_extremes(values: Floats) -> Floats:
    """Pull in the highest and lowest tenth of each row, so that one stray cannot take a score to itself."""
    low, high = (row_quantiles(values, share)[:, None] for share in (0.1, 0.9))
    many = np.count_nonzero(~np.isnan(values), axis=1)[:, None] >= 10
    return np.where(many & (high - low > 1e-6), np.clip(values, low, high), values)


def worth_testing(rough: Floats) -> Bools:
    """Which of these approximate p-values deserve the exact test. Leaving out the rest is always safe."""
    best = np.argsort(np.argsort(rough, kind="stable")) < tuning.ALWAYS_TESTED
    return np.asarray((rough < 1) & (best | (benjamini_hochberg(rough) <= 0.3)))


def best_rules(values: Floats, design: Design) -> BestRules:
    """For each row of `values` (NaN where missing), the rule with the strongest exact test.

    Null: no input changes the row. Statistic: the total in a rule's scope, as in `measured_tail`. The levels
    of all rules and directions add up to one, so tail / level is valid however the rule was found.
    """
    blocks = np.where(np.isnan(values), -1, design.blocks)
    centred, known = centred_within(blocks, values), (blocks >= 0).astype(float)
    single = fits(centred, known, design)
    first = np.abs(single).argmax(axis=1)
    has = design.held.T[first]
    fitting = [single, fits(centred, known, design, among=has), fits(centred, known, design, besides=has)]
    shapes = np.array([ONE, AND, OR])[: 3 if design.distinct > 1 else 1]
    parts = np.array([_SHARES[shape] if len(shapes) > 1 else 1 for shape in shapes])
    levels = parts / 2 / rules_per_shape(design.distinct)[shapes]
    second = np.column_stack([np.abs(fit).argmax(axis=1) for fit in fitting[: len(shapes)]])
    z = np.column_stack([pick(fitting[at], second[:, [at]])[:, 0] for at in range(len(shapes))])
    pair = np.sort(np.stack([np.broadcast_to(first[:, None], second.shape), second], axis=2), axis=2)
    rules = np.dstack([np.broadcast_to(shapes, second.shape), pair, pair[..., 1]])
    rough = rough_tail(np.abs(z)) / levels
    # A pair pays far more for its search, but the approximation is at its worst where a pair fits exactly.
    near = np.abs(z) > np.abs(z[:, :1]) * (np.arange(len(shapes)) > 0)
    row, at = np.nonzero(near & (rough < 3) & worth_testing(rough.min(axis=1) / 3)[:, None])
    tails = np.ones(z.shape)
    signed = values[row] * np.sign(z[row, at, None])
    tails[row, at] = measured_tail(signed, scopes(rules[row, at], design), design.blocks)
    best = np.minimum(tails / levels, 1).argmin(axis=1)[:, None]
    return BestRules(pick(rules, best)[:, 0], pick(tails, best)[:, 0], levels[best[:, 0]])


def all_causes(values: Floats, rules: Ints, design: Design) -> list[list[Clauses]]:
    """Each row's causes, from its best rule on. A further one must pass a test given the earlier ones.

    Null: the input changes nothing among accounts that agree on those. Statistic: as in `measured_tail`,
    within such strata, paying for every input and both directions. It is approximate: the earlier causes were
    chosen on the same data, and Benjamini-Hochberg covers the rows of each pass, but not the passes together.
    """
    first = [_inputs_of([clauses(rule)]) for rule in rules.tolist()]
    causes = [_described(row, inputs, design) for row, inputs in zip(values, first, strict=True)]
    growing = np.arange(len(values))
    while len(growing):
        given = [_inputs_of(causes[row]) for row in growing.tolist()]
        within = np.where(np.isnan(values[growing]), -1, strata(design, given))
        fit = _fits_within(centred_within(within, values[growing]), within, given, design)
        best = np.abs(fit).argmax(axis=1)
        z = pick(fit, best[:, None])[:, 0]
        p, choices = np.ones(len(growing)), 2 * design.distinct
        at = np.flatnonzero(rough_tail(np.abs(z)) * choices < 4 * FALSE_DISCOVERY_RATE)
        signed = values[growing[at]] * np.sign(z[at, None])
        p[at] = choices * measured_tail(signed, design.held.T[best[at]], within[at])
        found = np.flatnonzero(benjamini_hochberg(p) <= FALSE_DISCOVERY_RATE).tolist()
        for position in found:
            row, index = int(growing[position]), int(best[position])
            both = [*given[position], index]
            causes[row] = (
                _described(values[row], both, design) if len(both) == 2 else [*causes[row], [[index]]]
            )
        growing = growing[[position for position in found if len(given[position]) + 1 < _MOST_INPUTS]]
    return causes


def proven_causes(
    values: Floats, causes: list[list[Clauses]], signs: list[list[float]], design: Design
) -> list[list[int]]:
    """For each row, the inputs among its causes whose own effect passes a test, given the others.

    The test is that of `own_effect`. It pays for the direction, but not for the choice of the others.
    """
    claims = [
        (row, index, sign)
        for row, rules in enumerate(causes)
        for rule, sign in zip(rules, signs[row], strict=True)
        for index in _inputs_of([rule])
    ]
    proven: list[list[int]] = [[] for _ in causes]
    if not claims:
        return proven
    rows, inputs, ways = np.array(claims, dtype=int).T
    others = [[other for other in _inputs_of(causes[row]) if other != index] for row, index, _ in claims]

    def tail(at: Ints, within: Ints) -> Floats:
        return measured_tail(values[rows[at]] * ways[at, None], design.held.T[inputs[at]], within)

    passed = own_tail(design, inputs, others, tail) * 2 * design.distinct <= FALSE_DISCOVERY_RATE
    for row, index in zip(rows[passed].tolist(), inputs[passed].tolist(), strict=True):
        proven[row].append(index)
    return proven


def _inputs_of(rules: list[Clauses]) -> list[int]:
    return list(dict.fromkeys(index for rule in rules for clause in rule for index in clause))


def fits(
    centred: Floats, known: Floats, design: Design, among: Bools | None = None, besides: Bools | None = None
) -> Floats:
    """Rows by inputs: z-scores for the scope of each input, `among` some accounts or `besides` some."""
    open_to = known if among is None else known * among
    anyway = np.zeros_like(known) if besides is None else known * besides
    added = (open_to - anyway) @ design.matrix
    size, accounts = added + anyway.sum(axis=1, keepdims=True), known.sum(axis=1, keepdims=True)
    total = (centred * (open_to - anyway)) @ design.matrix + (centred * anyway).sum(axis=1, keepdims=True)
    noise = _variance_of_total((centred**2).sum(axis=1, keepdims=True), size, accounts)
    idle = (added == 0) | (added == (open_to - anyway).sum(axis=1, keepdims=True))
    return np.where(idle, 0, total / np.sqrt(noise + 1e-18))


def _variance_of_total(squares: Floats, size: Floats, accounts: Floats) -> Floats:
    """Of `size` accounts drawn without replacement from some whose centred values have these `squares`."""
    return squares * size * (accounts - size) / np.maximum(accounts * (accounts - 1), 1)


def _fits_within(centred: Floats, within: Ints, given: list[list[int]], design: Design) -> Floats:
    """Rows by inputs: z-scores within strata. Their variances leave out the blocks, to be quick."""
    pattern = np.where(within >= 0, within % 2 ** np.array([len(each) for each in given])[:, None], -1)
    noise = np.zeros((len(centred), design.inputs))
    for kind in range(int(pattern.max(initial=0)) + 1):
        members = (pattern == kind).astype(float)
        size, accounts = members @ design.matrix, members.sum(axis=1, keepdims=True)
        squares = (centred**2 * members).sum(axis=1, keepdims=True)
        noise += _variance_of_total(squares, size, accounts)
    return np.where(noise > 1e-12, (centred @ design.matrix) / np.sqrt(noise + 1e-18), 0)


def _described(values: Floats, inputs: list[int], design: Design) -> list[Clauses]:
    """One input is one cause. Two are an AND, an OR, or two causes that add up: whichever fits."""
    if len(inputs) == 1:
        return [[inputs]]
    known, (a, b) = ~np.isnan(values), sorted(inputs)

    def fitted(rules: list[Clauses]) -> tuple[float, Floats]:
        x = np.column_stack([*(scope_of(rule, design) for rule in rules), known])[known].astype(float)
        sizes = np.linalg.lstsq(x, values[known])[0]
        return float(((values[known] - x @ sizes) ** 2).sum()), sizes

    added_up, sizes = fitted([[[a]], [[b]]])
    left, rule = min((fitted([rule])[0], rule) for rule in ([[a, b]], [[a], [b]]))
    if left <= added_up * (1 + 4 / known.sum()) + 1e-12:
        return [rule]
    return [[[a]], [[b]]] if abs(sizes[0]) >= abs(sizes[1]) else [[[b]], [[a]]]
