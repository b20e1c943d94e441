"""From probabilities to what is said about each output."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from xray_core.engine.arrays import Bools, Floats, Ints
from xray_core.engine.false_discoveries import FALSE_DISCOVERY_RATE
from xray_core.engine.rules.inference import Leading
from xray_core.engine.rules.shapes import NOT, ONE, Clauses, clauses

TARGETED, SUPPRESSED, UNTARGETED, UNKNOWN = "targeted", "suppressed", "untargeted", "unknown"
_WORTH_NAMING = 0.3  # for a single input; any other rule must be more likely right than wrong
_RIVAL = 0.25  # an alternative is at least this probable, relative to the best rule
_MOST_ALTERNATIVES = 5


@dataclass(frozen=True, slots=True)
class Verdict:
    name: str
    probability: float  # that the verdict and its whole rule are right; if unknown, of the best guess
    rule: Clauses | None = None
    alternatives: list[Clauses] | None = None
    note: str = ""


def decide(
    inference: Leading, q: Floats, scopes: Callable[[Ints], Bools | Ints], worth_naming: float = _WORTH_NAMING
) -> list[Verdict]:
    """`scopes` says, account by account, whom each of some rules picks out, or from when."""
    # A large study proves effects that are too slight for the model to expect.
    untargeted = np.minimum(inference.untargeted, q / FALSE_DISCOVERY_RATE)
    verdicts = [Verdict(UNTARGETED, chance) for chance in untargeted.tolist()]
    confirmed = q <= FALSE_DISCOVERY_RATE
    possible = inference.possible
    open_to_a_rule = confirmed | (untargeted <= 1 - worth_naming)
    for output in np.flatnonzero(open_to_a_rule & possible.any(axis=1)).tolist():
        chances = inference.given_some[output] * (1 - untargeted[output])
        order = np.argsort(-inference.given_some[output], kind="stable")
        close = inference.given_some[output, order] >= _RIVAL * inference.given_some[output, order[0]]
        order = order[close & possible[output, order]]
        rules, best = inference.rules[output, order], float(chances[order[0]])
        together = best
        if len(order) > 1:
            inside = scopes(rules)
            together = float(chances[order] @ (inside == inside[0]).all(axis=1))
        enough = worth_naming if rules[0, 0] == ONE else 0.5
        named = together >= enough or (confirmed[output] and untargeted[output] < 0.5)
        if named or confirmed[output] or untargeted[output] < 0.5:
            verdicts[output] = _verdict(rules.tolist(), best, named=named, tied=together > best)
    return verdicts


def _verdict(rules: list[list[int]], probability: float, *, named: bool, tied: bool) -> Verdict:
    suppressed = rules[0][0] == NOT
    best, *rivals = [clauses(rule) for rule in rules if (rule[0] == NOT) == suppressed][
        : _MOST_ALTERNATIVES + 1
    ]
    if not named:
        effect = "driven away" if suppressed else "targeted"
        note = f"It may be {effect}, but these accounts do not single out a rule."
        return Verdict(UNKNOWN, probability, None, [best, *rivals], note)
    note = "Another rule fits nearly as well." if rivals else ""
    if probability < 0.5:
        note = "Only a lead: this rule is more likely wrong than right."
    if tied:
        note = "Another rule picks out exactly the same accounts, so the two cannot be told apart."
    return Verdict(SUPPRESSED if suppressed else TARGETED, probability, best, rivals, note)
