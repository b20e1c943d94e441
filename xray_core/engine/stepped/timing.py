"""How soon a service reacts to an input, learnt from all the outputs of a study."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xray_core.engine.arrays import Bools, Floats, softmax
from xray_core.engine.schedule import Schedule

# The shortest and the longest delay in rounds, and the prior weight of that range.
_DELAYS = (
    (0, 0, 12),
    (0, 1, 2),
    (1, 1, 1),
    (1, 2, 1),
    (2, 2, 0.5),
    (0, 3, 1),
    (2, 4, 0.5),
    (3, 3, 0.3),
    (4, 7, 0.3),
)
_STRAYS = (0.01, 0.07, 0.3)
_LONGEST = max(longest for _, longest, _ in _DELAYS)
_SPARE = 0.005  # of the chances, kept for a delay of one round more or less
_TARGETED = 0.3
_UNUSUAL, _UNUSUAL_PART = ((0, 0), (1, 2), (2, 4), (4, 7)), 0.015


@dataclass(frozen=True)
class Timing:
    delays: Floats  # the chance of each number of rounds
    stray: float  # the share of accounts whose onset has another cause

    def logs(self, odds: Floats, *, backwards: bool = False) -> Floats:
        """From the odds of each onset, the log odds of each arrival. The last axis is rounds."""
        rounds = odds.shape[-1] - 1
        kernel = np.zeros((rounds + 1, rounds + 1), np.float32)  # onsets by arrivals
        for delay, chance in enumerate(self.delays.tolist()):
            kernel[np.minimum(np.arange(rounds + 1) + delay, rounds), np.arange(rounds + 1)] += chance
        kernel[:, 0] /= 2  # what was there before the first visit may have been there for long
        kernel[0, 0] += 0.5
        flat = (odds[..., ::-1] if backwards else odds).reshape(-1, rounds + 1)
        by_arrival = (1 - self.stray) * (flat @ kernel) + self.stray
        return np.asarray(np.log(by_arrival, dtype=np.float32).reshape(odds.shape))

    def with_others(self) -> list[tuple[Timing, float]]:
        """This timing and a few unlike it, with weights: one advertiser may be much slower than the rest."""
        others = [(Timing(_delays(*span), _STRAYS[1]), _UNUSUAL_PART) for span in _UNUSUAL]
        return [(self, 1 - _UNUSUAL_PART * len(others)), *others]


def fits(logs: Floats, schedule: Schedule) -> Floats:
    """Outputs by inputs: the log odds of the input's real rounds."""
    total = np.zeros((len(logs), schedule.inputs), np.float32)
    for account, arrival in enumerate(schedule.arrival):
        total += logs[:, account, arrival]
    return np.where(schedule.varies, total, np.float32(-1e4))


def fits_at_any_pace(odds: Floats, usual: Timing, schedule: Schedule, *, backwards: bool = False) -> Floats:
    """Like `fits`, from the odds of each onset, for outputs that need not keep to the usual timing."""
    each = [
        fits(timing.logs(odds, backwards=backwards), schedule) + np.float32(np.log(weight))
        for timing, weight in usual.with_others()
    ]
    return np.asarray(np.logaddexp.reduce(each))


def fits_by_luck(logs: Floats, schedule: Schedule) -> Floats:
    """Outputs by inputs: the log of the mean odds, were the input's rounds drawn again.

    It is about 0 unless the study has grown. Then any input fits whose stretch of rounds holds the onsets.
    """
    total = np.zeros((len(logs), schedule.inputs), np.float32)
    if draws := schedule.draws:
        for account, kind in enumerate(draws.kind):
            total += np.log(np.exp(logs[:, account]) @ draws.chances.T.astype(np.float32))[:, kind]
    return np.where(schedule.varies, total, np.float32(0))


def scores(logs: Floats, schedule: Schedule) -> Floats:
    """Outputs by inputs: the log e-value of the input's real rounds."""
    return fits(logs, schedule) - fits_by_luck(logs, schedule)


class TimingEvidence:
    """What each input's rounds say about each candidate timing, so that any inputs can be left out."""

    def __init__(self, odds: Floats, suddenness: Floats, schedule: Schedule) -> None:
        self._candidates = [
            Timing(_delays(low, high), stray) for low, high, _ in _DELAYS for stray in _STRAYS
        ]
        self._prior = np.log(np.repeat([weight for *_, weight in _DELAYS], len(_STRAYS)))
        sudden = -np.logaddexp(0, -suddenness)[:, None]
        self._evidence = np.exp(
            np.minimum([scores(each.logs(odds), schedule) + sudden for each in self._candidates], 80)
        )
        self._inputs = schedule.inputs

    def learnt_from(self, inputs: Bools) -> Timing:
        gain = (self._evidence[..., inputs] - 1).sum(axis=2, dtype=float)
        fit = np.log1p(_TARGETED / self._inputs * gain).sum(axis=1)
        belief = softmax(self._prior + fit / 2)  # halved, since outputs often move together
        return Timing(
            belief @ np.array([each.delays for each in self._candidates]),
            float(belief @ [each.stray for each in self._candidates]),
        )


def _delays(shortest: int, longest: int) -> Floats:
    delay = np.arange(_LONGEST + 2)
    within, near = ((delay >= shortest - spare) & (delay <= longest + spare) for spare in (0, 1))
    return np.asarray((1 - _SPARE) * within / within.sum() + _SPARE * near / near.sum())
