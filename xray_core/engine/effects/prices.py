"""Which inputs change which product's price, and by how much. The account is the unit of evidence."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache
from math import lgamma, log

import numpy as np

from xray_core.engine.arrays import Bools, Floats, group_medians, row_quantiles
from xray_core.engine.design import Design
from xray_core.engine.effects.causes import all_causes, best_rules, proven_causes, without_extremes
from xray_core.engine.effects.effect_sizes import fit_sizes
from xray_core.engine.effects.sightings import PriceSightings
from xray_core.engine.false_discoveries import FALSE_DISCOVERY_RATE
from xray_core.engine.proof.guards import Guard
from xray_core.engine.proof.order import collected_apart
from xray_core.engine.proof.significance import presence_tail
from xray_core.engine.rules.shapes import Clauses, clauses, scope_of

SAME = 1e-6  # in the logarithm of a price
_Namer = Callable[[Clauses, Floats], Clauses]  # from a rule and the mark-ups, the rule to name


@dataclass(slots=True)
class Cause:
    """Sizes are differences in the logarithm of the price."""

    rule: Clauses
    effect: float
    margin: float
    accounts_with: int
    accounts_without: int
    affected: int  # accounts with it that paid more (or less) than the typical account without
    guard: Guard = Guard.NONE
    # In a stepped study, the stretch after the input's arrival in which the size was measured.
    after_rounds: int = 0
    for_rounds: int | None = None


@dataclass(slots=True)
class PriceResult:
    product: int
    accounts: int
    price_with: float
    price_without: float
    p: float = 1.0
    unguarded: float = 1.0
    causes: list[Cause] = field(default_factory=list)  # none if the price was the same for all
    proven: list[int] = field(default_factory=list)


def compare_prices(
    seen: PriceSightings, design: Design, instead: Mapping[int, int] | None = None
) -> list[PriceResult]:
    """A result for each product that accounts with different inputs saw in the same sitting.

    Of two levels, either could be named. `instead` gives, for the usual one, the other. Where neither is
    usual, the dearer is named.
    """
    if not design.distinct:
        return []
    named = _level_namer(design, instead or {})
    kind = np.unique(design.held, axis=0, return_inverse=True)[1].ravel()[seen.account]
    mixed = np.bincount(seen.sitting, np.abs(seen.relative(kind))) > 0
    results = []
    for products, batch in seen.where(mixed[seen.sitting]).in_batches():
        markups = batch.markups
        typical = group_medians(batch.product, batch.price, batch.products).tolist()
        accounts = np.count_nonzero(~np.isnan(markups), axis=1).tolist()
        found = [
            PriceResult(*each) for each in zip(products.tolist(), accounts, typical, typical, strict=True)
        ]
        varying = np.flatnonzero(np.nanmax(markups, axis=1) - np.nanmin(markups, axis=1) > SAME)
        if len(varying):
            differing = batch if len(varying) == len(found) else batch.of(varying)
            _examine([found[at] for at in varying.tolist()], differing, design, named)
        results += found
    return results


def without_inputs(seen: PriceSightings) -> list[PriceResult]:
    """A result with no cause, for each product that two accounts saw in the same sitting."""
    shared = seen.where((np.bincount(seen.sitting, np.abs(seen.relative(seen.account))) > 0)[seen.sitting])
    typical = group_medians(shared.product, shared.price, seen.products).tolist()
    pairs = np.unique(shared.product.astype(np.int64) * seen.accounts + shared.account)
    products, accounts = np.unique(pairs // seen.accounts, return_counts=True)
    return [
        PriceResult(product, number, typical[product], typical[product])
        for product, number in zip(products.tolist(), accounts.tolist(), strict=True)
    ]


def _level_namer(design: Design, instead: Mapping[int, int]) -> _Namer:
    other_levels = cache(design.other_levels)

    def named(rule: Clauses, markups: Floats) -> Clauses:
        if not len(rule) == len(rule[0]) == 1:
            return rule
        if (index := rule[0][0]) in instead:
            return [[instead[index]]]
        if len(others := other_levels(index)) != 1 or others[0] in instead:
            return rule
        cheaper = np.nansum((markups - np.nanmean(markups)) * design.held[:, index]) < 0
        return [[others[0]]] if cheaper else rule

    return named


def _examine(results: list[PriceResult], seen: PriceSightings, design: Design, named: _Namer) -> None:
    scores = without_extremes(seen.markups)
    best = best_rules(scores, design)
    p = np.minimum(best.tail / best.level, 1)
    hopeful = np.flatnonzero(p <= FALSE_DISCOVERY_RATE)
    rules = [[clauses(rule)] for rule in best.rules.tolist()]
    several = all_causes(scores[hopeful], best.rules[hopeful], design)
    for row, causes in zip(hopeful.tolist(), several, strict=True):
        rules[row] = causes
    rules = [[named(rule, markups) for rule in each] for each, markups in zip(rules, scores, strict=True)]
    number = np.array([len(each) for each in rules])
    for size in np.unique(number).tolist():
        rows = np.flatnonzero(number == size).tolist()
        alike = seen if len(rows) == len(results) else seen.of(np.array(rows))
        _measure([results[row] for row in rows], [rules[row] for row in rows], alike, design)
    for result, value in zip(results, p.tolist(), strict=True):
        result.p = result.unguarded = value
    tested = np.flatnonzero(p < 1)
    _apply_guards([results[row] for row in tested.tolist()], best.level[tested], seen.of(tested), design)
    signs = [[1.0 if cause.effect > 0 else -1.0 for cause in results[row].causes] for row in hopeful.tolist()]
    proven = proven_causes(scores[hopeful], [rules[row] for row in hopeful.tolist()], signs, design)
    for row, inputs in zip(hopeful.tolist(), proven, strict=True):
        results[row].proven = inputs


def _scopes(rules: list[Clauses], design: Design) -> Bools:
    known = {key: scope_of(rule, design) for key, rule in {str(rule): rule for rule in rules}.items()}
    return np.array([known[str(rule)] for rule in rules], dtype=bool).reshape(-1, design.accounts)


def _measure(
    results: list[PriceResult], rules: list[list[Clauses]], seen: PriceSightings, design: Design
) -> None:
    """Fit each product's causes together. All have the same number of them."""
    inside = np.stack([_scopes(list(nth), design) for nth in zip(*rules, strict=True)], axis=1)
    rows_inside = inside[seen.product, :, seen.account].T
    sizes = fit_sizes(
        seen.markups, np.stack([seen.by_account(seen.relative(x)) for x in rows_inside], axis=1), strays=True
    )
    listed = ~np.isnan(seen.markups)
    for nth in range(inside.shape[1]):
        effect, within, outside = sizes.effect[:, nth], inside[:, nth] & listed, ~inside[:, nth] & listed
        paid = np.sign(effect)[:, None] * (sizes.errors + effect[:, None] * inside[:, nth])
        usual = row_quantiles(np.where(outside, paid, np.nan), 0.5)
        beyond = within & (paid > (usual + np.maximum(np.abs(effect) / 10, SAME))[:, None])
        columns = (effect, sizes.margin[:, nth], within.sum(axis=1), outside.sum(axis=1), beyond.sum(axis=1))
        for result, each, *figures in zip(
            results, rules, *(column.tolist() for column in columns), strict=True
        ):
            result.causes.append(Cause(each[nth], *figures))
    medians = group_medians(2 * seen.product + rows_inside[0], seen.price, 2 * seen.products).reshape(-1, 2)
    medians = np.where(np.isnan(medians), medians[:, ::-1], medians)
    for result, pair in zip(results, medians.tolist(), strict=True):
        result.price_without, result.price_with = pair


def _apply_guards(results: list[PriceResult], levels: Floats, seen: PriceSightings, design: Design) -> None:
    causes = [(row, cause) for row, result in enumerate(results) for cause in result.causes]
    rows = np.array([row for row, _ in causes], dtype=int)
    inside, listed = _scopes([cause.rule for _, cause in causes], design), ~np.isnan(seen.markups[rows])
    # Where an input decides who is shown the product, those compared differ in more than that input.
    partly = np.flatnonzero(~listed.all(axis=1))
    selected = np.zeros(len(rows), bool)
    for side in (inside, ~inside):
        selected[partly] |= (
            presence_tail(listed[partly], side[partly], design.blocks) <= FALSE_DISCOVERY_RATE / 2
        )
    apart = np.zeros(len(rows), bool)
    if (timed := ~np.isnan(seen.time)).any():
        dated = seen.where(timed)
        elapsed = dated.time - dated.time.min()
        for clock in (elapsed, dated.relative(elapsed)):
            apart |= collected_apart(dated.by_account(clock)[rows], inside, design.blocks)
    for at in np.flatnonzero(selected | apart).tolist():
        row, cause = causes[at]
        tail = 1.0 if selected[at] else _switch_tail(seen.of(rows[at : at + 1]), inside[at], cause.effect)
        p = min(1.0, tail / float(levels[row]))
        if p > FALSE_DISCOVERY_RATE or (cause is results[row].causes[0] and p > results[row].p):
            cause.guard = Guard.LISTING if selected[at] else Guard.ORDER
        if cause is results[row].causes[0]:
            results[row].p = max(results[row].p, p)


def _switch_tail(seen: PriceSightings, scope: Bools, effect: float) -> float:
    """A sign test on consecutive prices across the scope's edge: discrimination goes both ways, drift one.

    Null: a step is as likely down as up. Steps share prices, so it is approximate. It only ever holds back.
    """
    order = np.lexsort((seen.account, seen.time))
    steps = np.diff(scope[seen.account[order]].astype(int)) * np.diff(seen.price[order]) * np.sign(effect)
    agree, total = int((steps > 0).sum()), int((steps != 0).sum())
    ways = [lgamma(total + 1) - lgamma(k + 1) - lgamma(total - k + 1) for k in range(agree, total + 1)]
    return float(np.exp(np.array(ways) - total * log(2)).sum())
