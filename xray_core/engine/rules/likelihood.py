"""How likely an output's presence and counts are under a rule, against its being untargeted.

Each output has its own coverage (inside the rule's scope), leak (outside it) or reach (if untargeted),
and its own drop in repeat displays outside the scope. These are summed out over small grids, whose
weights EM learns from the study.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xray_core.engine.arrays import Bools, Floats, softmax
from xray_core.engine.rules.activity import Activity

_RATES = np.array(
    [0.003, 0.01, 0.025, 0.05, 0.09, 0.15, 0.22, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.88, 0.95, 0.993]
)
_DROPS = np.array([1, 0.5, 0.25, 0.1, 0.03], np.float32)
# Targeting must make a real difference, or EM could not tell it from none.
_CLEARLY_ABOVE = np.subtract.outer(np.arange(len(_RATES)), np.arange(len(_RATES))) >= 3
_TINY = np.float32(1e-30)
_FLOOR = np.float32(-30)  # keeps products of likelihoods clear of slow denormal numbers


def _unit(weights: Floats | list[float]) -> Floats:
    return np.asarray(np.divide(weights, np.sum(weights)), dtype=np.float32)


_REACH = _unit([1, 2, 4, 6, 8, 8, 8, 8, 8, 7, 7, 6, 6, 5, 5, 7])
_COVERAGE = _unit([0, 0, 0, 0.1, 0.2, 0.5, 1.5, 3.5, 8, 11, 13, 14, 13, 12, 11, 12])
_LEAK = _unit([34, 24, 16, 10, 6, 4, 2, 1.5, 1, 0.6, 0.4, 0.3, 0.2, 0, 0, 0])
_DROP = _unit([2, 2, 3, 3, 1.5])
_DROP_ALONE = _unit([0, 1, 2, 2, 1])
_ALONE = 0.05
_PRIOR_WEIGHT = 6.0  # the starting values count as this many outputs


def _coverages(mean: float, concentration: float) -> Floats:
    """A beta distribution on the rates that a targeted output can have."""
    fine = np.linspace(0.0005, 0.9995, 1000)
    density = fine ** (concentration * mean - 1) * (1 - fine) ** (concentration * (1 - mean) - 1)
    nearest = np.abs(fine[:, None] - _RATES).argmin(axis=1)
    return _unit(np.where(_COVERAGE > 0, np.bincount(nearest, density), 0.0))


# A study says little about its weakest outputs, so coverage leans on the kind of service that fits best.
_SERVICES = np.array([_coverages(mean, c) for mean in np.linspace(0.1, 0.95, 18) for c in (3, 8, 20)])
_SERVICE_WEIGHT = 30.0


@dataclass(frozen=True)
class Likelihoods:
    """What the data says before any prior. Rates and drops are on the last axis, scaled to peak at 1."""

    everywhere: Floats  # outputs by rates
    inside: Floats  # outputs by rules by rates
    outside: Floats
    drops: Floats  # outputs by rules by drops
    split_scale: Floats  # outputs by rules: the logarithms of the scales taken out
    drop_scale: Floats


def dispersion(counts: Floats, activity: Activity) -> tuple[Floats, Floats]:
    """Each output's variance in repeat displays beyond Poisson, and how many accounts' worth says so."""
    seen, repeats = counts > 0, np.maximum(counts - 1, 0)
    exposure, witnesses = seen * activity.volume, np.maximum(seen.sum(axis=1) - 1, 0)
    mean = repeats.sum(axis=1) / np.maximum(exposure.sum(axis=1), 1e-6) + 1e-6
    squares = ((repeats - mean[:, None] * exposure) ** 2) @ (1 / activity.volume)
    excess = (squares / np.maximum(witnesses, 1) - mean) / mean**2
    return excess, witnesses * (mean / (mean + 2)) ** 2


class Model:
    def __init__(self, accounts: int) -> None:
        # Outputs that no account saw are not in the study, so likelihoods are conditional on being seen.
        unseen = (1 - _RATES) ** (accounts / 2)
        self._seen = (1 - np.outer(unseen, unseen)).astype(np.float32)
        self.reach, self.coverage, self.leak = _REACH, _COVERAGE, _LEAK
        self.drop, self.drop_alone = _DROP, _DROP_ALONE
        self.alone = _ALONE  # the share of targeting that shows in the counts alone

    @property
    def _pairs(self) -> Floats:
        return np.asarray(_unit(np.outer(self.coverage, self.leak) * _CLEARLY_ABOVE) / self._seen)

    @property
    def _reach(self) -> Floats:
        return np.asarray(self.reach / self._seen.diagonal())

    def evidence(self, data: Likelihoods) -> Floats:
        """Outputs by rules: log Bayes factors against being untargeted."""
        return np.asarray(np.logaddexp(*self._routes(data)) + data.drop_scale)

    def _routes(self, data: Likelihoods) -> tuple[Floats, Floats]:
        """Log evidence that the scope sees the output more widely, and that it only sees it more often."""
        split = np.einsum("khg,khg->kh", _times(data.inside, self._pairs), data.outside)
        wider = np.log(split + _TINY) + data.split_scale - np.log(data.everywhere @ self._reach)[:, None]
        wider += np.log(_times(data.drops, self.drop) * (1 - self.alone))
        return wider, np.log(_times(data.drops, self.drop_alone) * self.alone)

    def learn(self, data: Likelihoods, posterior: Floats) -> None:
        """One EM step, given each listed rule's probability."""
        wider, oftener = self._routes(data)
        by_presence = posterior * np.exp(wider - np.logaddexp(wider, oftener))
        by_counts = posterior - by_presence
        heavy = by_presence > 1e-3
        inside, outside, pairs = data.inside[heavy], data.outside[heavy], self._pairs
        weight = by_presence[heavy] / (np.einsum("ng,ng->n", inside @ pairs, outside).astype(float) + _TINY)
        joint = pairs * ((inside * weight[:, None]).T @ outside)
        kind = softmax(np.log(_SERVICES + _TINY) @ joint.sum(axis=1)) @ _SERVICES
        self.coverage = _unit(joint.sum(axis=1) + _SERVICE_WEIGHT * kind)
        self.leak = _blend(joint.sum(axis=0), _LEAK)
        self.reach = _blend(_tally(self._reach, data.everywhere, 1 - by_presence.sum(axis=1)), _REACH)
        self.drop = _blend(_tally(self.drop, data.drops[heavy], by_presence[heavy]), _DROP)
        heavy = by_counts > 1e-3
        found = _tally(self.drop_alone, data.drops[heavy], by_counts[heavy])
        self.drop_alone = _blend(found, _DROP_ALONE)
        self.alone = float((by_counts.sum() + _PRIOR_WEIGHT * _ALONE) / (posterior.sum() + _PRIOR_WEIGHT))


def likelihoods(counts: Floats, scopes: Bools, activity: Activity, typical_excess: float) -> Likelihoods:
    seen = counts > 0
    missed: Floats = activity.exposure[:, None] * np.log1p(-_RATES).astype(np.float32)
    gain = np.log(-np.expm1(missed)) - missed
    in_scope = scopes.astype(np.float32)
    seen_in_scope = in_scope * seen[:, None]
    whole = seen @ gain + missed.sum(axis=0)
    within = _times(seen_in_scope, gain) + _times(in_scope, missed)
    everywhere, whole_scale = _scaled(whole)
    inside, inside_scale = _scaled(within)
    outside, outside_scale = _scaled(whole[:, None] - within)
    drops, drop_scale = _scaled(_drop_logs(counts, seen_in_scope, activity, typical_excess))
    split_scale = inside_scale + outside_scale - whole_scale[:, None]
    # In a large study the floor would hide how badly a rule fits when the output avoids its scope.
    stark = np.nonzero(split_scale > -_FLOOR / 2)
    split_scale[stark] *= inside[stark].argmax(axis=1) > outside[stark].argmax(axis=1)
    return Likelihoods(everywhere, inside, outside, drops, split_scale, drop_scale)


def _drop_logs(counts: Floats, seen_in_scope: Floats, activity: Activity, typical_excess: float) -> Floats:
    """Negative binomial log likelihood ratios for the repeats outside the scope being fewer by each drop."""
    own, witnesses = dispersion(counts, activity)
    pooled = np.clip((own * witnesses + 5 * typical_excess) / (witnesses + 5), 0.03, 20)
    excess = pooled.astype(np.float32)[:, None, None]
    repeats = np.maximum(counts - 1, 0)
    total = repeats.sum(axis=1)[:, None, None] + np.float32(1e-4)
    exposure = ((counts > 0) @ activity.volume)[:, None, None] + np.float32(1e-4)
    total_in = seen_in_scope @ repeats[..., None]
    exposure_in = _times(seen_in_scope, activity.volume[:, None])
    total_out, exposure_out = np.maximum(total - total_in, 0), np.maximum(exposure - exposure_in, 1e-4)
    mean = total / (exposure_in + _DROPS * exposure_out)

    def fit(displays: Floats, chances: Floats, rate: Floats) -> Floats:
        extra = rate * excess
        return np.asarray(-displays * np.log1p(1 / extra) - chances / excess * np.log1p(extra))

    logs = fit(total_in, exposure_in, mean) + fit(total_out, exposure_out, mean * _DROPS)
    return logs - logs[..., :1]


def _times(stack: Floats, table: Floats) -> Floats:
    """`stack @ table` as one large product, which is much faster than many small ones."""
    with np.errstate(invalid="ignore"):  # OpenBLAS can raise that flag for short rows of finite numbers
        product = stack.reshape(-1, stack.shape[-1]) @ table
    return product.reshape(stack.shape[:-1] + table.shape[1:])


def _scaled(logs: Floats) -> tuple[Floats, Floats]:
    peak = np.moveaxis(logs, -1, 0).copy().max(axis=0)  # faster than reducing a short last axis
    return np.exp(np.maximum(logs - peak[..., None], _FLOOR)), peak


def _tally(prior: Floats, fits: Floats, weights: Floats) -> Floats:
    """The expected number of outputs at each point of a grid."""
    with np.errstate(invalid="ignore"):  # as in `_times`
        return np.asarray(prior * ((np.maximum(weights, 0) / (fits @ prior + _TINY)) @ fits))


def _blend(found: Floats, start: Floats) -> Floats:
    return _unit(found + _PRIOR_WEIGHT * start)
