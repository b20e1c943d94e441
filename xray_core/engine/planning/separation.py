"""Move inputs between accounts until no two have nearly the same holders, or nearly the opposite ones.

That makes rules of several inputs easier to tell apart. It never evens out how many inputs each account
holds, since holding one input would then mean lacking others.
"""

from __future__ import annotations

import numpy as np

from xray_core.engine.arrays import Bools, Floats, Ints

# In a smaller placement, few columns are far from all others, and those tend to mirror a pair of inputs.
FEWEST_INPUTS, FEWEST_ACCOUNTS = 9, 20
_SWEEPS = 40
_WORK = 4e9  # multiplications to spend on swaps; large random columns are far apart to begin with
_SWAP_OVERHEAD = 300_000
_MOST_ROWS_TRIED = 48


def separate(held: Bools, rng: np.random.Generator) -> None:
    accounts, inputs = held.shape
    if inputs < FEWEST_INPUTS or accounts < FEWEST_ACCOUNTS:
        return
    signs = np.where(held, 1.0, -1.0)
    swaps = _WORK / (_SWAP_OVERHEAD + inputs * (accounts + min(accounts // 2, _MOST_ROWS_TRIED) ** 2))
    for _ in range(_SWEEPS):
        moved = False
        for column in rng.permutation(inputs):
            if (swaps := swaps - 1) < 0:
                return
            rows = rng.permutation(accounts)
            givers = rows[held[rows, column]][:_MOST_ROWS_TRIED]
            takers = rows[~held[rows, column]][:_MOST_ROWS_TRIED]
            change = _confusion_change(held, signs[:, column] @ signs, column, givers, takers)
            giver, taker = np.unravel_index(change.argmin(), change.shape)
            if change[giver, taker] < 1e-9:  # level moves too: they lead off plateaus
                moved |= change[giver, taker] < -1e-9
                pair = [givers[giver], takers[taker]]
                held[pair, column], signs[pair, column] = (False, True), (-1, 1)
        if not moved:
            return


def _confusion_change(held: Bools, agreement: Floats, column: int, givers: Ints, takers: Ints) -> Floats:
    """What moving `column` from each giver to each taker does to the chance of mistaking it for another."""
    agreement[column] = 0
    worst = np.abs(agreement).max()
    less, now, more = (np.exp(0.4 * (np.abs(agreement + step) - worst)) for step in (-4, 0, 4))
    less[column] = now[column] = more[column] = 0
    gives, takes = held[givers].astype(float), held[takers].astype(float)
    change: Floats = (gives * (less - now)) @ (1 - takes).T + ((1 - gives) * (more - now)) @ takes.T
    return change
