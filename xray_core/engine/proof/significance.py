"""The exact randomisation test of a fixed design.

Null: each account would have been shown the same under any placement, so within a block all shuffles of the
accounts were equally likely. Statistic: the total score inside a rule's scope, where each account gets one of
three scores without regard to the placement. The share of all shuffles with as large a total has a closed
form, so none is ever drawn. It is one-sided, and for one rule: the callers pay for their search.
"""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from xray_core.engine import tuning
from xray_core.engine.arrays import Bools, Floats, Ints, row_quantiles, row_sums

_TOP = 4  # the high score; the low one is 0 and the middle one lies between
_SMALLEST = 1e-300


def three_scores(values: Floats) -> Ints:
    """Cluster each row into low, middle and high. It never sees the placement, so the test stays exact."""
    lifted = values - values.min(axis=1, keepdims=True)
    middle, high = lifted.mean(axis=1)[:, None], lifted.max(axis=1)[:, None]
    low: Floats = np.zeros_like(high)
    for _ in range(3):
        upper = lifted > ((middle + high) / 2).astype(values.dtype)
        lower = lifted <= ((low + middle) / 2).astype(values.dtype)
        between = ~(upper | lower)
        low, high = _mean(lifted, lower, low), _mean(lifted, upper, high)
        middle = _mean(lifted, between, middle)
    step = np.clip(np.rint(_TOP * (middle - low) / np.maximum(high - low, 1e-12)), 1, _TOP - 1)
    scores: Ints = upper * np.int8(_TOP) + between * step.astype(np.int8)
    return scores


def _mean(values: Floats, members: Bools, otherwise: Floats) -> Floats:
    size = np.count_nonzero(members, axis=1)[:, None]
    total = np.einsum("ka,ka->k", values, members)[:, None]
    return np.where(size > 0, total / np.maximum(size, 1), otherwise)


def shuffle_tail(scores: Ints, scopes: Bools, blocks: Ints) -> Floats:
    """For each row, the share of within-block shuffles whose scope holds at least the observed score.

    `blocks` is by account, or by row and account. Accounts of block -1 take no part.
    """
    blocks = np.broadcast_to(blocks, scores.shape)
    scores = scores * (blocks >= 0)
    high = scores == _TOP
    middle = (scores > 0) & ~high
    steps = np.maximum((scores * middle).max(axis=1, initial=0), 1).tolist()
    sizes, middles, highs, drawn = (
        row_sums(blocks, part).astype(int).tolist() for part in (None, middle, high, scopes)
    )
    totals = (scores * scopes).sum(axis=1).tolist()
    tails = np.ones(len(scores))
    for row, total in enumerate(totals):
        chances = None
        for block in zip(sizes[row], middles[row], highs[row], drawn[row], strict=True):
            if (block[1] or block[2]) and block[3]:
                part = _total_chances(*block, steps[row])
                chances = part if chances is None else np.convolve(chances, part)
        if chances is not None:
            tails[row] = chances[total:].sum()
    return np.clip(tails, _SMALLEST, 1.0)


def presence_tail(present: Bools, scopes: Bools, blocks: Ints) -> Floats:
    """`shuffle_tail` for a yes or a no."""
    return shuffle_tail(present * np.int8(_TOP), scopes, blocks)


def measured_tail(values: Floats, scopes: Bools, blocks: Ints) -> Floats:
    """`shuffle_tail` for measurements, by row and account.

    An account with NaN takes no part, so the null includes that the placement did not decide who has one.
    """
    blocks = np.where(np.isnan(values), -1, blocks)
    filled = np.where(blocks >= 0, values, np.nan_to_num(row_quantiles(values, 0.5))[:, None])
    lifted = filled - filled.min(axis=1, keepdims=True)
    scaled = lifted / np.maximum(lifted.max(axis=1, keepdims=True), 1e-12)
    grades = np.rint(scaled * tuning.GRADES).astype(int)
    # Many accounts do not need the precision, and neither do two values.
    few = row_sums(blocks).max(axis=1) <= tuning.LARGEST_GRADED_BLOCK
    fine = few & (grades % tuning.GRADES).any(axis=1)
    tails = np.ones(len(values))
    tails[~fine] = shuffle_tail(three_scores(lifted[~fine]), scopes[~fine], blocks[~fine])
    for row in np.flatnonzero(fine).tolist():
        tails[row] = _graded_tail(grades[row], scopes[row], blocks[row])
    return tails


def _graded_tail(grades: Ints, scope: Bools, blocks: Ints) -> float:
    """One row's tail on a finer scale, counted out account by account."""
    chances: Floats = np.ones(1)
    for block in set(blocks[scope].tolist()) - {-1}:
        drawn = int(scope[blocks == block].sum())
        ways = np.zeros((drawn + 1, (drawn + 1) * tuning.GRADES + 1))  # by accounts drawn, and their total
        ways[0, 0] = 1
        for grade in grades[blocks == block].tolist():
            ways[1:, grade:] += ways[:-1, : ways.shape[1] - grade]
        chances = np.convolve(chances, ways[-1] / ways[-1].sum())
    return float(np.clip(chances[grades[scope & (blocks >= 0)].sum() :].sum(), _SMALLEST, 1))


def rough_tail(z: Floats) -> Floats:
    """About a normal tail. It only picks out the hopeless, whose p-value is left at 1."""
    return np.where(z > 0, np.exp(-(z**2) / 2) / (2 + 2.5 * np.abs(z)), 1)


@lru_cache(maxsize=4096)
def _total_chances(size: int, middles: int, highs: int, drawn: int, step: int) -> Floats:
    """The distribution of the total score of `drawn` accounts out of `size` (multivariate hypergeometric)."""
    lows = size - middles - highs
    by_number = np.full(2 * drawn + 1, -np.inf)  # indexed by the accounts drawn that are not low
    reach = min(lows, drawn)
    by_number[drawn - reach : drawn + 1] = _log_choose(lows)[reach::-1] - _log_choose(size)[drawn]
    some_middle, some_high = np.arange(min(middles, drawn) + 1)[:, None], np.arange(min(highs, drawn) + 1)
    lows_fill_up = by_number[some_middle + some_high]
    logs = lows_fill_up + _log_choose(middles)[some_middle] + _log_choose(highs)[some_high]
    return np.bincount((step * some_middle + _TOP * some_high).ravel(), np.exp(logs).ravel()).astype(float)


@lru_cache(maxsize=1024)
def _log_choose(size: int) -> Floats:
    factorials = np.concatenate([[0.0], np.log(np.arange(1, size + 1)).cumsum()])
    logs: Floats = factorials[-1] - factorials - factorials[::-1]
    return logs
