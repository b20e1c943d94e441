"""In which round something began to bring an output to an account, judged without the schedule.

An account sees the output at a low rate until the onset, and at a rate of its own from then on, for good
or until it fades, wholly or in part. It may also not be reached at all. Each output has its own typical rate,
leak, reach and fading, and may belong to a campaign that starts for everybody at once. All are summed out
over small grids, whose weights are learnt from the study.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xray_core.engine.arrays import Bools, Floats, Ints, batches, softmax
from xray_core.engine.stepped.crowd_onsets import crowd_onsets, is_crowd

_RATES = np.array([0.06, 0.16, 0.35, 0.6, 0.83, 0.99])  # the chance of a sighting in one visit
_LEAKS = np.array([0.002, 0.03, 0.2])
_FADES = np.array([0.0, 0.33, 0.2])  # the chance of fading in each round
_FADED = np.array([0.025, 0.025, 0.3])  # the part of the rate that is then left, which a long study shows
_REACHES = np.array([0.6, 0.93])
_STEADY_REACHES = np.array([0.1, 0.4, 0.8, 0.99])
_CAMPAIGNS = 0.15  # the share of outputs that start late for everybody

_steps = np.abs(np.subtract.outer(np.arange(len(_RATES)), np.arange(len(_RATES))))
_SPREAD = 0.3**_steps / (0.3**_steps).sum(axis=1, keepdims=True)  # an account's rate, given the typical one
_PRIOR = np.einsum("l,f,u,r->lfur", [0.8, 0.15, 0.05], [0.65, 0.27, 0.08], [1, 2, 3, 4, 4, 4], [0.5, 0.5])
_PRIOR *= (2.5 * _LEAKS[:, None] < _RATES)[:, None, :, None]
_PRIOR /= _PRIOR.sum()
_PRIOR_WEIGHT = 15.0  # the starting values count as this many outputs
_SAMPLE_CELLS = 4_000_000
_TINY = 1e-300


@dataclass(frozen=True)
class Onsets:
    odds: Floats  # outputs by accounts by rounds and one more for never; the rounds have a mean of one
    sudden: Floats  # each output's log Bayes factor for onsets, against steady rates

    def of(self, outputs: Ints) -> Onsets:
        return Onsets(self.odds[outputs], self.sudden[outputs])


def onsets(seen: Bools, visited: Bools, teachers: Bools | None = None) -> Onsets:
    """`seen` is outputs by accounts by rounds. The grids' weights are learnt from it, or from `teachers`."""
    outputs, accounts, rounds = seen.shape
    if is_crowd(visited):
        return Onsets(*crowd_onsets(seen, visited))
    cells = 2 * accounts * rounds * _FADES.size * _RATES.size
    teachers = seen if teachers is None else teachers
    sample, prior = teachers[:: 1 + len(teachers) * cells // _SAMPLE_CELLS], _PRIOR
    for _ in range(2 * bool(outputs and len(sample))):
        _, sudden, belief = _onsets(sample, visited, prior)
        prior = np.tensordot(np.exp(-np.logaddexp(0, 1 - sudden)), belief, 1) + _PRIOR_WEIGHT * _PRIOR
        prior /= prior.sum()
    found = Onsets(np.empty((outputs, accounts, rounds + 1), np.float32), np.empty(outputs))
    for batch in batches(outputs, cells):
        found.odds[batch], found.sudden[batch], _ = _onsets(seen[batch], visited, prior)
    return found


def _onsets(seen: Bools, visited: Bools, kinds: Floats) -> tuple[Floats, Floats, Floats]:
    """The odds, the suddenness, and the posterior over the `kinds` of output, whose prior is given.

    The axes are (o)utput, (a)ccount, (s)tart, (c)ampaign or none, (l)eak, (f)ading, (u)sual rate and reach.
    """
    outputs, accounts, rounds = seen.shape
    anywhere, turn = np.asarray(seen.any(axis=1)), np.arange(rounds + 1)
    first, last = anywhere.argmax(axis=1), rounds - 1 - anywhere[:, ::-1].argmax(axis=1)
    # Once nobody sees it any more, its campaign may be over, so those visits say nothing.
    state = np.where(seen, 2, visited & (turn[:-1] <= last[:, None, None]))
    before, after = (
        np.ascontiguousarray(each.transpose(2, 0, 1)).reshape(outputs, accounts, rounds + 1, -1)
        for each in _paths(state.reshape(-1, rounds).T)
    )
    missed = before[:, :, -1]  # the chance of an account's visits if it is never reached
    opening = np.column_stack([np.zeros_like(first), first])  # a campaign opens at the first sighting
    campaigns = np.log([1 - _CAMPAIGNS, _CAMPAIGNS / rounds])

    reached = _if_reached(before, after, opening)[..., None] * _REACHES
    likelihood = reached + missed[:, :, None, :, None, None, None] * (1 - _REACHES) + _TINY
    logs = np.log(likelihood).sum(axis=1) + np.log(kinds + _TINY) + campaigns[:, None, None, None, None]
    logs = logs.reshape(outputs, -1)
    belief = softmax(logs)
    with_onsets = logs.max(axis=1) - np.log(belief.max(axis=1))
    sudden = with_onsets - _if_steady(after, missed, opening, campaigns)

    # Dividing by an account's own likelihood leaves what the other accounts say about the output's kind.
    from_others = belief.reshape(outputs, 1, *likelihood.shape[2:]) / likelihood
    odds = _odds_of_each_start(before, after, from_others, first)
    return np.minimum(odds, 1e6), sudden, belief.reshape(outputs, 2, *kinds.shape).sum(axis=1)


def _if_reached(before: Floats, after: Floats, opening: Ints) -> Floats:
    """The chance of each account's visits, over all starts. One before the opening waits for it."""
    outputs, accounts, starts, _ = before.shape
    turn, rounds, opens = np.arange(starts), starts - 1, opening[..., None]
    prior = ((turn > opens) + (turn == opens) * (opens + 1)) * (turn < rounds) / rounds
    weighed = before[..., None, :] * prior.transpose(0, 2, 1)[:, None, :, :, None]
    by_own_rate = weighed.reshape(outputs, accounts, starts, -1).swapaxes(2, 3) @ after
    by_usual_rate = by_own_rate.reshape(-1, _RATES.size) @ _SPREAD.T
    return np.asarray(by_usual_rate.reshape(outputs, accounts, 2, _LEAKS.size, _FADES.size, _RATES.size))


def _if_steady(after: Floats, missed: Floats, opening: Ints, campaigns: Floats) -> Floats:
    """Each output's log likelihood if every account has one rate throughout."""
    lasting = np.take_along_axis(after[..., : _RATES.size], opening[:, None, :, None], axis=2)
    rare = np.broadcast_to(missed[:, :, None, 1:], (*lasting.shape[:3], _LEAKS.size - 1))
    lasting = np.concatenate([lasting @ _SPREAD.T, lasting, rare], axis=3)  # rates differ by account, or not
    steady = lasting[..., None] * _STEADY_REACHES + missed[:, :, :1, None, None] * (1 - _STEADY_REACHES)
    logs = np.log(steady + _TINY).sum(axis=1) + campaigns[:, None, None] - np.log(steady[0, 0, 0].size)
    return np.asarray(np.logaddexp.reduce(logs.reshape(len(logs), -1), axis=1))


def _odds_of_each_start(before: Floats, after: Floats, kinds: Floats, first: Ints) -> Floats:
    outputs, accounts, starts, _ = before.shape
    by_own_rate = (kinds @ _REACHES).reshape(-1, _RATES.size) @ _SPREAD
    paths = after @ by_own_rate.reshape(outputs, accounts, 2 * _LEAKS.size, -1).swapaxes(2, 3)
    free, in_campaign = np.einsum("oascl,oasl->coas", paths.reshape(outputs, accounts, starts, 2, -1), before)
    waiting = np.take_along_axis(in_campaign, np.maximum(np.arange(starts), first[:, None])[:, None], axis=2)
    unreached = np.einsum("oaclfu,oal->oa", kinds @ (1 - _REACHES), before[:, :, -1])
    return np.asarray(free + waiting + unreached[..., None])


def _paths(state: Ints) -> tuple[Floats, Floats]:
    """By onset, then leak or (fading, rate), then series: the chance of the visits before it, and from it on.

    `state` is rounds by series: 0 for no visit, 1 for a visit without the output, and 2 for one with it.
    """

    def chance(rates: Floats, now: int) -> Floats:
        # Scaled, so that a long series of coin flips does not vanish.
        by_state = np.column_stack([np.ones(len(rates)), 1.3 * (1 - rates), 1.3 * rates])
        return np.asarray(by_state[:, state[now]])

    rounds, series = state.shape
    before = np.ones((rounds + 1, _LEAKS.size, series))
    after = np.ones((rounds + 1, _FADES.size, _RATES.size, series))
    faded, fades = np.ones(after.shape[1:]), _FADES[:, None, None]
    for now in range(rounds):
        before[now + 1] = before[now] * chance(_LEAKS, now)
    for now in reversed(range(rounds)):
        after[now] = chance(_RATES, now) * ((1 - fades) * after[now + 1] + fades * faded)
        faded *= chance(np.outer(_FADED, _RATES).ravel(), now).reshape(faded.shape)
    return before, after.reshape(rounds + 1, -1, series)
