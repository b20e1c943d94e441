"""How large an effect is, with a 95% interval in which each account is one witness."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xray_core.engine.arrays import Floats, Ints, row_quantiles, row_sums

_STRAY_PASSES = 4
_SPENT = 1.5  # witnesses that go into the fit itself; set on simulated audits
_ALIKE = 0.02  # a standard error, as a share of the effect


@dataclass(frozen=True)
class Sizes:
    effect: Floats  # rows by causes
    margin: Floats  # infinite where the accounts are too few to tell
    errors: Floats  # rows by measurements: what the causes leave unexplained


def fit_sizes(values: Floats, causes: Floats, witness: Ints | None = None, *, strays: bool = False) -> Sizes:
    """Regress `values` (rows by measurements, or NaN) on `causes` (rows by causes by measurements).

    Both are centred already. `witness` is each measurement's account, if an account has several. With
    `strays`, the odd misread value is pulled in, which would otherwise decide the size.

    The interval is approximate and is no test. Its variance is a sandwich by account, corrected for leverage
    (HC3 where each has one measurement). It ignores that the strongest results were picked.
    """
    known = ~np.isnan(values)
    y, x = np.nan_to_num(values), np.nan_to_num(causes) * known[:, None]
    weights = np.linalg.pinv(x @ x.transpose(0, 2, 1), hermitian=True) @ x  # of each value in each effect
    effect = np.einsum("rcm,rm->rc", weights, y)
    errors = y - np.einsum("rc,rcm->rm", effect, x)
    for _ in range(_STRAY_PASSES * strays):
        raw = np.where(known, y - np.einsum("rc,rcm->rm", effect, x), np.nan)
        middle = row_quantiles(raw, 0.5)[:, None]
        usual = 3 * row_quantiles(np.abs(raw - middle), 0.9)
        limit = np.maximum(usual, 2 * np.abs(effect).sum(axis=1))[:, None]  # one that was spared is no stray
        errors = np.nan_to_num(middle + np.clip(raw - middle, -limit, limit))
        step = np.einsum("rcm,rm->rc", weights, errors)
        effect, errors = effect + step, errors - np.einsum("rc,rcm->rm", step, x)

    def by_witness(parts: Floats) -> Floats:
        if witness is None:
            return parts
        flat = parts.reshape(-1, len(witness))
        sums = row_sums(np.broadcast_to(witness, flat.shape), flat)
        return sums.reshape(*parts.shape[:-1], int(witness.max()) + 1)

    own = by_witness(weights * x)  # each account's share of each effect
    leverage = np.minimum(own.sum(axis=1, keepdims=True), 0.9)
    variance = ((by_witness(weights * errors[:, None]) / (1 - leverage)) ** 2).sum(axis=2)
    witnesses = np.count_nonzero(by_witness(known.astype(float)), axis=1)
    freedom = witnesses - 1 - (x.shape[1] if witness is None else 0)
    # Where all accounts are as good as alike, the next one on either side may still be an exception.
    lever = weights if witness is None else own
    unseen = effect**2 * (np.maximum(lever.max(axis=2), 0) ** 2 + np.minimum(lever.min(axis=2), 0) ** 2)
    # A few accounts may carry most of the weight, and then count as fewer witnesses (Satterthwaite).
    effective = np.minimum(1 / np.maximum((own**2).sum(axis=2), 1e-9) - _SPENT, freedom[:, None])
    margin = student(np.maximum(effective, 1)) * np.sqrt(
        variance + unseen * (variance < (_ALIKE * effect) ** 2)
    )
    measured = (freedom[:, None] > 0) & (own.sum(axis=2) > 0.5)
    return Sizes(effect, np.where(measured, margin, np.inf), np.where(known, errors, np.nan))


def student(freedom: Ints | Floats) -> Floats:
    """The 97.5% point of Student's distribution, within 1%. At 2 and 3 degrees, it is up to 2.5% low."""
    return np.asarray(1.96 + 2.37 / freedom + 2.8 / freedom**2.0 + 5.6 / freedom**4.0)
