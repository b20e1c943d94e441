"""Which inputs change which product's price in a stepped study, and by how much."""

from __future__ import annotations

import numpy as np

from xray_core.engine import tuning
from xray_core.engine.arrays import Bools, Floats, Ints, group_medians, row_quantiles
from xray_core.engine.effects.changes import promising_changes
from xray_core.engine.effects.comparison import compare_stepped
from xray_core.engine.effects.effect_sizes import fit_sizes
from xray_core.engine.effects.measurements import measurements
from xray_core.engine.effects.prices import SAME, Cause, PriceResult
from xray_core.engine.effects.sightings import PriceSightings
from xray_core.engine.false_discoveries import FALSE_DISCOVERY_RATE
from xray_core.engine.proof.guards import Guard
from xray_core.engine.schedule import Schedule
from xray_core.engine.stepped.effect_periods import LATEST_EDGE, Spell, best_spell

_MOST_CAUSES = 4


def compare_stepped_prices(seen: PriceSightings, turn: Ints, schedule: Schedule) -> list[PriceResult]:
    """A result for each product that several accounts saw in one round. `turn` is each sighting's round.

    Null: no input changes the price. Each is put to `compare_stepped`, and pays for all (Bonferroni).
    Spells and sizes are fitted afterwards, and are not tested.
    """
    if not schedule.distinct or not len(turn):
        return []
    logs = measurements(seen.product, seen.account, turn, 0 * turn, np.log(seen.price), schedule)
    scores, typical = logs.scores, group_medians(seen.product, seen.price, seen.products)
    tested = compare_stepped(_against_the_unmoved(scores), schedule, schedule.varies)
    p = np.minimum(tested.p * schedule.distinct, 1)
    results = []
    for product in np.flatnonzero((~np.isnan(scores)).any(axis=(1, 2))).tolist():
        accounts = int((~np.isnan(scores[product])).any(axis=1).sum())
        results.append(result := PriceResult(product, accounts, typical[product], typical[product]))
        if np.nanmax(np.abs(scores[product])) <= SAME:
            continue
        visits = logs.by_visit(product)
        pairs = np.flatnonzero(tested.rows == product)
        pairs = pairs[np.argsort(p[pairs], kind="stable")]
        pairs = pairs[: np.clip((p[pairs] <= FALSE_DISCOVERY_RATE).sum(), 1, _MOST_CAUSES)]
        if len(pairs) > 1:
            pairs = pairs[_not_explained_away(tested.inputs[pairs], visits, schedule)]
        inputs = tested.inputs[pairs].tolist() or [int(schedule.varies.argmax())]
        spells = [Spell()] * len(inputs)
        if len(pairs) and p[pairs[0]] <= FALSE_DISCOVERY_RATE:
            spells = _spells(inputs, tested.directions[pairs], visits, schedule)
        _measure(result, inputs, spells, visits, schedule)
        if len(pairs) and result.causes[0].effect * tested.directions[pairs[0]] > 0:
            result.p = result.unguarded = float(p[pairs[0]])
            agrees = np.array([cause.effect for cause in result.causes]) * tested.directions[pairs] > 0
            result.proven = tested.inputs[pairs][agrees].tolist()
            _guard_listing(result, ~np.isnan(visits), schedule)
    return results


def _against_the_unmoved(scores: Floats) -> Floats:
    """When one account's price jumps, the round's mean moves, and all the others seem to fall. Undo that."""
    products, accounts, rounds = scores.shape
    if rounds < 2:
        return scores
    moves = np.diff(scores, axis=2).swapaxes(1, 2)
    common = row_quantiles(moves.reshape(-1, accounts), 0.5).reshape(products, rounds - 1)
    noise = row_quantiles(np.abs(moves - common[..., None]).reshape(products, -1), 0.5)[:, None]
    clear = np.abs(common) * np.sqrt((~np.isnan(moves)).sum(axis=2)) > tuning.CLEAR_SHIFT * noise
    return np.asarray(scores - np.pad(np.where(clear, common, 0).cumsum(axis=1), ((0, 0), (1, 0)))[:, None])


def _not_explained_away(inputs: Ints, logs: Floats, schedule: Schedule) -> Bools:
    """The first input, and those that keep half of their effect when all are fitted together."""
    y, x = map(np.nan_to_num, _regression(schedule.ages[inputs] >= 0, logs))
    alone = x @ y / np.maximum((x**2).sum(axis=1), SAME)
    together = np.linalg.lstsq(x.T, y, rcond=None)[0]
    return np.asarray((together * alone > alone**2 / 2) | (inputs == inputs[0]))


def _regression(scopes: Bools, logs: Floats) -> tuple[Floats, Floats]:
    """The prices and the inputs' scopes, visit by visit, less a level for each account and each round."""
    y, *x = (_twice_centred(np.where(np.isnan(logs), np.nan, each)).ravel() for each in (logs, *scopes))
    return y, np.array(x)


def _spells(inputs: list[int], directions: Ints, logs: Floats, schedule: Schedule) -> list[Spell]:
    y, x = map(np.nan_to_num, _regression(schedule.ages[inputs] >= 0, logs))
    edges, spells = np.arange(min(LATEST_EDGE, schedule.rounds))[:, None, None], []
    for nth, age in enumerate(schedule.ages[inputs]):
        steps = _twice_centred(np.where(np.isnan(logs), np.nan, age >= edges)).reshape(len(edges), -1)
        spells.append(best_spell(y * directions[nth], np.nan_to_num(steps), np.delete(x, nth, axis=0)))
    return spells


def _measure(
    result: PriceResult, inputs: list[int], spells: list[Spell], logs: Floats, schedule: Schedule
) -> None:
    """Fit the causes together, each within its spell."""
    ages = schedule.ages[inputs]
    outside = np.array([spell.misses(age) for spell, age in zip(spells, ages, strict=True)])
    if len(inputs) == 1:  # with several, too few visits would be left
        logs = np.where(outside[0], np.nan, logs)
    known = ~np.isnan(logs)
    inside = (ages >= 0) & ~outside
    y, x = _regression(inside, logs)
    witness = np.repeat(np.arange(schedule.accounts), schedule.rounds)
    sizes = fit_sizes(y[None], x[None], witness, strays=True)
    errors = sizes.errors.reshape(logs.shape)
    for index, spell, has, age, effect, margin in zip(
        inputs, spells, inside, ages, sizes.effect[0].tolist(), sizes.margin[0].tolist(), strict=True
    ):
        after, before = (has & known), ((age < 0) & known)
        both = after.any(axis=1) & before.any(axis=1)
        own = effect + _mean(errors, after, 1) - _mean(errors, before, 1)
        affected = int((both & (own * np.sign(effect) > max(abs(effect) / 2, SAME))).sum())
        counts = int(both.sum()), int(before.any(axis=1).sum()), affected
        result.causes.append(Cause([[index]], effect, margin, *counts, Guard.NONE, spell.after, spell.length))
    result.price_with, result.price_without = (
        float(np.exp(np.median(logs[side if side.any() else known])))
        for side in (inside[0] & known, (ages[0] < 0) & known)
    )


def _guard_listing(result: PriceResult, listed: Bools, schedule: Schedule) -> None:
    """Where an input decides when the product is shown, the prices differ in more than that input."""
    if result.p > FALSE_DISCOVERY_RATE or listed[schedule.visited].all():
        return
    _, inputs, _, tails = promising_changes(np.where(schedule.visited, listed, np.nan)[None], schedule)
    selecting = set(inputs[tails <= FALSE_DISCOVERY_RATE / 10].tolist())
    for cause in result.causes:
        if cause.rule[0][0] in selecting:
            cause.guard = Guard.LISTING
    if result.causes[0].guard:
        result.p = 1.0


def _twice_centred(values: Floats) -> Floats:
    known = ~np.isnan(values)
    for _ in range(1 if known.all() else 12):
        values = values - _mean(values, known, -2)[..., None, :]
        values = values - _mean(values, known, -1)[..., None]
    return values


def _mean(values: Floats, among: Bools, axis: int) -> Floats:
    return np.asarray(np.where(among, values, 0).sum(axis=axis) / np.maximum(among.sum(axis=axis), 1))
