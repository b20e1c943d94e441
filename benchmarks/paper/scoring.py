"""Run simulated audits and score them. A finding is right only if its whole rule is."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.paper.services import UNTARGETED, Rule, Service, placement_frame
from xray_core import analyze
from xray_core.engine.planning.placement import coin_flips, fewest_accounts, place


class Score(NamedTuple):
    precision: float
    recall: float
    confirmed: float  # the share of targeted outputs that are confirmed
    falsely: float  # the share of confirmed outputs that are untargeted


def audits(
    service: Service, inputs: int, accounts: int, repeats: int, algorithm: str = "xray"
) -> pd.DataFrame:
    """The findings of several audits, marked. The paper's algorithms get the paper's placement."""
    marked = []
    for seed in range(repeats):
        held = (place if algorithm == "xray" else coin_flips)(inputs, accounts, seed)
        observations, truth = service.audit(held, np.random.default_rng([seed, inputs, accounts]))
        found = analyze(placement_frame(held), observations, algorithm=algorithm).findings
        marked.append(mark(found, truth).assign(audit=seed))
    return pd.concat(marked, ignore_index=True)


def mark(found: pd.DataFrame, truth: Mapping[str, Rule]) -> pd.DataFrame:
    true = [truth[output] for output in found["output"]]
    claimed = found["verdict"] == "targeted"
    same = [frozenset(map(frozenset, rule)) == right for rule, right in zip(found["rule"], true, strict=True)]
    targeted = [rule != UNTARGETED for rule in true]
    return found.assign(claimed=claimed, right=claimed & np.array(same), targeted=targeted)


def score(marked: pd.DataFrame) -> Score:
    right, confirmed, targeted = marked["right"].sum(), marked["confirmed"], marked["targeted"]
    return Score(
        precision=right / marked["claimed"].sum() if marked["claimed"].any() else float("nan"),
        recall=right / max(1, targeted.sum()),
        confirmed=(confirmed & targeted).sum() / max(1, targeted.sum()),
        falsely=(confirmed & ~targeted).sum() / max(1, confirmed.sum()),
    )


def fewest_that_suffice(inputs: int, enough: Callable[[int], bool], most: int) -> float:
    """By bisection, the fewest accounts that are `enough`; NaN if `most` are not."""
    if not enough(most):
        return float("nan")
    low, high = fewest_accounts(inputs) - 1, most
    while high - low > max(1, low // 20):
        middle = max(low + 1, round((low * high) ** 0.5))
        low, high = (low, middle) if enough(middle) else (middle, high)
    return high
