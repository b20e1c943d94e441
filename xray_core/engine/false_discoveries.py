"""The one-in-twenty promise, and the correction for testing many things at once."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from xray_core.engine.arrays import Floats

FALSE_DISCOVERY_RATE = 0.05


def benjamini_hochberg(p: ArrayLike) -> Floats:
    """The q-value of each p-value: the lowest false discovery rate at which it is a discovery."""
    values = np.asarray(p, dtype=float)
    order = np.argsort(values)
    scaled = values[order] * len(values) / np.arange(1, len(values) + 1)
    q = np.empty(len(values))
    q[order] = np.minimum.accumulate(scaled[::-1])[::-1]
    return np.minimum(q, 1.0)


def q_values(p: Floats) -> Floats:
    """Benjamini-Hochberg in two stages (Benjamini, Krieger and Yekutieli, 2006).

    Plain BH budgets for every output being untargeted. What its first pass discovers is taken out of
    that budget, which matters in a study where most outputs are targeted.
    """
    first = benjamini_hochberg(p) * (1 + FALSE_DISCOVERY_RATE)
    undiscovered = np.count_nonzero(first > FALSE_DISCOVERY_RATE) / max(1, len(p))
    return np.where(p < 1, np.clip(first * undiscovered, p, 1.0), 1.0)


def within_share(p: Floats, share: float) -> Floats:
    """P-values for a look at the data that may spend only `share` of the chance of a false finding."""
    return np.minimum(p / share, 1.0) if share else np.ones_like(p)
