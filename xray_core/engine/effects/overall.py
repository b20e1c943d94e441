"""Whether an input changes what is shown at all, even where no single output can prove it.

For each feature of a page, such as an output or a channel's share, the accounts with the input are set
against the rest. The squares add up many faint differences, and the fourth powers a few strong ones.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from xray_core.engine import tuning
from xray_core.engine.arrays import Bools, Floats, Ints, batches
from xray_core.engine.effects.changes import response
from xray_core.engine.effects.effect_sizes import student
from xray_core.engine.effects.measurements import Contrast
from xray_core.engine.proof.schedule_test import ENOUGH_AS_HIGH, redrawn
from xray_core.engine.schedule import Schedule

MOST_VISITS = 4000  # accounts times rounds
_LEAST_KEPT = 0.7  # of the jackknife's variance, as the correction is noisy; set on simulated audits


def overall_tails(features: Sequence[Floats | Bools], schedule: Schedule, inputs: Ints, seed: int) -> Floats:
    """Each kind of feature is rows by accounts by rounds, and all kinds weigh alike.

    Null: no feature depends on when, or whether, the input arrived. Statistic: the larger of the two sums,
    each in standard deviations. The real draw and the redraws are treated alike, so (as high + 1) / (redraws
    + 1) is a valid Monte Carlo p-value. Stopping early makes that approximate, but only above 0.01. In a
    fixed design the redraws are shuffles within blocks, with the same proviso as in `compare_fixed`.
    """
    return _tails(_statistics(features, schedule), schedule, inputs, seed, tuning.REDRAWS)


def rough_tail(features: Sequence[Floats | Bools], schedule: Schedule, seed: int) -> Callable[[int], float]:
    """The same test for one input after another, with only enough redraws to compare each with 0.05."""
    statistics = _statistics(features, schedule)
    return lambda index: float(_tails(statistics, schedule, np.array([index]), seed, tuning.REDRAWS[:1])[0])


def _statistics(features: Sequence[Floats | Bools], schedule: Schedule) -> _Statistics | None:
    kinds = [kind for each in features if len(kind := _standardised(each, schedule))]
    if not kinds:
        return None
    flat = np.vstack([kind / len(kind) ** 0.25 for kind in kinds]) if len(kinds) > 1 else kinds[0]
    return _Statistics(flat, schedule)


def _tails(
    statistics: _Statistics | None, schedule: Schedule, inputs: Ints, seed: int, stages: Sequence[int]
) -> Floats:
    tails = np.ones(len(inputs))
    if statistics is None:
        return tails
    alike: dict[bytes, list[int]] = {}  # inputs that were drawn the same way share their redraws
    for position, index in enumerate(inputs.tolist()):
        alike.setdefault(_way_of_drawing(schedule, index), []).append(position)
    rng = np.random.default_rng(seed % 2**64)
    for positions in alike.values():
        real = statistics(schedule.arrival.T[inputs[positions]])
        for count in stages:
            count = max(tuning.REDRAWS[0], min(count, int(tuning.REDRAW_WORK / len(alike) / statistics.cost)))
            others = statistics(redrawn(schedule, int(inputs[positions[0]]), count, rng))
            as_high = _as_high(real, others)
            tails[positions] = (as_high + 1) / (count + 1)
            if as_high.min() >= ENOUGH_AS_HIGH:
                break
    return tails


class _Statistics:
    def __init__(self, features: Floats, schedule: Schedule) -> None:
        self._response = response(schedule.rounds, 0, tuning.KEPT)
        self._alike = features.T @ features
        self._few = features.T if features.size <= tuning.FEW_CELLS else None
        self.cost = self._alike.size + (0 if self._few is None else self._few.size + 20 * len(features))

    def __call__(self, arrivals: Ints) -> Floats:
        """Draws by statistics, from draws by accounts."""
        found = np.zeros((len(arrivals), 2))
        width = max(len(self._alike), 0 if self._few is None else self._few.shape[1])
        for batch in batches(len(arrivals), width):
            exposed = self._response[arrivals[batch]].reshape(-1, len(self._alike))
            found[batch, 0] = ((exposed @ self._alike) * exposed).sum(axis=1, dtype=float)
            if self._few is not None:
                squares = np.square(exposed @ self._few)
                found[batch, 1] = np.einsum("df,df->d", squares, squares)
        return found


def _as_high(real: Floats, others: Floats) -> Ints:
    """Each real draw is scaled together with the others, so that it has no place of its own among them."""
    size, gap = len(others) + 1, real - others.mean(axis=0)
    mean = others.mean(axis=0) + gap / size
    variance = (others.var(axis=0) + gap**2 / size) * len(others) / size
    scale = np.sqrt(variance) + 1e-3 * mean + 1e-9
    statistic = ((real - mean) / scale).max(axis=1, keepdims=True)
    bars = mean + scale * (statistic - 1e-3)  # a tie counts as high, whatever the rounding
    squares, fourths = np.ascontiguousarray(others.T)
    return np.array([np.count_nonzero((squares >= low) | (fourths >= high)) for low, high in bars])


def _way_of_drawing(schedule: Schedule, index: int) -> bytes:
    if schedule.draws:
        return schedule.draws.kind[:, index].tobytes()
    return np.sort(schedule.blocks * (schedule.rounds + 1) + schedule.arrival[:, index]).tobytes()


def _standardised(feature: Floats | Bools, schedule: Schedule) -> Floats:
    """Rows by visits: less what all share at the time or, in a stepped study, what an account always has."""
    shown: Floats = feature[np.count_nonzero(feature.any(axis=2), axis=1) > 1].astype(np.float32)
    if not len(shown):
        return shown
    visited = schedule.visited.astype(np.float32)
    for block in np.unique(schedule.blocks):
        members = slice(None) if not schedule.blocks.any() else schedule.blocks == block
        present = np.maximum(visited[members].sum(axis=0), 1)
        shown[:, members] -= shown[:, members].sum(axis=1, keepdims=True) / present
    shown *= visited
    if schedule.rounds > 1:
        visits = np.maximum(visited.sum(axis=1, keepdims=True), 1)
        shown -= visited * shown.sum(axis=2, keepdims=True) / visits
    flat = shown.reshape(len(shown), -1)
    size = np.sqrt(np.einsum("fv,fv->f", flat, flat))
    varies = size > 1e-4
    # Halfway to equal weights: a rare output says less than a common one, but not by far.
    flat = flat[varies] / np.sqrt(size[varies, None])
    return np.asarray(flat / np.sqrt(size[varies].mean(), dtype=np.float32) if len(flat) else flat)


def overlaps(seen: Bools) -> Floats:
    """Rounds by accounts by accounts: of the outputs that either saw, the share that both did."""
    shown = np.ascontiguousarray(seen.transpose(2, 1, 0), dtype=np.float32)
    both = shown @ shown.swapaxes(1, 2)
    each = shown.sum(axis=2)
    return np.asarray(both / np.maximum(each[:, :, None] + each[:, None] - both, 1))


def overlap_contrast(overlap: Floats, inside: Bools, visited: Bools) -> Contrast | None:
    """The overlap among the visits in a scope, and between them and the rest, in the same round."""
    has, lacks = (inside & visited).T, (~inside & visited).T
    useful = ((has.sum(axis=1) > 1) & lacks.any(axis=1))[:, None]
    has, lacks = has & useful, lacks & useful
    if not has.any():
        return None
    means, without_one, by_pair = [], [], []
    for other in (has, lacks):
        pairs = has[:, :, None] & other[:, None] & ~np.eye(len(inside), dtype=bool)
        sums, sizes = (overlap * pairs).sum(axis=0, dtype=float), pairs.sum(axis=0)
        means.append(float(sums.sum() / sizes.sum()))
        by_pair.append((sums - means[-1] * sizes) / sizes.sum())
        left = sizes.sum() - sizes.sum(axis=0) - sizes.sum(axis=1)
        rest = sums.sum() - sums.sum(axis=0) - sums.sum(axis=1)
        without_one.append(rest / np.where(left > 0, left, np.nan))
    gaps = (without_one[0] - without_one[1])[(has | lacks).any(axis=0)]
    jackknife, pairs_part = (len(gaps) - 1) * gaps.var(), by_pair[0] - by_pair[1]
    # What is particular to a pair of accounts is counted twice by the jackknife, once for each of them.
    twice = ((pairs_part + pairs_part.T) ** 2).sum() / 2
    margin = float(
        student(np.array(len(gaps) - 1)) * np.sqrt(max(jackknife - twice, _LEAST_KEPT * jackknife))
    )
    sides = int(has.any(axis=0).sum()), int(lacks.any(axis=0).sum())
    return Contrast(means[0], means[1], margin if margin > 1e-9 else np.inf, *sides)
