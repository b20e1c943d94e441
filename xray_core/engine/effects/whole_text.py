"""Whether an input changes the words of a stepped study at all, even where no single word can prove it.

Null: the words do not depend on when the input arrived. Statistic: the log odds that some words follow these
rounds, and not the clock, another input or nothing. A word that rises over the study so counts for far more
than one that is merely frequent. To that are added the odds from `word_trend`. The odds only score: the real
rounds and the redrawn ones are treated alike, so (as high + 1) / (redraws + 1) is a valid Monte Carlo
p-value. The other inputs' real rounds are used only where each input's were drawn by themselves.
"""

from __future__ import annotations

import numpy as np

from xray_core.engine.arrays import Bools, Floats, Ints, batches
from xray_core.engine.effects.comparison import Compared
from xray_core.engine.effects.word_trend import WordTrend, from_then_on
from xray_core.engine.proof.schedule_test import redrawn
from xray_core.engine.schedule import Schedule
from xray_core.spelling import grouped

# These affect only power and speed. They were set on simulated audits of real answers.
_CHANGES = {1.5: 0.15, 2.5: 0.25, 5: 0.2, 50: 0.25, 0.25: 0.1, 0.02: 0.05}  # how many times, and a weight
_PRIOR = 0.01  # that a word follows a given input
_UNMOVED = 0.02  # the share of accounts in which the word does something else
_WEIGHED = 300  # the words that look most as if they followed some input
_REDRAWS, _WORK = (2000, 10_000), 2e10


class WordOdds:
    """`counts` is words by accounts by rounds, and `answers` says how many each visit had."""

    def __init__(self, counts: Floats, answers: Floats, schedule: Schedule) -> None:
        self._schedule, self._answers = schedule, answers
        self._trend = WordTrend(counts, answers, schedule)
        self._chances = schedule.chances(np.flatnonzero(schedule.varies)).mean(axis=0)
        some = batches(len(counts), 8 * len(_CHANGES) * schedule.visited.size)
        promise = np.concatenate([_log_sum(self._fitted(counts[batch])[1], 0) for batch in some])
        self._rows = np.argsort(-promise, kind="stable")[:_WEIGHED]
        tables, self._at_large = self._fitted(counts[self._rows])
        self._tables = tables.reshape(-1, self._chances.size).astype(np.float32)
        self._real = self._odds(schedule.arrival.T)
        # For everybody in one round, as when the service is updated.
        at_once = np.repeat(np.arange(schedule.rounds)[:, None], schedule.accounts, axis=1)
        self._idle = np.logaddexp(0, _log_sum(self._odds(at_once), 1) - np.log(schedule.rounds))

    def compared(self, asked: Bools, seed: int) -> Compared:
        schedule, rng = self._schedule, np.random.default_rng(seed % 2**64)
        inputs, p = np.flatnonzero(asked), np.ones(len(asked))
        ways = grouped(inputs.tolist(), lambda index: schedule.chances(np.array([index])).tobytes())
        count = int(np.clip(_WORK / len(ways) / self._tables.size, *_REDRAWS))
        for alike in ways:
            arrivals = redrawn(schedule, alike[0], count, rng)
            others = self._odds(arrivals)
            for index in alike:
                odds = np.column_stack([self._real[:, index], others]) - self._rivals(index)[:, None]
                scores = np.logaddexp(0, odds).sum(axis=0, dtype=float)
                scores += self._trend.log_odds(index, np.vstack([schedule.arrival[:, index], arrivals]))
                rounding = 1e-4 * (1 + abs(scores[0]))
                as_high = np.count_nonzero(scores[1:] >= scores[0] - rounding)
                p[index] = (as_high + 1) / (count + 1)
        return Compared(0 * inputs, inputs, 0 * inputs, p[inputs], p[inputs], len(inputs))

    def telling(self, index: int) -> Ints:
        """The words that probably follow this input, the likeliest first."""
        odds = self._real[:, index] - self._rivals(index)
        return self._rows[np.argsort(-odds, kind="stable")[: np.count_nonzero(odds > 1)]]

    def _rivals(self, index: int) -> Floats:
        others = np.delete(self._real, index, axis=1)[:, : self._schedule.inputs * bool(self._schedule.draws)]
        return _log_sum(np.column_stack([self._idle, others]), 1).astype(np.float32)

    def _odds(self, arrivals: Ints) -> Floats:
        """Words by draws: the log odds of following each draw's rounds, against following nothing."""
        odds, width = np.empty((len(self._rows), len(arrivals)), np.float32), self._schedule.rounds + 1
        for batch in batches(len(arrivals), max(self._tables.shape)):
            chosen = np.zeros((len(arrivals[batch]), self._chances.size), np.float32)
            np.put_along_axis(chosen, arrivals[batch] + np.arange(arrivals.shape[1]) * width, 1, axis=1)
            by_change = (self._tables @ chosen.T).reshape(*self._at_large.shape, -1)
            odds[:, batch] = _log_sum(by_change + self._at_large[..., None].astype(np.float32), 0)
        return odds

    def _fitted(self, counts: Floats) -> tuple[Floats, Floats]:
        """By change and word, in logarithms: each account's odds of each arrival, and the odds of any.

        The counts are taken as Poisson, at rates that keep the word's total.
        """
        times, weights = (np.array(list(each))[:, None] for each in (_CHANGES, _CHANGES.values()))
        total, answers = counts.sum(axis=(1, 2)), self._answers.sum()
        exposed = (self._chances.cumsum(axis=1)[:, :-1] * self._answers).sum() / answers
        before = 1 / (1 + exposed * (times - 1))  # of the word's mean rate
        gain = (times - 1) * before * total / answers
        fit = np.log(times)[..., None, None] * from_then_on(counts)
        fit -= gain[..., None, None] * from_then_on(self._answers)
        with np.errstate(divide="ignore"):
            by_account = _log_sum(fit + np.log(self._chances), 3)
        at_large = by_account.sum(axis=2) + total * (np.log(before) + 1 - before) + np.log(_PRIOR * weights)
        tables = np.logaddexp(np.log(_UNMOVED), np.log1p(-_UNMOVED) + fit - by_account[..., None])
        return tables, at_large


def _log_sum(logs: Floats, axis: int) -> Floats:
    top = logs.max(axis=axis, keepdims=True)
    return np.asarray(np.log(np.exp(logs - top).sum(axis=axis)) + top.squeeze(axis))
