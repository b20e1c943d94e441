"""Accounts that were collected one group after another differ in time too, and services change with time.

This is a screen and no test. Its thresholds are judgement: they decide which results must pass again among
neighbours in time, and so how slight a confounding slips through where the order was not random.
"""

from __future__ import annotations

import numpy as np

from xray_core.engine.arrays import Bools, Floats, Ints, centred_within, pick

_BEYOND_LUCK = 6  # a squared z-score
_NEIGHBOURS = 4


def collected_apart(clock: Floats, scopes: Bools, blocks: Ints, *, many: bool = False) -> Bools:
    """For each row, whether the accounts in scope came earlier, later or in runs, beyond luck.

    `clock` is when each account was collected, or NaN. It may differ by row. With `many`, luck is judged
    over all the rows together.
    """
    clock = np.broadcast_to(clock, scopes.shape)
    blocks = np.where(np.isnan(clock), -1, blocks)
    when, inside = centred_within(blocks, clock), centred_within(blocks, scopes)
    accounts, spread = np.count_nonzero(blocks >= 0, axis=1), (inside**2).sum(axis=1) + 1e-9
    timed = (when**2).sum(axis=1)
    trend = (when * inside).sum(axis=1) ** 2 / (timed * spread + 1e-9) * (accounts - 1)
    # Accounts with the same time are in no order, whatever their names.
    ties = np.broadcast_to(np.random.default_rng(0).random(scopes.shape[1]), scopes.shape)
    in_order = pick(inside, np.lexsort((ties, when, blocks)))
    runs = np.maximum((in_order[:, 1:] * in_order[:, :-1]).sum(axis=1) / spread, 0) ** 2 * accounts
    sides = (blocks >= 0) & np.stack([scopes, ~scopes])
    first, last = np.where(sides, when, np.inf).min(axis=2), np.where(sides, when, -np.inf).max(axis=2)
    separate = ((last[0] < first[1]) | (last[1] < first[0])) & (spread > 1)
    luck = _BEYOND_LUCK + 2 * np.log(max(1, len(scopes))) * many
    return np.asarray((timed > 1e-9) & (separate | (np.maximum(trend, runs) > luck)))


def neighbours(clock: Floats, blocks: Ints) -> Ints:
    """Smaller blocks, of accounts that were collected one after another."""
    known = np.nan_to_num(clock, nan=-np.inf)
    stretch = np.empty(len(clock), int)
    for block in np.unique(blocks):
        times = known[blocks == block]
        stretch[blocks == block] = np.searchsorted(np.sort(times), times) // _NEIGHBOURS
    return np.unique(blocks * len(clock) + stretch, return_inverse=True)[1]
