"""Whether an effect is smaller in one study than in another.

Null: an input does as much to an account in the second study as in the first. Two tests must both reject it.
One shuffles the accounts that had the input between the studies, each with its gap. That is exact for any
number of accounts, but takes as known what they would have been shown without the input. The other sets the
two sizes against their own intervals, which allows for that, but is only approximate. Nobody drew the
accounts' studies at random, so both assume that the accounts are otherwise alike.
"""

from __future__ import annotations

from math import hypot
from statistics import NormalDist

import numpy as np

from xray_core.engine.effects.account_gaps import Gaps
from xray_core.engine.proof.significance import measured_tail

_Z_OF_A_MARGIN = NormalDist().inv_cdf(0.975)
_GONE = 0.25  # of the first size


def smaller_tail(first: Gaps, second: Gaps, direction: int) -> float:
    """The one-sided p-value, for an effect that goes up (1) or down (-1)."""
    if (fall := direction * (first.size - second.size)) <= 0:
        return 1.0
    error = hypot(first.margin, second.margin) / _Z_OF_A_MARGIN
    by_intervals = NormalDist().cdf(-fall / error) if error else 0.0
    values = direction * np.concatenate([first.by_account, second.by_account])
    of_first = np.arange(len(values)) < len(first.by_account)
    by_shuffles = measured_tail(values[None], of_first[None], np.zeros(len(values), int))[0]
    return max(by_intervals, float(by_shuffles))


def could_be_gone(first: Gaps, second: Gaps, direction: int) -> bool:
    """Whether any division of these accounts between the studies would leave next to nothing in the second.

    It never sees the real division. So the results for which it is false need not be paid for (Tarone, 1990).
    """
    ordered = np.sort(direction * np.concatenate([first.by_account, second.by_account]))
    lowest, highest = np.split(ordered, [len(second.by_account)])
    return bool(lowest.mean() < _GONE * highest.mean())


def is_gone(first: Gaps, second: Gaps, direction: int) -> bool:
    """The second has no sign of the effect, and puts it at under a quarter of the first size."""
    left = direction * second.size
    return left <= second.margin + 1e-9 and left < _GONE * direction * first.size
