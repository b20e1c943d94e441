"""What held, changed, stopped or is new. Each of those has a test: not to be confirmed again says nothing."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum, auto

import numpy as np

from xray_core.analysis.repeats.across import Seen, Stated, seen_in, stated_results
from xray_core.analysis.results.result import Result
from xray_core.engine.effects.between_studies import could_be_gone, is_gone, smaller_tail
from xray_core.engine.false_discoveries import FALSE_DISCOVERY_RATE, benjamini_hochberg
from xray_core.progress import stage
from xray_core.spelling import grouped

_FOR_STOPS = 0.8  # of the one in twenty; other changes of size have the rest
_WORTH_TELLING = 0.1  # of the size, since a steady price makes the least change certain
# A false finding vanishes in a repeat just as a stopped one does. So a result can stop only if no more than
# this many false ones are to be expected among all that are as strong.
_FALSE_AS_STRONG = 0.25
_FEW = 0.5  # of the other study's outputs a visit


class Fate(StrEnum):
    STOPPED = auto()
    CHANGED = auto()
    NEW = auto()
    HELD = auto()
    UNSETTLED = auto()
    NEWLY_CONFIRMED = auto()  # the first study does not rule out that it was there
    UNTESTED = auto()


@dataclass
class Repeated:
    """A result of one study, and what the other makes of it."""

    stated: Stated
    own: Seen | str
    other: Seen | str
    confirmed_there: bool  # by the other's own search
    q_again: float = 1.0
    q_change: float = 1.0
    is_firm: bool = True  # in its own study
    fate: Fate = Fate.UNTESTED

    @property
    def of_the_repeat(self) -> bool:
        return self.fate in (Fate.NEW, Fate.NEWLY_CONFIRMED)

    @property
    def sides(self) -> tuple[Seen | str, Seen | str]:
        """In the first study, and in the repeat."""
        return (self.other, self.own) if self.of_the_repeat else (self.own, self.other)

    @property
    def is_there(self) -> bool:
        return self.confirmed_there or self.q_again <= FALSE_DISCOVERY_RATE


def repeated(first: Result, second: Result) -> list[Repeated]:
    stage("Testing each study's results in the other")
    earlier, later = stated_results(first), stated_results(second)
    old = _tested(earlier, later, first, second)
    new = [each for each in _tested(later, earlier, second, first) if not each.confirmed_there]
    for each in new:
        each.fate = Fate.NEW if each.fate is Fate.STOPPED else Fate.NEWLY_CONFIRMED
    return sorted([*old, *new], key=lambda each: list(Fate).index(each.fate))


def shows_far_less(result: Result, than: Result) -> bool:
    """As when a parser has broken, or accounts are blocked. Then everything would seem to have stopped."""
    return _shown_a_visit(result) < _FEW * _shown_a_visit(than)


def _shown_a_visit(result: Result) -> float:
    seen = result.dataset.observations
    visits = len(seen.drop_duplicates([name for name in ("account", "round") if name in seen]))
    return float((seen["output"] != "").sum() / visits)


def _tested(
    results: Sequence[Stated], theirs: Sequence[Stated], own: Result, other: Result
) -> list[Repeated]:
    by_outcome = {alike[0].outcome: alike for alike in grouped(theirs, lambda each: each.outcome)}
    every = []
    for stated in results:
        confirmed_there = any(map(stated.says_the_same, by_outcome.get(stated.outcome, [])))
        every.append(Repeated(stated, seen_in(own, stated), seen_in(other, stated), confirmed_there))
    again, smaller, larger, askable = np.array(list(map(_p_values, every))).reshape(-1, 4).T
    # The many that held must not make it easier for the one that matters to hold too (Bonferroni).
    q_again = np.minimum(again * max(1, sum(not each.confirmed_there for each in every)), 1)
    q_gone = np.ones(len(every))
    q_gone[askable > 0] = benjamini_hochberg(smaller[askable > 0] / _FOR_STOPS)
    q_resized = benjamini_hochberg(2 * np.minimum(smaller, larger) / (1 - _FOR_STOPS))
    own_q = np.sort([each.claim.q for each in results])
    doubtful = shows_far_less(other, own)
    for at, each in enumerate(every):
        each.q_again, each.q_change = float(q_again[at]), float(q_resized[at])
        q = each.stated.claim.q
        each.is_firm = bool(q * np.searchsorted(own_q, q, side="right") <= _FALSE_AS_STRONG)
        each.fate = _fate(each, float(q_gone[at]), doubtful=doubtful)
        if each.fate is Fate.STOPPED:
            each.q_change = min(each.q_change, float(q_gone[at]))
    return every


def _p_values(each: Repeated) -> tuple[float, float, float, bool]:
    """That it is there too, that it is smaller there, and that it is larger; and whether it could be gone."""
    own, other, direction = each.own, each.other, each.stated.direction
    if isinstance(own, str) or isinstance(other, str):
        return 1, 1, 1, False
    return (
        other.p_value(direction) if direction * other.gaps.size > 0 else 1,
        smaller_tail(own.gaps, other.gaps, direction),
        smaller_tail(other.gaps, own.gaps, direction),
        could_be_gone(own.gaps, other.gaps, direction),
    )


def _fate(each: Repeated, q_gone: float, *, doubtful: bool) -> Fate:
    own, other = each.own, each.other
    if isinstance(own, str) or isinstance(other, str):
        return Fate.HELD if each.confirmed_there else Fate.UNTESTED
    sizeable = abs(own.gaps.size - other.gaps.size) >= _WORTH_TELLING * abs(own.gaps.size)
    differs = sizeable and each.q_change <= FALSE_DISCOVERY_RATE
    if each.is_there:
        return Fate.CHANGED if differs else Fate.HELD
    if doubtful or not each.is_firm:
        return Fate.UNSETTLED
    if is_gone(own.gaps, other.gaps, each.stated.direction) and (differs or q_gone <= FALSE_DISCOVERY_RATE):
        return Fate.STOPPED
    return Fate.CHANGED if differs else Fate.UNSETTLED
