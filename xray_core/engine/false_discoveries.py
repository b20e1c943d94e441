"""The one-in-twenty promise, and the correction for testing many things at once."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from xray_core.engine.arrays import Floats

FALSE_DISCOVERY_RATE = 0.05


def benjamini_hochberg(p: ArrayLike, cap: float = 1.0) -> Floats:
    """The q-value of each p-value: the lowest false discovery rate at which it is a discovery."""
    values = np.asarray(p, dtype=float)
    order = np.argsort(values)
    scaled = values[order] * len(values) / np.arange(1, len(values) + 1)
    q = np.empty(len(values))
    q[order] = np.minimum.accumulate(scaled[::-1])[::-1]
    return np.minimum(q, cap)


def q_values(p: Floats, weights: Floats | None = None) -> Floats:
    """Benjamini-Hochberg in two stages (Benjamini, Krieger and Yekutieli, 2006).

    Plain BH budgets for every output being untargeted. What its first pass discovers is taken out of
    that budget, which matters in a study where most outputs are targeted. `weights` divide the budget
    unevenly, and must not depend on who got which input. The theorem is for independent, unweighted
    p-values. For outputs that move together, and with weights, the rate is only checked by simulation.
    """
    parts = np.ones(len(p)) if weights is None or not len(p) else weights / weights.mean()
    first = benjamini_hochberg(p / parts, 1.0 if weights is None else np.inf) * (1 + FALSE_DISCOVERY_RATE)
    undiscovered = parts[first > FALSE_DISCOVERY_RATE].sum() / max(1, len(p))
    return np.where(p < 1, np.clip(first * undiscovered, p, 1.0), 1.0)


def within_share(p: Floats, share: float) -> Floats:
    """P-values for a look at the data that may spend only `share` of the chance of a false finding."""
    return np.minimum(p / share, 1.0) if share else np.ones_like(p)
