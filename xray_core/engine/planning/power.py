"""What a design could confirm. An output is planted in it many times over, and put to the real test."""

from __future__ import annotations

from bisect import bisect_left

import numpy as np

from xray_core.engine.arrays import Bools, Ints
from xray_core.engine.design import Design
from xray_core.engine.false_discoveries import FALSE_DISCOVERY_RATE
from xray_core.engine.proof.significance import presence_tail
from xray_core.engine.rules.shapes import ONE, shares

PROBABLY, NINE_IN_TEN = 0.8, 0.9
LEAK = 0.02  # the share of the other accounts that see the planted output too
MOST_ACCOUNTS = 5000
_PLANTINGS = 200
_COVERAGES = [step / 20 for step in range(1, 21)]


def tail_needed(inputs: int, outputs: int, confirmed: int = 0, level_share: float = 1) -> float:
    """How rare a fit one more output needs, to be confirmed among so many."""
    rank = (confirmed + 1) / (outputs + 1) / (1 + FALSE_DISCOVERY_RATE)
    return float(FALSE_DISCOVERY_RATE * rank * level_share * shares(inputs)[ONE] / max(1, inputs))


def chance_of_confirming(holders: Bools, blocks: Ints, coverage: float, needed: float) -> float:
    luck = np.random.default_rng(0).random((_PLANTINGS, len(holders)))
    seen = luck < np.where(holders, coverage, LEAK)
    return float((presence_tail(seen, np.broadcast_to(holders, seen.shape), blocks) <= needed).mean())


def detectable_coverage(design: Design, inputs: Bools, needed: float) -> tuple[float | None, Bools]:
    """The least coverage that would probably be confirmed, and for which of `inputs` that is so.

    It is that of the weakest among them, leaving out those for which no coverage would do.
    """
    if not inputs.any():
        return None, inputs
    spread = (design.centred(design.matrix.T) ** 2).sum(axis=1)
    strongest_first = sorted(np.flatnonzero(inputs).tolist(), key=lambda index: -spread[index])

    def probably(index: int, coverage: float) -> bool:
        return chance_of_confirming(design.held[:, index], design.blocks, coverage, needed) >= PROBABLY

    able = strongest_first[: bisect_left(strongest_first, True, key=lambda index: not probably(index, 1))]
    covered = np.isin(np.arange(design.inputs), able)
    if not able:
        return None, covered
    return _COVERAGES[bisect_left(_COVERAGES, True, key=lambda share: probably(able[-1], share))], covered


def chance_with(accounts: int, coverage: float, needed: float) -> float:
    """The chance of confirming in one of XRay's own placements."""
    return chance_of_confirming(
        np.arange(accounts) < accounts // 2, np.zeros(accounts, int), coverage, needed
    )


def accounts_for(coverage: float, needed: float, chance: float = NINE_IN_TEN) -> int | None:
    """The accounts that would confirm with that chance, unless that is more than a study takes."""
    most = 64
    while chance_with(most, coverage, needed) < chance:
        if most == MOST_ACCOUNTS:
            return None
        most = min(4 * most, MOST_ACCOUNTS)
    sizes = range(2, most + 1, 2)
    return sizes[bisect_left(sizes, True, key=lambda size: chance_with(size, coverage, needed) >= chance)]
