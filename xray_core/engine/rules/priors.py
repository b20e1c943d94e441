"""How likely each rule is before an output's own data: by its shape, and by how often its inputs attract."""

from __future__ import annotations

import numpy as np

from xray_core.engine.arrays import Floats, Ints, batches, pick, softmax
from xray_core.engine.design import tally
from xray_core.engine.rules.shapes import ARITY, NOT, SHAPES, rules_per_shape, shares

TARGETED_AT_FIRST = 0.3
_SHAPE_WEIGHT = 5.0  # the starting values count as this many outputs
_APPEAL_WEIGHT = 2.0  # and, for each input, as this many
# By shape, which of a, b and c attract the output. A suppressing input does not.
_ATTRACTS = (np.arange(3) < ARITY[:, None]) & (np.arange(len(SHAPES)) != NOT)[:, None]


class RulePriors:
    def __init__(self, inputs: int) -> None:
        self._inputs = inputs
        self._start = TARGETED_AT_FIRST * shares(inputs)
        self._shapes = self._start
        self._rules = np.maximum(rules_per_shape(inputs), 1)

    def logs(self, rules: Ints) -> Floats:
        """Log prior odds of each rule against being untargeted."""
        odds = self._shapes / self._rules / (1 - self._shapes.sum())
        logs: Floats = np.log(odds + 1e-300).astype(np.float32)[rules[..., 0]]
        return logs

    def posterior(self, rules: Ints, evidence: Floats) -> tuple[Floats, Floats]:
        """The probability of being untargeted, and that of each rule if the output is not."""
        logs = evidence + self.logs(rules)
        given_some = softmax(np.maximum(logs - logs.max(axis=1, keepdims=True), -40))
        odds = logs.max(axis=1) - np.log(given_some.max(axis=1))
        return 1 / (1 + np.exp(np.clip(odds, -40, 40))), given_some

    def learn_shapes(self, rules: Ints, posterior: Floats) -> None:
        outputs = np.repeat(np.arange(len(rules)), rules.shape[1])
        votes = tally(outputs, rules[..., 0].ravel(), posterior.ravel(), (len(rules), len(SHAPES)))
        # Without its strongest vote, or a single output could talk a rare shape up for itself.
        found = votes.sum(axis=0) - votes.max(axis=0)
        self._shapes = (found + _SHAPE_WEIGHT * self._start) / (len(rules) + _SHAPE_WEIGHT)

    def refined(self, rules: Ints, evidence: Floats, promising: Ints) -> tuple[Floats, Floats]:
        """The posterior once inputs that attract the other outputs are given better odds."""
        untargeted, given_some = np.empty(len(rules), np.float32), np.empty_like(evidence)
        for batch in batches(len(rules), rules[0].size):
            untargeted[batch], given_some[batch] = self.posterior(rules[batch], evidence[batch])
        for _ in range(3):
            posterior = given_some[promising] * (1 - untargeted[promising, None])
            parts = list(batches(len(promising), self._inputs + rules[0].size))
            total = np.zeros(self._inputs, np.float32)
            for part in parts:
                total += membership(rules[promising[part]], posterior[part], self._inputs).sum(axis=0)
            for part in parts:
                rows = promising[part]
                # An output must not vote for its own rule.
                others = total - membership(rules[rows], posterior[part], self._inputs) + _APPEAL_WEIGHT
                appeal = summed_over_inputs(rules[rows], np.log(others / others.mean(axis=1, keepdims=True)))
                untargeted[rows], given_some[rows] = self.posterior(rules[rows], evidence[rows] + appeal)
        return untargeted, given_some


def membership(rules: Ints, posterior: Floats, inputs: int) -> Floats:
    """Outputs by inputs: the probability that the input attracts the output."""
    row, column = np.nonzero(posterior > 1e-4)
    chosen = rules[row, column]
    weights = posterior[row, column, None] * _ATTRACTS[chosen[:, 0]]
    return tally(np.repeat(row, 3), chosen[:, 1:].ravel(), weights.ravel(), (len(rules), inputs))


def summed_over_inputs(rules: Ints, table: Floats) -> Floats:
    """For each rule, the sum of `table` (outputs by inputs) over the inputs that attract."""
    entries = pick(table, rules[..., 1:].reshape(len(rules), -1)).reshape(*rules.shape[:2], 3)
    return np.asarray(np.einsum("khp,khp->kh", entries, _ATTRACTS[rules[..., 0]]))
