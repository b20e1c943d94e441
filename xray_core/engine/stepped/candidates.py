"""The rules that fit each output's onsets best: single inputs, and the pairs and triples grown from them.

Every fit is a log likelihood on one scale, whatever the rule's shape and whenever its inputs were added to
the study. So two rules that start in the same rounds fit equally well.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xray_core.engine import tuning
from xray_core.engine.arrays import Bools, Floats, Ints, largest, pick
from xray_core.engine.rules.inference import IMPOSSIBLE
from xray_core.engine.rules.shapes import AND, AND_AND, AND_OR, ONE, OR, OR_OR
from xray_core.engine.schedule import Schedule
from xray_core.engine.stepped.second_inputs import Renewal
from xray_core.engine.stepped.timing import Timing, fits, fits_at_any_pace

JOIN = {AND: np.maximum, OR: np.minimum}
_TRIPLES = {AND_AND: (AND, AND), OR_OR: (OR, OR), AND_OR: (AND, OR)}  # the pair, and how the third joins it
ATTRACTING = tuning.SINGLES + len(JOIN) * tuning.PAIRS + len(_TRIPLES) * tuning.TRIPLES


@dataclass(frozen=True)
class Candidates:
    rules: Ints  # outputs by rules by 4, the best first
    fit: Floats


def singles(shape: int, fit: Floats, keep: int) -> Candidates:
    padded = np.pad(fit, ((0, 0), (0, keep)), constant_values=IMPOSSIBLE)
    top = largest(padded, keep)
    index = np.minimum(top, fit.shape[1] - 1)
    return Candidates(np.stack([np.full_like(top, shape), index, index, index], axis=-1), pick(padded, top))


def attracting(
    odds: Floats, timing: Timing, seen: Bools, schedule: Schedule, renewal: Renewal | None
) -> Candidates:
    """`ATTRACTING` rules for each output, the single inputs first."""
    logs, alone = timing.logs(odds), fits_at_any_pace(odds, timing, schedule)
    perfect, best = logs.max(axis=2).sum(axis=1), alone.max(axis=1)
    unexplained = perfect - best > tuning.LEFT_UNEXPLAINED
    listed = {ONE: singles(ONE, alone, tuning.SINGLES)}
    for shape, renewed in ((AND, None), (OR, renewal)):
        listed[shape] = pairs = _none(len(logs), tuning.PAIRS)
        rows = np.flatnonzero(unexplained | (best > tuning.SURE) & bool(renewed))
        if schedule.distinct > 1:
            pairs.rules[rows], pairs.fit[rows] = _pairs(shape, logs[rows], seen[rows], schedule, renewed)
    for shape, (parent, _) in _TRIPLES.items():
        listed[shape] = triples = _none(len(logs), tuning.TRIPLES)
        rows = np.flatnonzero(unexplained & (listed[parent].fit[:, 0] > 0))
        if schedule.distinct > 2:
            pair, fit = listed[parent].rules[rows, 0, 1:3], listed[parent].fit[rows, 0]
            triples.rules[rows], triples.fit[rows] = _triples(shape, pair, fit, logs[rows], schedule)
    found = listed.values()
    return Candidates(np.hstack([each.rules for each in found]), np.hstack([each.fit for each in found]))


def _none(outputs: int, keep: int) -> Candidates:
    return Candidates(np.zeros((outputs, keep, 4), int), np.full((outputs, keep), IMPOSSIBLE))


def _pairs(
    shape: int, logs: Floats, seen: Bools, schedule: Schedule, renewal: Renewal | None
) -> tuple[Ints, Floats]:
    join, inputs = JOIN[shape], schedule.inputs
    parents = largest(fits(_with_any_partner(shape, logs, schedule), schedule), min(tuning.PARENTS, inputs))
    fit = np.zeros((*parents.shape, inputs), np.float32)
    start = np.arange(len(logs), dtype=np.int32)[:, None, None] * np.int32(schedule.rounds + 1)
    for account, arrival in enumerate(schedule.arrival.astype(np.int32)):
        fit += np.ascontiguousarray(logs[:, account]).take(start + join(arrival[parents][..., None], arrival))
        if renewal:
            fit += renewal.logs(seen[:, account], arrival[parents], schedule, account)
    for position in range(parents.shape[1]):  # not with itself, and each pair once
        np.put_along_axis(fit[:, position], parents[:, : position + 1], IMPOSSIBLE, axis=1)
    fit[..., ~schedule.varies] = fit[~schedule.varies[parents]] = IMPOSSIBLE
    flat = fit.reshape(len(logs), parents.shape[1] * inputs)
    top = largest(flat, tuning.PAIRS)
    pair = np.sort(np.stack([pick(parents, top // inputs), top % inputs], axis=2), axis=2)
    return np.dstack([np.full_like(top, shape), pair, pair[..., 1]]), pick(flat, top)


def _with_any_partner(shape: int, logs: Floats, schedule: Schedule) -> Floats:
    """The log odds of each arrival of one input of a pair, if the other is any of the account's inputs."""
    turn, averaged = np.arange(schedule.rounds + 1), np.empty_like(logs)
    for account, arrival in enumerate(schedule.arrival):
        kernel = np.zeros((len(turn), len(turn)), np.float32)  # onsets by arrivals
        partner = np.bincount(arrival, minlength=len(turn)) / len(arrival)
        np.add.at(kernel, (JOIN[shape].outer(turn, turn), turn), partner[:, None])
        averaged[:, account] = np.log(np.exp(logs[:, account]) @ kernel)
    return averaged


def _triples(shape: int, pair: Ints, own: Floats, logs: Floats, schedule: Schedule) -> tuple[Ints, Floats]:
    """Each output's `pair`, whose fit is `own`, with the third inputs that add most to it."""
    within, onto = (JOIN[each] for each in _TRIPLES[shape])
    fit = np.repeat(own[:, None], schedule.inputs, axis=1)
    for account, arrival in enumerate(schedule.arrival):
        onset = within(arrival[pair[:, :1]], arrival[pair[:, 1:]])
        fit += pick(logs[:, account], onto(onset, arrival)) - pick(logs[:, account], onset)
    np.put_along_axis(fit, pair, IMPOSSIBLE, axis=1)
    fit[:, ~schedule.varies] = IMPOSSIBLE
    third = largest(fit, tuning.TRIPLES)
    members = np.dstack([np.repeat(pair[:, None], tuning.TRIPLES, axis=1), third])
    in_order = members if shape == AND_OR else np.sort(members, axis=2)
    return np.dstack([np.full_like(third, shape), in_order]), pick(fit, third)
