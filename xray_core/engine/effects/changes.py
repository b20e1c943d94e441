"""Whether a number, such as a price or a share, changes in each account when an input arrives there."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from xray_core.engine import tuning
from xray_core.engine.arrays import Bools, Floats, Ints, batches
from xray_core.engine.proof.schedule_test import best_tail
from xray_core.engine.schedule import Schedule

# A delay in rounds that all accounts share, on top of a response's, and its part of the level. In all, one.
_LAGS = ((0, 0.93), (1, 0.02), (2, 0.015), (3, 0.015), (4, 0.01), (5, 0.005), (6, 0.005))


class Changes(NamedTuple):
    """Pairs of a row and an input, each with a direction and its one-sided exact tail."""

    rows: Ints
    inputs: Ints
    directions: Ints
    tails: Floats


def response(rounds: int, delay: int, kept: float) -> Floats:
    """Arrivals (the last is never) by rounds: the strength of an effect."""
    age = np.arange(rounds) - np.arange(rounds + 1)[:, None] - delay
    return np.asarray((age >= 0) * kept ** np.maximum(age, 0), dtype=np.float32)


def promising_changes(values: Floats, schedule: Schedule, also: Floats | None = None) -> Changes:
    """`values` is rows by accounts by rounds, or NaN.

    `also` has odds from other evidence, or NaN. A pair that is left out has no chance of being confirmed.
    The test is `schedule_tail`, on log odds of a change. The real rounds only choose which pairs to work out.
    """

    def log_odds(rows: Ints | slice) -> Floats:
        odds = _odds(values[rows])
        if also is not None:
            mixed = tuning.OTHER_EVIDENCE * also[rows] + (1 - tuning.OTHER_EVIDENCE) * odds
            odds = np.where(np.isnan(also[rows]), odds, mixed)
        return np.log((1 - tuning.UNMOVED) * np.minimum(odds, 10 * schedule.rounds) + tuning.UNMOVED)

    def later(rounds: Ints, lag: int) -> Ints:
        return np.minimum(rounds + lag, schedule.rounds)

    total = np.full((len(values), 2, schedule.inputs), -np.inf, np.float32)
    for batch in batches(len(values), 4 * schedule.visited.size):
        logs = np.ascontiguousarray(log_odds(batch).transpose(2, 3, 0, 1))
        for lag, part in _LAGS:
            lagged = np.full((schedule.inputs, *logs.shape[2:]), np.log(part), np.float32)
            for own, arrival in zip(logs, schedule.arrival, strict=True):
                lagged += own[later(arrival, lag)]
            total[batch] = np.maximum(total[batch], lagged.transpose(1, 2, 0))
    flat = np.where(schedule.varies, total, -np.inf).ravel()
    hopeful = np.flatnonzero(flat > 0)
    best = hopeful[np.argsort(-flat[hopeful], kind="stable")[: tuning.MOST_TESTED]]
    rows, falls, inputs = np.unravel_index(best, total.shape)
    tables = np.empty((len(rows), schedule.accounts, schedule.rounds + 1), np.float32)
    for batch in batches(len(rows), 4 * schedule.visited.size):
        tables[batch] = log_odds(rows[batch])[np.arange(len(rows[batch])), falls[batch]]
    options = ((tables[..., later(np.arange(schedule.rounds + 1), lag)], part) for lag, part in _LAGS)
    return Changes(rows, inputs, 1 - 2 * falls, best_tail(options, inputs, schedule))


def own_swings(values: Floats) -> tuple[Floats, Bools]:
    """Each account's values less its own mean, with 0 for a missing one, and which are known."""
    known = ~np.isnan(values)
    filled = np.where(known, values, 0).astype(np.float32)
    means = filled.sum(axis=-1, keepdims=True) / np.maximum(known.sum(axis=-1, keepdims=True), 1)
    return np.asarray((filled - means) * known, dtype=np.float32), known


def _odds(values: Floats) -> Floats:
    """Rows by up or down by accounts by arrivals, with a mean of one at most. It never sees the schedule."""
    rows, accounts, rounds = values.shape
    series = values.reshape(-1, rounds)
    repeated = np.flatnonzero(np.isnan(series).sum(axis=1) < rounds - 1)  # in a crowd, few are
    swing, seen = own_swings(series[repeated])
    known = seen.astype(np.float32)
    visits, spread = np.maximum(known.sum(axis=1, keepdims=True), 1), (swing**2).sum(axis=1, keepdims=True)
    # A long series could overflow, and is convincing well before that.
    power = np.minimum(visits - 1, 48) / 2
    odds = np.zeros((2, len(swing), rounds + 1), np.float32)
    for delay, kept, weight in tuning.RESPONSES:
        curve = response(rounds, delay, kept).T
        contrast = known @ curve**2 - (known @ curve) ** 2 / visits
        telling = (contrast > 1e-3) & (spread > 1e-12)
        fit = np.clip(swing @ curve / np.sqrt(np.where(telling, contrast * spread, np.inf)), -1, 1)
        explained = fit**2 * tuning.SIGNAL / (1 + tuning.SIGNAL)
        either = np.exp(-power * np.log1p(-explained)) / np.sqrt(1 + tuning.SIGNAL)  # a Bayes factor
        lean = np.tanh(fit * np.sqrt(2 * power))
        odds += weight * np.where(telling, either * np.stack([1 + lean, 1 - lean]), 1)
    # Scaled up without limit, the faint odds of a fall would mark a clear rise as well as those of a rise.
    means = odds[..., :-1].mean(axis=2, keepdims=True)
    odds /= np.maximum(means, tuning.WRONG_WAY * means[::-1]) + 1e-20
    of_all = np.ones((2, len(series), rounds + 1), np.float32)
    of_all[:, repeated] = odds
    return np.asarray(of_all.reshape(2, rows, accounts, -1).swapaxes(0, 1))
