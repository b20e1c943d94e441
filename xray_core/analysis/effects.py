"""More of what, ranked how, at what price: every measure with every input, under one promise."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from math import exp, expm1, isfinite
from typing import Any

import numpy as np
import pandas as pd

from xray_core.analysis import measures
from xray_core.analysis.guard_notes import GUARD_NOTES
from xray_core.analysis.measures import Measure
from xray_core.analysis.prices import Prices
from xray_core.analysis.tables import Tables
from xray_core.engine.arrays import Bools, Floats
from xray_core.engine.effects.comparison import Compared, Order, compare_fixed, compare_stepped
from xray_core.engine.effects.measurements import Contrast
from xray_core.engine.effects.overall import MOST_VISITS, overall_tails, overlap_contrast, overlaps
from xray_core.engine.false_discoveries import FALSE_DISCOVERY_RATE, q_values, within_share
from xray_core.engine.proof.guards import Guard
from xray_core.engine.proof.order import neighbours
from xray_core.engine.schedule import Schedule
from xray_core.engine.stepped.shares import presence_odds

_MOST_UNCONFIRMED, _MOST_ENTRIES = 200, 2_000_000  # what is worth measuring of the rest
_PART = 0.25  # a measure's part of the promise grows as this power of its number of questions


@dataclass(frozen=True)
class Effects:
    rows: list[dict[str, Any]]
    questions: Mapping[str, int]  # by measure
    measures: Sequence[Measure]


@dataclass(frozen=True)
class Asked:
    """The columns to compare and, of two levels, the other one for that which is the usual."""

    by: Sequence[str]
    means: Sequence[str]
    instead: Mapping[int, int]


def find_effects(
    observations: pd.DataFrame,
    tables: Tables,
    prices: Prices | None,
    asked: Asked,
    order: Order | None,
    seed: int,
    share: float,
) -> Effects:
    inputs = _inputs_to_test(tables, asked.instead)
    if not (share and inputs.any()):
        return Effects([], {}, [])
    shown = measures.feed(observations, tables)
    measured = [
        *(measures.shares(observations, column, shown, tables) for column in asked.by),
        *measures.ranks(observations, tables),
        *(measures.baskets(prices, tables) if prices and prices.products else ()),
        *(each for column in asked.means for each in measures.means(observations, column, tables)),
    ]
    counts = (
        tables.by_round
        if tables.beside is None
        else measures.by_visit(tables.output_of_row, len(tables.outputs), shown, tables)
    )
    seen = (counts > 0) & ~np.isin(tables.outputs, tables.inputs)[:, None, None]
    tests: list[tuple[Measure | None, Compared]] = [
        (None, _overall(seen, measured, tables.schedule, inputs, order, seed))
    ]
    for measure in measured:
        scores = measure.numbers.scores
        if tables.stepped:
            also = (
                presence_odds(measure.numbers, tables.schedule.visited) if measure.name == "share" else None
            )
            tests.append((measure, compare_stepped(scores, tables.schedule, inputs, also)))
        else:
            tests.append((measure, compare_fixed(scores[..., 0], tables.design, inputs, order)))
    questions: dict[str, int] = {}
    for each, compared in tests:
        name = each.name if each else "overall"
        questions[name] = questions.get(name, 0) + compared.questions
    rows = list(_rows(tests, seen, tables, asked.instead, share))
    return Effects(rows, {name: number for name, number in questions.items() if number}, measured)


def _inputs_to_test(tables: Tables, instead: Mapping[int, int]) -> Bools:
    """One of several that cannot be told apart, and one of two levels."""
    if tables.stepped:
        return tables.schedule.varies
    design = tables.design
    tested: Bools = design.varies & (design.twins == np.arange(design.inputs))
    opposite = {(1 - design.columns[index]).tobytes(): index for index in np.flatnonzero(tested).tolist()}
    for index in np.flatnonzero(tested).tolist():
        other = opposite.get(design.columns[index].tobytes())
        if other is not None and tested[other] and other not in instead:
            tested[index] = False
    return tested


def _overall(
    seen: Bools, measured: Sequence[Measure], schedule: Schedule, asked: Bools, order: Order | None, seed: int
) -> Compared:
    inputs = np.flatnonzero(asked & (schedule.visited.size <= MOST_VISITS) & seen.any())
    features: list[Floats | Bools] = [
        seen,
        *(np.nan_to_num(each.numbers.scores) for each in measured if each.name == "share"),
    ]
    p = overall_tails(features, schedule, inputs, seed) if len(inputs) else np.ones(0)
    guarded = p.copy()
    if order and (doubted := order.apart[inputs]).any():
        nearby = Schedule(schedule.arrival, schedule.visited, neighbours(order.clock, schedule.blocks), None)
        guarded[doubted] = np.maximum(p[doubted], overall_tails(features, nearby, inputs[doubted], seed))
    return Compared(0 * inputs, inputs, 0 * inputs, guarded, p, len(inputs))


def _q_values(tests: Sequence[Compared], p: Floats) -> Floats:
    """The pairs that were not worth testing are paid for too."""
    each = np.array([max(1, test.questions) ** (_PART - 1) for test in tests])
    tested = np.repeat(each, [len(test.p) for test in tests])
    untested = np.repeat(each, [test.questions - len(test.p) for test in tests])
    return q_values(np.append(p, np.ones(len(untested))), np.append(tested, untested))[: len(p)]


def _rows(
    tests: Sequence[tuple[Measure | None, Compared]],
    seen: Bools,
    tables: Tables,
    instead: Mapping[int, int],
    share: float,
) -> Iterator[dict[str, Any]]:
    compared = [each for _, each in tests]
    pairs = [
        (measure, *pair)
        for measure, each in tests
        for pair in zip(each.rows.tolist(), each.inputs.tolist(), each.directions.tolist(), strict=True)
    ]
    p = within_share(np.concatenate([each.p for each in compared]), share)
    q = _q_values(compared, p)
    unguarded = _q_values(
        compared, within_share(np.concatenate([each.unguarded for each in compared]), share)
    )
    overlap, entries, unconfirmed = cache(lambda: overlaps(seen)), 0, 0
    for at in np.lexsort((p, unguarded, q)).tolist():
        measure, row, index, direction = pairs[at]
        confirmed = bool(q[at] <= FALSE_DISCOVERY_RATE)
        held_back = not confirmed and bool(unguarded[at] <= FALSE_DISCOVERY_RATE)
        if not (confirmed or held_back):
            is_one_of_many = measure is not None and measure.name in ("share", "rank")
            entries += len(measure.numbers.row) // measure.numbers.rows if measure else 0
            if (
                (is_one_of_many and p[at] > FALSE_DISCOVERY_RATE)
                or unconfirmed >= _MOST_UNCONFIRMED
                or entries > _MOST_ENTRIES
            ):
                continue
            unconfirmed += 1
        # Of two levels that nobody called the usual one, the one that got more is named.
        more = -direction if measure and measure.name == "rank" else direction
        if more < 0 and index not in instead.values() and len(others := tables.other_levels(index)) == 1:
            index, direction = others[0], -direction
        inside = tables.schedule.scope([[index]])
        contrast = (
            measure.numbers.contrast(row, inside)
            if measure
            else overlap_contrast(overlap(), inside, tables.schedule.visited)
        )
        if contrast is None or (
            direction and (contrast.inside - contrast.outside) * direction <= 0 and (confirmed or held_back)
        ):
            continue  # no sentence could state it truly
        yield {
            "measure": measure.name if measure else "overall",
            "input": tables.inputs[index],
            "column": measure.column if measure else None,
            "value": measure.values[row] if measure else None,
            **_sizes(contrast, in_logs=measure is not None and measure.name == "basket"),
            "p_value": float(p[at]),
            "q_value": float(q[at]),
            "confirmed": confirmed,
            "held_back": held_back,
            "note": GUARD_NOTES[Guard.ORDER] * held_back,
        }


def _sizes(contrast: Contrast, *, in_logs: bool) -> dict[str, Any]:
    """`low` and `high` bound the difference, `with` less `without`."""
    inside, outside = contrast.inside, contrast.outside
    bounds = [inside - outside - contrast.margin, inside - outside + contrast.margin]
    if in_logs:
        bounds = [exp(outside) * expm1(min(bound, 20)) if isfinite(bound) else bound for bound in bounds]
        inside, outside = exp(inside), exp(outside)
    low, high = (bound if isfinite(bound) else None for bound in bounds)
    return {
        "with": inside,
        "without": outside,
        "low": low,
        "high": high,
        "accounts_with": contrast.accounts_inside,
        "accounts_without": contrast.accounts_outside,
    }
