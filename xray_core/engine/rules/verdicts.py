"""From probabilities to what is said about each output."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xray_core.engine.arrays import Floats, Ints
from xray_core.engine.false_discoveries import FALSE_DISCOVERY_RATE
from xray_core.engine.rules.doubts import Witnesses, chance_of_a_coincidence
from xray_core.engine.rules.inference import IMPOSSIBLE, Leading
from xray_core.engine.rules.shapes import NOT, ONE, Clauses, clauses, is_part

TARGETED, SUPPRESSED, UNTARGETED, UNKNOWN = "targeted", "suppressed", "untargeted", "unknown"
_WORTH_NAMING = 0.3  # for a single input; any other rule must be more likely right than wrong
_RIVAL = 0.25  # an alternative is at least this probable, relative to the best rule
_MOST_ALTERNATIVES = 5
_NO_BETTER = 0.1  # in log odds: a rule must beat each of its parts by more
_ONE_WITNESS = "Only one account was shown it, which is too few to tell whether it is targeted."
_TOO_RARE = "It was shown too seldom to tell whether it is targeted."


@dataclass(frozen=True, slots=True)
class Verdict:
    name: str
    probability: float  # that the verdict and its whole rule are right; if unknown, of the best guess
    rule: Clauses | None = None
    alternatives: list[Clauses] | None = None
    note: str = ""


def decide(
    inference: Leading, p: Floats, q: Floats, witnesses: Witnesses, worth_naming: float = _WORTH_NAMING
) -> list[Verdict]:
    """`p` is how often luck would match each output's evidence. It pays for no other output or look."""
    coincidence = chance_of_a_coincidence(inference, p, witnesses.schedule.inputs)
    # A large study proves effects that are too slight for the model to expect.
    untargeted = np.minimum(np.maximum(inference.untargeted, coincidence), q / FALSE_DISCOVERY_RATE)
    confirmed, alone = q <= FALSE_DISCOVERY_RATE, witnesses.accounts < 2
    verdicts = [Verdict(UNTARGETED, chance) for chance in untargeted.tolist()]
    for output in np.flatnonzero(witnesses.too_few() | alone).tolist():
        verdicts[output] = Verdict(UNKNOWN, 0.0, note=_ONE_WITNESS if alone[output] else _TOO_RARE)
    suspected = np.minimum(untargeted, inference.untargeted)
    open_to_a_rule = confirmed | ~alone & (suspected <= 1 - worth_naming)
    for output in np.flatnonzero(open_to_a_rule & inference.possible.any(axis=1)).tolist():
        order = _leaders(inference, output)
        rules = inference.rules[output, order].tolist()
        chances = inference.given_some[output, order] * (1 - untargeted[output])
        onsets = np.array([witnesses.schedule.onset(clauses(rule)) for rule in rules])
        away = np.array([rule[0] == NOT for rule in rules])
        same = (onsets == onsets[0]).all(axis=1) & (away == away[0])
        enough = worth_naming if rules[0][0] == ONE else 0.5
        named = chances @ same >= enough or (confirmed[output] and untargeted[output] < 0.5)
        if named or confirmed[output] or suspected[output] < 0.5:
            whole = 1 if away[0] else witnesses.chance_of_no_more(output, onsets[0])
            verdicts[output] = _verdict(rules, float(chances[0] * whole), named=named, tied=same.sum() > 1)
    return verdicts


def _leaders(inference: Leading, output: int) -> Ints:
    """The likeliest rule that fits better than every part of it, and then its rivals."""
    chances, evidence = inference.given_some[output], inference.evidence[output]
    order = np.argsort(-chances, kind="stable")
    order = order[evidence[order] > IMPOSSIBLE / 2]
    rules = inference.rules[output].tolist()

    def is_padded(column: int) -> bool:
        as_good = order[evidence[order] >= evidence[column] - _NO_BETTER].tolist()
        return any(is_part(rules[other], rules[column]) for other in as_good)

    best = next(column for column in order.tolist() if not is_padded(column))
    return np.array([best, *order[(order != best) & (chances[order] >= _RIVAL * chances[best])]])


def _verdict(rules: list[list[int]], probability: float, *, named: bool, tied: bool) -> Verdict:
    suppressed = rules[0][0] == NOT
    same_way = [clauses(rule) for rule in rules if (rule[0] == NOT) == suppressed]
    best, *rivals = same_way[: _MOST_ALTERNATIVES + 1]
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
