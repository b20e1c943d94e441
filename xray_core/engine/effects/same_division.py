"""Whether some labelling of the accounts divides them just as a price does, beyond what luck would give.

Null: the labels are shuffled among the accounts. The p-value is the share of shuffles that fit as exactly.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xray_core.engine.arrays import Bools, Ints
from xray_core.engine.effects.prices import SAME
from xray_core.engine.effects.sightings import PriceSightings

SHUFFLES = 20_000


@dataclass(frozen=True)
class Division:
    """The pairs of accounts that saw one product at the same time, and whether they paid apart."""

    first: Ints
    second: Ints
    apart: Bools  # mostly, since a price may change for everybody in mid-round

    def fits(self, labels: Ints) -> bool:
        return bool(self.apart.any() and ((labels[self.first] != labels[self.second]) == self.apart).all())

    def luck(self, labels: Ints, seed: int) -> float:
        members, places = np.unique([self.first, self.second], return_inverse=True)
        rng = np.random.default_rng(seed % 2**64)
        fitting = rng.permuted(np.tile(labels[members].astype(np.int16), (SHUFFLES, 1)), axis=1)
        for first, second, apart in zip(*places.reshape(2, -1), self.apart, strict=True):
            if not len(fitting := fitting[(fitting[:, first] != fitting[:, second]) == apart]):
                break
        return (1 + len(fitting)) / (1 + SHUFFLES)


def division(seen: PriceSightings, product: int, accounts: Ints, strata: Ints) -> Division:
    """Among those of these accounts that share a stratum, and by their places in that list."""
    own = seen.where(seen.product == product)
    sitting = np.unique(own.sitting, return_inverse=True)[1]
    paid = np.full((sitting.max(initial=0) + 1, seen.accounts), np.nan)
    paid[sitting, own.account] = np.log(own.price)
    first, second = np.triu_indices(len(accounts), 1)
    met, apart = np.zeros(len(first), int), np.zeros(len(first), int)
    for prices in paid[:, accounts]:
        gap = np.abs(prices[first] - prices[second])
        met += ~np.isnan(gap)
        apart += gap > SAME
    decided = (2 * apart != met) & (strata[first] == strata[second])
    return Division(first[decided], second[decided], (2 * apart > met)[decided])
