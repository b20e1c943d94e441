"""Evidence from many words that each move too little to tell anything alone.

In a stepped study the inputs add up, so the words that rise or fall from round to round are the likeliest to
follow one. That is seen without the schedule, and gives each visit one number: how late it sounds. An input
gains if its accounts begin to sound later than the others of the same round. This only scores.
"""

from __future__ import annotations

import numpy as np

from xray_core.engine.arrays import Floats, Ints
from xray_core.engine.schedule import Schedule

# These affect only power. They were set on simulated audits of real answers.
_UNSEEN_USES = 5  # added to a word's own, so that a rare word's slope counts for little
_RIDGE = 2  # visits' worth of doubt about what the other inputs do
_EXPECTED, _CHANCE = 2.0, 0.5  # in standard errors, for the share of working inputs that move this number


class WordTrend:
    """`counts` is words by accounts by rounds, and `answers` says how many each visit had."""

    def __init__(self, counts: Floats, answers: Floats, schedule: Schedule) -> None:
        self._answers = answers.astype(float)
        time = np.arange(schedule.rounds, dtype=float)
        time -= np.average(time, weights=answers.sum(axis=0))
        slopes = counts.sum(axis=1) @ time / (counts.sum(axis=(1, 2)) + _UNSEEN_USES)
        self._lateness = self._within_rounds(np.tensordot(slopes, counts, 1))
        # The other inputs' real rounds may be used only where each input's were drawn by themselves.
        held = schedule.arrival.T[:, :, None] <= np.arange(schedule.rounds)
        self._held = self._within_rounds(held * answers / answers[answers > 0].mean() * bool(schedule.draws))
        flat = self._held.reshape(len(held), -1)
        self._inverse = np.linalg.inv(flat @ flat.T + _RIDGE * np.eye(len(held)))
        self._effects = self._inverse @ (flat @ self._lateness.ravel())

    def log_odds(self, index: int, arrivals: Ints) -> Floats:
        """For each of some ways in which the input might have arrived, the real one among them."""
        # The fit that would have been made without this input, so that nothing of its real rounds is left.
        others = self._effects - self._inverse[index] * self._effects[index] / self._inverse[index, index]
        left = self._lateness - np.tensordot(others, self._held, 1)
        after = from_then_on(left)[np.arange(len(left)), arrivals].sum(axis=1)
        if after.std() < 1e-9:
            return np.zeros(len(after))
        z = (after - after.mean()) / after.std()
        return np.asarray(np.logaddexp(np.log1p(-_CHANCE), np.log(_CHANCE) + _EXPECTED * (z - _EXPECTED / 2)))

    def _within_rounds(self, sums: Floats) -> Floats:
        """Sums over each visit's answers, less what as many answers had on average in that round."""
        usual = sums.sum(axis=-2, keepdims=True) / np.maximum(1, self._answers.sum(axis=0))
        return np.asarray(sums - usual * self._answers)


def from_then_on(counts: Floats) -> Floats:
    """For each round, and one more for never."""
    later = np.cumsum(counts[..., ::-1], axis=-1, dtype=float)[..., ::-1]
    return np.concatenate([later, np.zeros_like(later[..., :1])], axis=-1)
