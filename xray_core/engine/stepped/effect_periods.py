"""The stretch after an input's arrival in which a number differs, if it begins late or ends early."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xray_core.engine.arrays import Bools, Floats, Ints

LATEST_EDGE = 16  # rounds after the arrival
_CLEARLY_BETTER = 16.0  # twice the log of the ratio of likelihoods
_LEAST_GAIN = 0.05  # of what the stretch explains
_LEAST_WEIGHT = 1.0  # about one visit


@dataclass(frozen=True)
class Spell:
    after: int = 0
    length: int | None = None

    def misses(self, age: Ints) -> Bools:
        """The visits that came after the arrival, but not within the spell."""
        ended = age >= self.after + self.length if self.length else False
        return np.asarray((age >= 0) & ((age < self.after) | ended))


def best_spell(values: Floats, steps: Floats, others: Floats) -> Spell:
    """The spell in which `values` is highest. It is the whole time unless another is clearly better.

    `steps[k]` marks the visits from k rounds after the arrival, and `others` has the other causes. All are
    centred, with 0 for a missing visit.
    """
    visits = np.count_nonzero(steps.any(axis=0))
    table = np.vstack([values, steps, 0 * values])  # the last step never comes
    if len(others):
        table -= np.linalg.lstsq(others.T, table.T, rcond=None)[0].T @ others
    values, steps = table[0], table[1:]
    fit, gram = steps @ values, steps @ steps.T
    weight = np.add.outer(gram.diagonal(), gram.diagonal()) - 2 * gram
    rise = np.triu(np.maximum(np.subtract.outer(fit, fit), 0))
    explained = np.where(weight > _LEAST_WEIGHT, rise**2 / np.maximum(weight, _LEAST_WEIGHT), 0)
    # Of ends that fit alike, the latest: the study may not reach that far.
    first, back = np.unravel_index(explained[:, ::-1].astype(np.float32).argmax(), explained.shape)
    end, total = len(steps) - 1 - back, values @ values
    best, whole = explained[first, end], explained[0, -1]
    better = visits * np.log((total - whole + 1e-9) / (max(total - best, 0) + 1e-9))
    if better < _CLEARLY_BETTER or best - whole < _LEAST_GAIN * best:
        return Spell()
    lasts = explained[first, -1] >= (1 - _LEAST_GAIN) * best
    return Spell(int(first), None if lasts else int(end - first))
