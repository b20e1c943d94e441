"""Where an effect fades, a second input of an OR shows itself by bringing the output back."""

from __future__ import annotations

import numpy as np

from xray_core.engine.arrays import Bools, Floats, Ints
from xray_core.engine.schedule import Schedule
from xray_core.engine.stepped.reaction import reaction

_FADED = 0.7  # of the peak
_TRUST = 0.8  # outputs differ from the common curve
_TINY = 1e-30


class Renewal:
    """Built from the chance of a sighting by rounds since the arrival."""

    def __init__(self, curve: Floats, rounds: int) -> None:
        age = np.arange(rounds) - np.arange(rounds + 1)[:, None]
        once = np.where(age >= 0, curve[age.clip(0, len(curve) - 1)], 0).clip(0.03, 0.95)[:, None]
        twice = np.maximum(once, once.swapaxes(0, 1))
        # By the first arrival, the second, and the round of the visit.
        self._seen = (_TRUST * np.log(twice / once)).astype(np.float32)
        self._unseen = (_TRUST * np.log((1 - twice) / (1 - once))).astype(np.float32)

    @classmethod
    def learnt(cls, seen: Bools, visited: Bools, onsets: Ints) -> Renewal | None:
        """From outputs whose `onsets` (outputs by accounts) are sure. None if their effect lasts."""
        reached = seen.any(axis=2)
        found = reaction(np.where(visited, seen, np.nan)[reached], onsets[reached])
        if found is None or np.mean(found.curve[-2:]) > _FADED * max(found.curve):
            return None
        return cls(np.array(found.curve), visited.shape[1])

    def logs(self, seen: Bools, first: Ints, schedule: Schedule, account: int) -> Floats:
        """In one account, by output, `first` arrival and second input: the log odds of a renewal.

        The later rounds in which that input might have come have a mean of one, so an input that renews
        nothing gains nothing, whenever it was added to the study.
        """
        visited, second = schedule.visited[account], schedule.arrival[account]
        draws = schedule.draws
        chances = draws.chances if draws else np.ones((1, schedule.rounds + 1))
        kind = draws.kind[account] if draws else np.zeros_like(second)
        logs = np.zeros((*first.shape, schedule.inputs), np.float32)
        for start in np.unique(first[first < schedule.rounds]).tolist():
            rows, columns = np.nonzero(first == start)
            fit: Floats = seen[rows] @ self._seen[start].T + (~seen[rows] & visited) @ self._unseen[start].T
            later = chances[:, start:] + _TINY
            by_luck = np.log(np.exp(fit[:, start:], dtype=float) @ later.T / later.sum(axis=1))
            logs[rows, columns] = (fit[:, second] - by_luck[:, kind]) * (second >= start)
        return np.asarray(logs * np.reshape(seen.any(axis=1), (-1, 1, 1)))
