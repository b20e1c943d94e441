"""What the model of rules cannot see for itself: hidden experiments, further causes, and too few sightings.

These only ever make a verdict less sure. They have no part in the tests.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xray_core.engine import tuning
from xray_core.engine.arrays import Bools, Floats, Ints, batches
from xray_core.engine.rules.inference import Leading
from xray_core.engine.rules.priors import TARGETED_AT_FIRST
from xray_core.engine.schedule import Schedule

_STRAY_SIGHTING = 8  # one witness in so many may have seen a targeted output without its cause
_SELDOM, _ENOUGH = 0.2, 24  # a share of the visits, and a number of them that is never seldom
# The share of the accounts that see an output outside its rule: as a rule few, and for some outputs many.
_LEAKS = np.array([0.005, 0.04, 0.12, 0.2, 0.35, 0.55, 0.8, 0.97])
_USUAL_LEAKS = np.array([0.6, 0.25, 0.05, 0, 0, 0, 0, 0])
_WIDE_LEAKS = np.array([0, 0, 0, 0.02, 0.02, 0.02, 0.02, 0.02])
_FURTHER_CAUSES = 0.3  # the chance that other inputs are behind a wide leak


@dataclass(frozen=True)
class Witnesses:
    """When each account first saw each output."""

    first: Ints  # outputs by accounts: a round, or the number of rounds if it never did
    visits: Ints  # that showed each output
    schedule: Schedule

    @classmethod
    def of(cls, counts: Floats, schedule: Schedule) -> Witnesses:
        """`counts` is outputs by accounts by rounds."""
        seen = counts > 0
        first = np.where(seen.any(axis=2), seen.argmax(axis=2), schedule.rounds).astype(np.int16)
        return cls(first, seen.sum(axis=(1, 2)), schedule)

    @property
    def accounts(self) -> Ints:
        return np.asarray((self.first < self.schedule.rounds).sum(axis=1))

    def too_few(self) -> Bools:
        """Whether each output was seen too seldom to clear it: by a handful, or only with some input."""
        schedule, accounts = self.schedule, self.accounts
        few = accounts < min(tuning.FEWEST_WITNESSES, schedule.accounts / 2)
        seldom = self.visits <= max(schedule.accounts, _SELDOM * schedule.visited.sum())
        seldom &= self.visits < _ENOUGH
        lacking = (schedule.ages[schedule.varies] < 0).reshape(schedule.distinct, schedule.visited.size)
        lacking = lacking.T.astype(np.float32)
        open_question = np.flatnonzero(seldom & ~few)
        for batch in batches(len(open_question), max(lacking.shape)):
            rows = open_question[batch]
            at_first = (self.first[rows, :, None] == np.arange(schedule.rounds)).reshape(len(rows), -1)
            without = (at_first.astype(np.float32) @ lacking).min(axis=1, initial=np.inf)
            few[rows] = without <= accounts[rows] // _STRAY_SIGHTING
        return np.asarray(few)

    def chance_of_no_more(self, output: int, onset: Ints) -> float:
        """That a rule which starts at `onset` is whole. Sightings outside it may have causes of their own."""
        outside = int((self.schedule.first_visits < onset).sum())
        strays = int((self.first[output] < onset).sum())
        logs = strays * np.log(_LEAKS) + (outside - strays) * np.log1p(-_LEAKS)
        fit = np.exp(logs - logs.max())
        return float(1 - _FURTHER_CAUSES * (fit @ _WIDE_LEAKS) / (fit @ (_USUAL_LEAKS + _WIDE_LEAKS)))


def chance_of_a_coincidence(leading: Leading, p: Floats, inputs: int) -> Floats:
    """The least probability that each output follows no rule, given its exact p-value.

    The model takes outputs for independent witnesses. But the thirty that one hidden experiment brings line
    up with an innocent input all at once, and would vouch for each other. So the odds of a rule start from
    how many *other* inputs seem to have an effect, and the data may raise them by 1 / (-e p ln p) at most
    (Sellke, Bayarri and Berger, 2001).
    """
    best = leading.given_some.argmax(axis=1)
    named = leading.rules[np.arange(len(p)), best, 1]
    has_effect = np.zeros(inputs)
    np.maximum.at(has_effect, named, (1 - leading.untargeted) * leading.given_some.max(axis=1))
    others = has_effect.sum() - has_effect[named]
    small = np.clip(p, 1e-300, 1 / np.e)
    luck = -np.e * small * np.log(small)
    return np.asarray(luck / (luck + TARGETED_AT_FIRST / (1 - TARGETED_AT_FIRST) + others))
