"""The design's own exact test, for one number, one input and one direction."""

from __future__ import annotations

from xray_core.analysis.designs.design import Design
from xray_core.analysis.named.outcomes import Measured


def one_sided(design: Design, found: Measured, index: int, direction: int) -> tuple[float, float]:
    """The p-value, and the same but for the order in which the accounts were collected.

    Null: the input does not move the number. The design doubles a one-sided tail to pay for its choice of
    direction. Here the direction was named beforehand, so the tail stands as it is, or is 1 if the data lean
    the other way.
    """
    ways = dict.fromkeys([index, *design.twins(index)], direction)
    if len(others := design.other_levels(index)) == 1:  # only one of two levels is ever tested
        ways[others[0]] = -direction
    compared = design.test_numbers(found.numbers, counts_outputs=found.effect.counts_outputs)
    for at, tested in enumerate(compared.inputs.tolist()):
        if ways.get(tested) == compared.directions[at]:
            p, unguarded = (float(each[at]) for each in (compared.p, compared.unguarded))
            return _halved(p), _halved(unguarded)
    return 1.0, 1.0


def _halved(p: float) -> float:
    return p / 2 if p < 1 else 1.0
