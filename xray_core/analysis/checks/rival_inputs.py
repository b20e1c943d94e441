"""Where nobody assigned the inputs, they come together: a dearer store's customers may own more iPhones.

So where several inputs are confirmed for the same number, each is tested among accounts alike in another.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache

from xray_core.analysis.claim import Claim
from xray_core.analysis.claims.about_effects import Tested
from xray_core.analysis.claims.one_look import Analysed
from xray_core.analysis.designs.fixed import Fixed
from xray_core.analysis.measures.measure import WholePages
from xray_core.engine.effects.survival import survives
from xray_core.engine.false_discoveries import FALSE_DISCOVERY_RATE
from xray_core.spelling import grouped

_MOST_RIVALS = 4


def mark_stand_ins(look: Analysed) -> None:
    """In a stepped design each input's rounds were drawn by themselves, so none stands in for another."""
    if not isinstance(design := look.design, Fixed):
        return
    stated = [claim for claim in look.effects if claim.stated]
    for rivals in grouped(stated, lambda claim: (claim.measure, claim.column, claim.subject)):
        test = look.test_of(rivals[0])
        assert test
        holds = _among_alike(design, test)
        for claim in rivals:
            for rival in [each for each in rivals if each is not claim and each.stated][:_MOST_RIVALS]:
                if holds(claim, rival):
                    continue
                if holds(rival, claim):
                    claim.explained_by(
                        f"The accounts with and without {claim.rule.text} also differ in {rival.rule.text}. "
                        "Among accounts that are alike in that, much of the difference goes, though some may "
                        "be left."
                    )
                    break
                claim.proven = ()
                claim.note = f"These data cannot tell its part from that of {rival.rule.text}."


def _among_alike(design: Fixed, test: Tested) -> Callable[[Claim, Claim], bool]:
    """Whether one claim holds among accounts that are alike in the input of another."""
    numbers, inputs, held = test.reduced.numbers, design.tables.inputs, design.tables.design.held

    @lru_cache(_MOST_RIVALS + 1)  # slow to prepare and large, and most claims share their rivals
    def pages_given(other: int) -> Callable[[int], float]:
        assert isinstance(numbers, WholePages)
        return design.test_pages_given(numbers.features, other)

    def holds(claim: Claim, given: Claim) -> bool:
        index, other = inputs.index(claim.rule.units[0]), inputs.index(given.rule.units[0])
        if not design.go_together(index, other):
            return True
        if isinstance(numbers, WholePages):
            return pages_given(other)(index) <= FALSE_DISCOVERY_RATE
        row = test.reduced.subjects.index(claim.subject)
        whole, left = (numbers.contrast(row, held[:, [index]], alike) for alike in (None, held[:, other]))
        return bool(whole and left and survives(whole.difference, left.difference, left.margin))

    return holds
