"""Empty answers count in no measure. If an input brings them, that is the story, and it must be told."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from xray_core.analysis.claims.one_look import Analysed
from xray_core.analysis.data.tables import ids
from xray_core.analysis.note import Note, caveat
from xray_core.engine.arrays import Floats
from xray_core.engine.false_discoveries import FALSE_DISCOVERY_RATE
from xray_core.spelling import counted, joined, shortened, were

_NAMED = 3  # inputs


def about_empty_answers(look: Analysed) -> Iterator[Note]:
    empty = _empty(look)
    if not (number := int(np.nansum(empty))):
        return
    answers = counted(int(np.isfinite(empty).sum()), "answer")
    said = f"{number:,} of {answers} {were(number)} empty, and left out."
    if not (inputs := inputs_that_empty(look)):
        yield Note("answers_empty", said)
        return
    shares = joined([_shares(look, index, empty) for index in inputs[:_NAMED]])
    yield caveat(
        "answers_empty",
        f"{said} They are spread too unevenly for chance: {shares}. If they were refusals, the results "
        "miss that. The answers that are left may not be comparable.",
    )


def inputs_that_empty(look: Analysed) -> list[int]:
    """Those with which answers are more or less often empty, surest first."""
    if not np.nansum(empty := _empty(look)):
        return []
    numbers = look.observed.averaged(np.zeros(len(empty), int), empty, ["question"])
    tested = look.design.test_numbers(replace(numbers, yes_or_no=True), counts_outputs=False)
    order = np.argsort(tested.p, kind="stable")
    passed = order[tested.p[order] * tested.questions <= FALSE_DISCOVERY_RATE]
    return list(dict.fromkeys(tested.inputs[passed].tolist()))


def _empty(look: Analysed) -> Floats:
    """For each row 1 or 0. Where others name their question, a row with neither is no answer, and NaN."""
    asked = ids(look.observed.rows, "question").codes >= 0
    empty = np.where(asked | ~asked.any(), 1.0, np.nan)
    empty[look.observed.answers.rows] = 0
    return empty


def _shares(look: Analysed, index: int, empty: Floats) -> str:
    observed = look.observed
    held = look.tables.schedule.scope([[index]])[observed.account_of_row, observed.round_of_row]
    title = shortened(observed.inputs[look.tables.inputs[index]], 80)
    inside, outside = (
        f"{np.nansum(own):,.0f} of {np.isfinite(own).sum():,}" for own in (empty[held], empty[~held])
    )
    return f"{inside} with “{title}” against {outside} without it"
