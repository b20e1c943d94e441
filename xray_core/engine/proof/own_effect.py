"""Whether a named input matters itself: it is shuffled among accounts that agree on the rule's others.

Null: this input changes nothing, whatever those others do. Statistic: as in `significance`, within the finer
strata. That is exact in a full factorial and for inputs drawn independently, and approximate where they were
swapped apart. The choice of the input and of the others is paid for. Its direction, the number of outputs and
repeated looks are not, so this is a further hurdle for what is confirmed, with no error rate of its own.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from xray_core.engine.arrays import Bools, Floats, Ints, centred_within
from xray_core.engine.design import Design
from xray_core.engine.false_discoveries import FALSE_DISCOVERY_RATE
from xray_core.engine.proof.significance import shuffle_tail, three_scores
from xray_core.engine.rules.search import strengths
from xray_core.engine.rules.verdicts import SUPPRESSED, Verdict

_FEW_INPUTS = 8  # among more, the lack of any one says next to nothing about the others


def proven_inputs(design: Design, counts: Floats, verdicts: Sequence[Verdict]) -> list[list[int]]:
    """For each confirmed output, the inputs of its rule whose own effect passes a test."""
    named = [sorted({index for clause in verdict.rule or () for index in clause}) for verdict in verdicts]
    claims = [(row, index) for row, inputs in enumerate(named) for index in inputs]
    proven: list[list[int]] = [[] for _ in verdicts]
    if not claims:
        return proven
    rows, inputs = np.array(claims).T
    others = [[other for other in named[row] if other != index] for row, index in claims]
    scores = three_scores(strengths(counts))[rows]
    away = np.array([verdicts[row].name == SUPPRESSED for row in rows.tolist()])
    inside = design.held.T[inputs] ^ away[:, None]
    tails = own_tail(design, inputs, others, lambda at, strata: shuffle_tail(scores[at], inside[at], strata))
    choices = design.distinct * np.array(
        [_choices_of(given, scores[at], inputs[at], design) for at, given in enumerate(others)]
    )
    for at in np.flatnonzero(tails * choices <= FALSE_DISCOVERY_RATE).tolist():
        proven[claims[at][0]].append(claims[at][1])
    return proven


def own_tail(
    design: Design, inputs: Ints, others: Sequence[Sequence[int]], tail: Callable[[Ints, Ints], Floats]
) -> Floats:
    """Each input's tail given its `others`. `tail` takes some positions in `inputs`, and their strata."""
    within = strata(design, others)
    tails = tail(np.arange(len(inputs)), within)
    if design.distinct <= _FEW_INPUTS:
        load, stands_in = _rest_of_the_load(design)
        doubtful = np.flatnonzero(stands_in[inputs])
        finer = within[doubtful] * design.inputs + load[inputs[doubtful]]
        tails[doubtful] = np.maximum(tails[doubtful], tail(doubtful, finer))
    return tails


def strata(design: Design, given: Sequence[Sequence[int]]) -> Ints:
    """For each row, the blocks split by the `given` inputs."""
    within = np.tile(design.blocks, (len(given), 1))
    for row, inputs in enumerate(given):
        for index in inputs:
            within[row] = 2 * within[row] + design.columns[index]
    return within


def _choices_of(given: Sequence[int], scores: Ints, tested: int, design: Design) -> float:
    """The price of having chosen these others. It is small for those that fit best without `tested`."""
    if not given:
        return 1.0
    fit = np.abs(design.centred(scores.astype(np.float32)) @ design.matrix)
    fit[tested] = -1
    ranks = np.sort(np.argsort(np.argsort(-fit, kind="stable"))[list(given)]) + 1
    gaps = np.diff(ranks, prepend=0)
    return float(np.prod(gaps * (gaps + 1)))  # over all choices of that many, the inverses add up to one


def _rest_of_the_load(design: Design) -> tuple[Ints, Bools]:
    """For each input, how many others each account holds, and whether that gives the input away.

    It does where a placement evens out the accounts' loads: whoever lacks the others must hold it.
    """
    counted = design.varies & (design.twins == np.arange(design.inputs))
    load = np.zeros((design.inputs, design.accounts), int)
    for index in np.flatnonzero(design.varies).tolist():
        rest = counted.copy()
        rest[design.twins[[index, *design.other_levels(index)]]] = False
        load[index] = design.held[:, rest].sum(axis=1)
    blocks = np.broadcast_to(design.blocks, load.shape)
    others, own = centred_within(blocks, load), centred_within(blocks, design.columns)
    squared = (others * own).sum(axis=1) ** 2 / ((others**2).sum(axis=1) * (own**2).sum(axis=1) + 1e-9)
    return load, squared * (design.accounts - 1) > 3
