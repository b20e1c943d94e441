"""The appendix of the XRay paper: Set Intersection extended to ORs of ANDs, by agglomerative search.

Its one test asks whether a few inputs between them touch nearly all the accounts that saw the output
(an x-intersecting subset). Among the accounts that hold a combination, such inputs exist exactly when
the combination is not yet enough to be targeted.
"""

from __future__ import annotations

from math import comb

import numpy as np

from xray_core.engine.arrays import Bools, Floats
from xray_core.engine.design import Design
from xray_core.engine.paper.single_inputs import MIN_ACTIVE_ACCOUNTS, THRESHOLD, too_few_accounts
from xray_core.engine.rules.shapes import Clauses, scope_of
from xray_core.engine.rules.verdicts import TARGETED, UNKNOWN, UNTARGETED, Verdict

_MOST_COMBINATIONS, _LARGEST_ORDER = 2, 2  # the paper's l and r
_CHANCE = 0.05


def core_family(design: Design, counts: Floats) -> list[Verdict]:
    return [_explain(design, seen) for seen in counts > 0]


def _explain(design: Design, seen: Bools) -> Verdict:
    active = design.held[seen] & design.varies
    if len(active) < MIN_ACTIVE_ACCOUNTS:
        return too_few_accounts()
    queue = [[index] for index in _intersecting(active, [])]
    if not queue:
        return Verdict(UNTARGETED, 1.0)
    family: Clauses = []
    # Every core combination meets an intersecting subset, so only its members need to join the queue.
    while queue and len(family) < _MOST_COMBINATIONS:
        combination = queue.pop(0)
        if any(set(found) <= set(combination) for found in family):
            continue
        missing = _intersecting(active[active[:, combination].all(axis=1)], combination)
        if not missing:
            family.append(combination)
        elif len(combination) < _LARGEST_ORDER:
            queue += [sorted([*combination, index]) for index in missing]
    explained = float(scope_of(family, design)[seen].mean())
    if explained < THRESHOLD:
        return Verdict(UNKNOWN, 0.0, note="It looks targeted, but no core family explains it.")
    return Verdict(TARGETED, explained, family)


def _intersecting(accounts: Bools, without: list[int]) -> list[int]:
    """The smallest x-intersecting subset, of one input or two, that avoids `without`.

    The lemmas hold for enough accounts. With few, some subset intersects by luck, so one counts only
    if coin flips would rarely produce any as good.
    """
    total, inputs = accounts.shape
    lacks = (~accounts).astype(np.float32)
    lacks[:, without] = 1
    alone = lacks.sum(axis=0)
    if _beyond_luck(int(alone.min()), total, 1 / 2, inputs):
        return [int(alone.argmin())]
    together = lacks.T @ lacks
    if _beyond_luck(int(together.min()), total, 1 / 4, comb(inputs, 2)):
        return sorted(set(divmod(int(together.argmin()), inputs)))
    return []


def _beyond_luck(missed: int, total: int, miss_chance: float, subsets: int) -> bool:
    """A binomial tail under the paper's coin flips, paying for all `subsets`. It confirms nothing."""
    if missed > (1 - THRESHOLD) * total + 1e-9:
        return False
    steps = np.arange(missed)
    ratios = np.log((total - steps) / (steps + 1) * miss_chance / (1 - miss_chance))
    logs = total * np.log1p(-miss_chance) + np.concatenate([[0], ratios.cumsum()])
    return bool(subsets * np.exp(logs).sum() <= _CHANCE)
