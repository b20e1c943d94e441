"""Every effect with every input, under one error budget."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import ceil, isfinite

import numpy as np

from xray_core.analysis.claim import Claim, Status
from xray_core.analysis.claims.foreseen import favouring_own_topics
from xray_core.analysis.designs.design import Design
from xray_core.analysis.designs.rule_names import RuleNames
from xray_core.analysis.error_budget import WHY_HELD_BACK, spend, status_of
from xray_core.analysis.measures.measure import Effect, Reduced, Scale, WholePages
from xray_core.analysis.measures.observed import Observed
from xray_core.analysis.measures.registry import EFFECTS
from xray_core.analysis.measures.text.wording import WholeText
from xray_core.engine.arrays import Bools, Floats
from xray_core.engine.effects.comparison import Compared
from xray_core.engine.effects.measurements import Contrast, Measurements
from xray_core.engine.effects.whole_text import WordOdds
from xray_core.engine.false_discoveries import FALSE_DISCOVERY_RATE, q_values
from xray_core.engine.proof.guards import Guard

_MOST_LEADS, _MOST_ENTRIES = 200, 2_000_000  # what is worth measuring of the unconfirmed
_PART = 0.25  # a measure's part of the budget grows as this power of its number of questions


@dataclass(frozen=True)
class Tested:
    effect: Effect
    reduced: Reduced
    compared: Compared


def tested_effects(observed: Observed, design: Design) -> list[Tested]:
    if not (design.window.share and design.tested_inputs.any()):
        return []
    measured = [(effect, each) for effect in EFFECTS.values() for each in effect.reduce(observed)]
    kinds = [
        np.nan_to_num(each.numbers.scores)
        for effect, each in measured
        if effect.counts_outputs and isinstance(each.numbers, Measurements)
    ]
    tests: list[Tested] = []
    for effect, reduced in measured:
        if isinstance(numbers := reduced.numbers, WholeText) and design.window.stepped:
            odds = WordOdds(*numbers.counts, design.tables.schedule)
            tests.append(Tested(effect, reduced, odds.compared(design.tested_inputs, design.seed)))
        elif isinstance(numbers, WholePages):
            pages = replace(numbers, kinds=kinds)
            compared = design.test_pages(pages.features, anything_seen=bool(pages.seen.any()))
            # Of claims that tie, the broadest is listed first.
            tests.insert(0, Tested(effect, replace(reduced, numbers=pages), compared))
        elif numbers.rows:
            compared = design.test_numbers(numbers, counts_outputs=effect.counts_outputs)
            if reduced.of_own_input:
                compared = _own_rises(compared, reduced, design)
            elif effect.counts_outputs:
                compared = favouring_own_topics(compared, reduced, design)
            tests.append(Tested(effect, reduced, compared))
    return tests


def _own_rises(compared: Compared, reduced: Reduced, design: Design) -> Compared:
    own = np.array([design.tables.inputs.index(str(subject)) for subject in reduced.subjects])
    kept = (compared.inputs == own[compared.rows]) & (compared.directions > 0)
    pairs = (compared.rows, compared.inputs, compared.directions, compared.p, compared.unguarded)
    rows, inputs, directions, p, unguarded = (each[kept] for each in pairs)
    asked = max(len(rows), ceil(compared.questions / design.tested_inputs.sum()))
    return Compared(rows, inputs, directions, p, unguarded, asked)


def questions(tests: Sequence[Tested]) -> Counter[str]:
    """How many were asked of each measure."""
    return sum((Counter({test.effect.name: test.compared.questions}) for test in tests), Counter[str]())


def effect_claims(tests: Sequence[Tested], design: Design, names: RuleNames) -> Iterator[Claim]:
    """Those that passed, and the nearest misses."""
    if not tests:
        return
    compared = [test.compared for test in tests]
    pairs = [
        (test, *pair)
        for test, each in zip(tests, compared, strict=True)
        for pair in zip(each.rows.tolist(), each.inputs.tolist(), each.directions.tolist(), strict=True)
    ]
    p, unguarded = np.concatenate([(each.p, each.unguarded) for each in compared], axis=1)
    spent = spend(p, unguarded, p > unguarded, design.window.share, lambda p: _q_values(tests, p))
    leads = entries = 0
    for at in np.lexsort((spent.p, spent.unguarded_q, spent.q)).tolist():
        test, row, index, direction = pairs[at]
        effect, numbers = test.effect, test.reduced.numbers
        status = status_of(spent.q[at], spent.held_back[at])
        if status is Status.LEAD:
            entries += len(numbers.row) // numbers.rows if isinstance(numbers, Measurements) else 0
            far_off = effect.is_of_many_subjects and spent.p[at] > FALSE_DISCOVERY_RATE
            if far_off or leads >= _MOST_LEADS or entries > _MOST_ENTRIES:
                continue
            leads += 1
        gain = -direction if effect.scale is Scale.POSITION else direction
        if (level := design.named_level(index, got_more=gain >= 0)) != index:
            index, direction = level, -direction
        if not (claim := measured_claim(effect, test.reduced, row, [[index]], names, design)):
            continue
        if status is not Status.LEAD and direction and claim.size * direction <= 0:
            continue  # no sentence could state it truly
        claim.p, claim.q, claim.status = float(spent.p[at]), float(spent.q[at]), status
        claim.proven = claim.rule.units if status is Status.CONFIRMED else ()
        claim.note = WHY_HELD_BACK[Guard.ORDER] * (status is Status.HELD_BACK)
        yield claim


def measured_claim(
    effect: Effect, reduced: Reduced, row: int, rule: list[list[int]], names: RuleNames, design: Design
) -> Claim | None:
    """With its sizes, but as yet untested. None if the two sides never met."""
    scope = design.tables.schedule.scope(rule)
    if (contrast := reduced.numbers.contrast(row, scope)) is None:
        return None
    inside, outside, low, high = effect.in_own_unit(contrast)
    subject = reduced.subjects[row]
    return Claim(
        measure=effect.name,
        subject=subject,
        title=_title(effect, reduced, subject, design) if subject else "",
        column=reduced.column,
        rule=names.rule(rule),
        inside=inside,
        outside=outside,
        size=inside - outside,
        low=low if isfinite(low) else None,
        high=high if isfinite(high) else None,
        plain=_plain(effect, reduced, row, scope),
        among=reduced.among,
        accounts_inside=contrast.accounts_inside,
        accounts_outside=contrast.accounts_outside,
        p=1.0,
        q=1.0,
        status=Status.LEAD,
    )


def _title(effect: Effect, reduced: Reduced, subject: str, design: Design) -> str:
    if reduced.of_own_input:
        return design.dataset.title(subject)
    return design.dataset.described(subject)[0] if effect.is_of_one_output else subject


def _plain(effect: Effect, reduced: Reduced, row: int, scope: Bools) -> tuple[float, float] | None:
    if not isinstance(numbers := reduced.numbers, Measurements):
        return None
    values = numbers.by_visit(row)
    inside, outside = (float(np.nanmean(values[side])) for side in (scope, ~scope))
    return effect.in_own_unit(Contrast(inside, outside, 0, 0, 0))[:2]


def budget_parts(tests: Sequence[Tested]) -> Floats:
    """The weight of one question of each test."""
    return np.array([test.effect.stake * max(1, test.compared.questions) ** (_PART - 1) for test in tests])


def _q_values(tests: Sequence[Tested], p: Floats) -> Floats:
    """The pairs that were not worth testing are paid for too."""
    tested, untested = [], []
    for test, usual in zip((each.compared for each in tests), budget_parts(tests), strict=True):
        others = test.questions - len(test.p)
        own = np.broadcast_to(test.weights, len(test.p))
        left = test.questions + test.extra_weight - own.sum()
        tested.append(usual * own)
        untested.append(np.full(others, usual * left / max(1, others)))
    weights = np.concatenate([*tested, *untested])
    return q_values(np.append(p, np.ones(len(weights) - len(p))), weights)[: len(p)]
