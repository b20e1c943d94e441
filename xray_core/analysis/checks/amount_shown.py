"""How much an account was shown at all. A ban or a thinner page moves every output at once."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xray_core.analysis.measures.observed import Observed
from xray_core.analysis.rule import Rule
from xray_core.engine.arrays import Bools
from xray_core.engine.effects.measurements import Contrast, Measurements, measurements
from xray_core.spelling import capital

_NOTABLE = 0.8  # the smaller amount, as a share of the larger


def amounts(observed: Observed, left_out: Bools | None = None) -> Measurements:
    """Of each visit, without the rows that are `left_out`."""
    kind = np.zeros(len(observed.rows), int) if left_out is None else -left_out.astype(int)
    account, turn = np.nonzero(observed.visits.visited)
    shown = observed.feed_by_visit(kind, 1)[0, account, turn].astype(float)
    return measurements(0 * account, account, turn, 0 * account, shown, observed.visits)


def is_notable(amount: Contrast) -> bool:
    less, more = sorted([amount.inside, amount.outside])
    return less < _NOTABLE * more


def amount_in_words(amount: Contrast, rule: Rule) -> str:
    where, way = rule.audience("for", contrasted=False), "more" if amount.inside > amount.outside else "less"
    return (
        f"{capital(where)}, {way} was shown in all: {amount.inside:,.1f} outputs on average for each "
        f"{rule.witness}, against {amount.outside:,.1f} {rule.others()}."
    )


@dataclass(frozen=True)
class OneOffs:
    """Outputs too rare to be confirmed can still fill a page, as ads that never repeat do."""

    rows: Bools
    gained: bool
    sentence: str


class Amounts:
    """Of a look. Few inputs change them, so each is first looked at roughly."""

    def __init__(self, observed: Observed) -> None:
        self._observed = observed

    def changed(self, inside: Bools, left_out: Callable[[], Bools] | None) -> Contrast | None:
        """The whole amounts on the two sides, if they differ notably even with some rows left out."""
        if not ((whole := self._whole.contrast(0, inside, rough=True)) and is_notable(whole)):
            return None
        rest = amounts(self._observed, left_out()).contrast(0, inside, rough=True) if left_out else whole
        return whole if rest and is_notable(rest) and whole.difference * rest.difference > 0 else None

    def one_offs(self, inside: Bools, rule: Rule) -> OneOffs | None:
        """If one side was plainly shown more than twice as many of them."""
        amount = self._of_rare.contrast(0, inside, rough=True)
        if not amount or abs(amount.difference) <= min(amount.inside, amount.outside):
            return None
        if not (amount := self._of_rare.contrast(0, inside)) or abs(amount.difference) <= amount.margin:
            return None
        return OneOffs(self._rare, amount.difference > 0, _about_one_offs(amount, rule))

    @cached_property
    def _whole(self) -> Measurements:
        return amounts(self._observed)

    @cached_property
    def _rare(self) -> Bools:
        few = max(1, self._observed.visits.accounts // 10)
        return np.asarray(np.append(self._observed.witnesses <= few, False)[self._observed.output_of_row])

    @cached_property
    def _of_rare(self) -> Measurements:
        return amounts(self._observed, ~self._rare)


def _about_one_offs(amount: Contrast, rule: Rule) -> str:
    return (
        f"{capital(rule.audience('for', contrasted=False))}, outputs that hardly any other account saw were "
        f"shown {amount.inside:,.1f} times for each {rule.witness}, against {amount.outside:,.1f} "
        f"{rule.others()}."
    )
