"""Onsets in a crowd of real people, judged without the schedule.

People differ as fresh accounts do not. One had the cause long before the study, and sees the output from the
start. Another skipped the step, or is never reached. A third sees it now and then, for a taste of their own.
So each person is one of several types, steady or rising, and a crowd is large enough to learn for each output
how common each type is.
"""

from __future__ import annotations

from itertools import product

import numpy as np

from xray_core.engine import tuning
from xray_core.engine.arrays import Bools, Floats, batches

_STEADY = np.array([0.003, 0.05, 0.15, 0.33, 0.55, 0.8, 0.97])  # the chance of a sighting in one visit
_STEADY_PRIOR = np.array([0.5, 0.14, 0.1, 0.08, 0.08, 0.06, 0.04])
# A rising type has a rate before, a part of the other visits that it gains, and what is left of that after
# each round. Each value comes with its weight.
_BEFORE = ((0.005, 0.8), (0.2, 0.2))
_GAINED = ((0.25, 0.25), (0.55, 0.45), (0.92, 0.3))
_KEPT = ((1.0, 0.8), (0.6, 0.2))
_RISING = np.array([[value for value, _ in each] for each in product(_BEFORE, _GAINED, _KEPT)])
_RISING_PRIOR = np.array([np.prod([part for _, part in each]) for each in product(_BEFORE, _GAINED, _KEPT)])
_PRIOR = np.concatenate([0.55 * _STEADY_PRIOR, 0.45 * _RISING_PRIOR])
_PRIOR_PEOPLE = 20.0  # the starting values count as this many
_PASSES = 6
_LEAST = -60.0  # a log likelihood, relative to the best: it keeps single precision from underflowing


def is_crowd(visited: Bools) -> bool:
    accounts, rounds = visited.shape
    return bool(accounts >= tuning.CROWD and rounds <= tuning.LONGEST_CROWD)


def crowd_onsets(seen: Bools, visited: Bools) -> tuple[Floats, Floats]:
    """The odds and the suddenness, as in `Onsets`. `seen` is outputs by accounts by rounds."""
    outputs, accounts, rounds = seen.shape
    log_chances = _log_chances(rounds)
    odds, sudden = np.empty((outputs, accounts, rounds + 1), np.float32), np.empty(outputs)
    for batch in batches(outputs, accounts * log_chances.shape[1]):
        odds[batch], sudden[batch] = _onsets(seen[batch], visited, log_chances)
    return odds, sudden


def _onsets(seen: Bools, visited: Bools, log_chances: Floats) -> tuple[Floats, Floats]:
    outputs, accounts, rounds = seen.shape
    # Before its first sighting anywhere and after its last, an output's campaign may not be running.
    anywhere = np.asarray(seen.any(axis=1))
    running = np.maximum.accumulate(anywhere, axis=1) & np.maximum.accumulate(anywhere[:, ::-1], 1)[:, ::-1]
    missed = ~seen & visited & running[:, None]
    logs = np.concatenate([seen, missed], axis=2, dtype=np.float32) @ log_chances
    logs -= logs[..., : len(_STEADY)].max(axis=2, keepdims=True)
    chances = np.exp(np.clip(logs, _LEAST, -_LEAST, out=logs), out=logs)
    steady = chances[..., : len(_STEADY)]
    by_start = chances[..., len(_STEADY) :].reshape(outputs, accounts, len(_RISING), rounds + 1)
    any_start = np.append(np.full(rounds, 1 / rounds), 0).astype(np.float32)

    types, fit = _learnt(np.concatenate([steady, by_start @ any_start], axis=2), _PRIOR)
    _, fit_if_steady = _learnt(steady, _STEADY_PRIOR)
    unmoved = steady @ types[:, : len(_STEADY), None]
    odds = unmoved + np.einsum("oaks,ok->oas", by_start, types[:, len(_STEADY) :])
    return odds / (odds @ any_start)[..., None], fit - fit_if_steady


def _learnt(chances: Floats, prior: Floats) -> tuple[Floats, Floats]:
    """Each output's share of each type, by expectation-maximisation, and its log likelihood under those."""
    outputs, accounts, _ = chances.shape
    types = np.tile(prior, (outputs, 1)).astype(np.float32)
    for _ in range(_PASSES):
        mixed = chances @ types[..., None]
        members = types * ((1 / mixed).swapaxes(1, 2) @ chances)[:, 0]
        types = ((members + _PRIOR_PEOPLE * prior) / (accounts + _PRIOR_PEOPLE)).astype(np.float32)
    return types, np.log(chances @ types[..., None]).sum(axis=(1, 2), dtype=float)


def _log_chances(rounds: int) -> Floats:
    """Of a sighting in each round and then of a miss, by steady type and then by rising type and start."""
    age = np.arange(rounds)[:, None, None] - np.arange(rounds + 1)
    before, gained, kept = _RISING.T[:, :, None]
    rising = before + (1 - before) * gained * (age >= 0) * kept ** np.maximum(age, 0)
    rates = np.hstack([np.tile(_STEADY, (rounds, 1)), rising.reshape(rounds, -1)])
    return np.asarray(np.log(np.vstack([rates, 1 - rates]), dtype=np.float32))
