"""Whether the same accounts keep paying more, or who pays more is new luck at every visit.

Null: within each sitting (one product at one time), any shuffle of the prices among the accounts is as likely
as the real one, whatever they paid at other times. Statistic: the sum, over a product's prices, of each one's
standard score times the total of the same account's other scores. Those are its scores for that product at
other times or, if nobody saw it twice, for the other products. The p-value is Cantelli's bound, from the
statistic's mean and variance under the shuffles, or a Monte Carlo one. Both are valid for any prices.

One visitor's discount on everything can never be significant for a single product that each saw once. So such
products are also tested together, in the same way, and those that plainly share the pattern are confirmed.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xray_core.engine import tuning
from xray_core.engine.arrays import Bools, Floats, Ints, rows_of
from xray_core.engine.false_discoveries import FALSE_DISCOVERY_RATE, benjamini_hochberg

_PLAINLY = 2.0  # standard deviations


@dataclass(frozen=True)
class Scores:
    """An entry for each account in each sitting in which prices differed, sorted by product and sitting."""

    product: Ints
    sitting: Ints  # numbered from 0, with no gaps
    account: Ints
    score: Floats  # with a mean of 0 and a variance of 1 in each sitting
    repeated: Bools  # by product: whether any account saw it at several times, differing or not
    accounts: int

    @property
    def products(self) -> int:
        return len(self.repeated)


def lasting(scores: Scores, seed: int) -> tuple[Bools, Bools]:
    """By product: whether the same accounts are confirmed to pay more, and whether it looks like luck."""
    product, score, repeated = scores.product, scores.score, scores.repeated
    if not len(score):
        return np.zeros(scores.products, bool), np.zeros(scores.products, bool)
    own = np.unique(product.astype(np.int64) * scores.accounts + scores.account, return_inverse=True)[1]

    def by_product(values: Floats | Bools) -> Floats:
        return np.bincount(product, values, scores.products).astype(float)

    def others(values: Floats, key: Ints) -> Floats:
        return np.asarray(np.bincount(key, values)[key] - values)

    weight = np.where(repeated[product], others(score, own), others(score, scores.account))
    size = np.bincount(scores.sitting)[scores.sitting]
    inflation = size / (size - 1)  # as a shuffle draws without replacement
    over_time = 2 * by_product(np.sqrt(inflation) * others(np.sqrt(inflation), own))
    centred = weight - np.bincount(scores.sitting, weight)[scores.sitting] / size
    variance = np.where(repeated, over_time, by_product(inflation * centred**2))
    total = by_product(score * weight)
    z = total / np.sqrt(variance + 1e-12)
    p, tested = np.where(z > 0, 1 / (1 + z**2), 1), variance > 1e-9

    confirmed = np.zeros(scores.products, bool)
    confirmed[tested] = benjamini_hochberg(p[tested]) <= FALSE_DISCOVERY_RATE
    rng, work = np.random.default_rng(seed % 2**64), float(tuning.LASTING_WORK)
    hopeful = np.flatnonzero(tested & ~confirmed & (z > 1.5))
    for index in hopeful[np.argsort(-z[hopeful], kind="stable")].tolist():
        rows = rows_of(product, np.array([index]))[0]
        if (work := work - tuning.LASTING_SHUFFLES * len(rows)) < 0:
            break
        shuffled = _shuffled(score[rows], scores.sitting[rows], rng)
        if repeated[index]:
            members = np.unique(own[rows], return_inverse=True)[1]
            totals = ((shuffled @ np.eye(members.max() + 1)[members]) ** 2).sum(axis=1) - score[rows] @ score[
                rows
            ]
        else:
            totals = shuffled @ weight[rows]
        p[index] = (1 + (totals >= total[index] - 1e-6).sum()) / (1 + len(totals))
    confirmed[tested] |= benjamini_hochberg(p[tested]) <= FALSE_DISCOVERY_RATE

    once = ~repeated[product]
    together = score[once] @ others(score * once, scores.account)[once]
    spread = np.sqrt(inflation) * once
    if (
        together > 0
        and 1 / (1 + together**2 / (2 * spread @ others(spread, scores.account))) <= FALSE_DISCOVERY_RATE
    ):
        confirmed |= ~repeated & (z > _PLAINLY)

    key = np.where(repeated[product], own + scores.accounts, scores.account)
    above, below = (np.bincount(key, side)[key] > 0 for side in (score > 0, score < 0))
    return confirmed, (by_product(above & below) > 0) & (z < _PLAINLY)


def _shuffled(score: Floats, sitting: Ints, rng: np.random.Generator) -> Floats:
    """Shuffles by entries."""
    parts = np.split(score, np.flatnonzero(np.diff(sitting)) + 1)
    return np.hstack([rng.permuted(np.tile(part, (tuning.LASTING_SHUFFLES, 1)), axis=1) for part in parts])
