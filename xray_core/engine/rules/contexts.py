"""Evidence from where in an account an output appeared: beside which open input.

Every input pulls an output towards its page by some factor. Inputs in the output's rule draw their
factor from one learnt distribution, and all others from another. The evidence is conditional on each
account's total, so it adds to the evidence from presence and counts without counting anything twice.
"""

from __future__ import annotations

import numpy as np

from xray_core.engine.arrays import Floats, Ints
from xray_core.engine.design import Beside, Design, tally

_PULLS = np.array([0.02, 0.2, 0.45, 0.7, 1, 1.4, 2, 3, 5, 10, 25, 80, 1000], np.float32)
_IDLE = np.array([4, 6, 12, 18, 26, 18, 10, 4, 1.5, 0.4, 0.07, 0.02, 0.01]) / 100
_DRAWN = np.array([0, 0, 0, 0, 0, 0, 0, 1, 2, 3, 3, 3, 3]) / 15
PULLS = len(_PULLS)


class Contexts:
    def __init__(self, beside: Beside, design: Design, outputs: int) -> None:
        self._beside = beside
        shown = tally(beside.account, beside.context, beside.count, design.held.shape)
        opened = (shown > 0) | (design.held & shown.any(axis=0))
        # Displays measure how often a page was opened, unless there are too few outputs to tell.
        trust = outputs / (outputs + 10)
        share = trust * _rows_to_one(shown) + (1 - trust) * _rows_to_one(opened.astype(np.float32))
        self._has_choice = opened.sum(axis=1) > 1
        self._share = _rows_to_one(share)
        self._opened = opened.astype(np.float32)
        self._idle, self._drawn, self._following = _IDLE, _DRAWN, 0.5

    def likelihoods(self, outputs: Ints) -> Floats:
        """Outputs by inputs by pulls, up to a factor for each output and input."""
        rows = self._beside.of(outputs)
        count = rows.count * self._has_choice[rows.account]
        totals = tally(rows.output, rows.account, count, (len(outputs), len(self._share)))
        here = tally(rows.output, rows.context, count, (len(outputs), self._share.shape[1]))
        possible = totals @ self._opened
        share = (totals @ self._share) / np.maximum(possible, 1)
        # An ad tends to repeat on a reloaded page, so displays within an account are worth less and less.
        worth = ((totals / (1 + totals / 20)) @ self._opened) / np.maximum(possible, 1)
        logs = (here * worth)[..., None] * np.log(_PULLS)
        logs -= (possible * worth)[..., None] * np.log1p(share[..., None] * (_PULLS - 1))
        scaled: Floats = np.exp(np.maximum(logs - logs.max(axis=2, keepdims=True), -40))
        return scaled

    def evidence(self, likelihoods: Floats) -> Floats:
        """For each output and input, the log Bayes factor for the input being in the rule."""
        idle, drawn = (likelihoods @ prior.astype(np.float32) for prior in (self._idle, self._drawn))
        return np.asarray(np.log(1 - self._following + self._following * drawn / idle), dtype=np.float32)

    def learn(self, likelihoods: Floats, in_rule: Floats) -> None:
        """One EM step, given the probability that each input is in each output's rule."""
        flat = likelihoods.reshape(-1, PULLS)
        idle, drawn = (flat @ prior.astype(np.float32) for prior in (self._idle, self._drawn))
        pulled = in_rule.ravel() * self._following * drawn
        pulled /= self._following * drawn + (1 - self._following) * idle
        idle_counts = self._idle * (((1 - pulled) / idle) @ flat) + 200 * _IDLE
        drawn_counts = self._drawn * ((pulled / drawn) @ flat) + 10 * _DRAWN
        self._idle, self._drawn = idle_counts / idle_counts.sum(), drawn_counts / drawn_counts.sum()
        self._following = min(0.95, float((pulled.sum() + 1) / (in_rule.sum() + 2)))


def _rows_to_one(table: Floats) -> Floats:
    return np.asarray(table / np.maximum(table.sum(axis=1, keepdims=True), 1e-9), dtype=np.float32)
