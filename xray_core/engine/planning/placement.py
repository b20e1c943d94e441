"""Which account gets which input. Every function returns a boolean matrix, accounts by inputs.

No input may stand in for the lack of others, or it would be blamed for what they do. So each is dealt
evenly among the accounts that agree on the earlier inputs. With enough accounts that is a full factorial.
Once no two accounts agree, it is an independent draw.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count as count_from
from math import comb

import numpy as np

from xray_core.engine.arrays import Bools, Ints
from xray_core.engine.planning.separation import separate
from xray_core.errors import XRayError

MOST_CELLS = 20_000_000
_OURS = int.from_bytes(b"XRay")  # or a simulation with the same seed would draw the same numbers
_RESHUFFLES = 100_000  # with factors, no way to split the accounts may be left
_REDRAWS = 12  # just short of a full factorial, an empty account may be unavoidable


def fewest_accounts(inputs: int) -> int:
    """The fewest accounts in which no two inputs need have equal or opposite sets of accounts."""
    return next(n for n in count_from(2) if comb(n, n // 2) // (2 - n % 2) >= inputs)


def place(inputs: int, accounts: int, seed: int, levels: Ints | None = None) -> Bools:
    """Put each input in half the accounts, evenly among those with the same `levels` of the factors."""
    _check_size(inputs, accounts)
    rng = generator(seed, 0)
    for _ in range(_REDRAWS):
        held = _widen(np.zeros((accounts, 0), bool), inputs, rng, levels)
        if accounts < 2**inputs and levels is None:
            separate(held, rng)
        if _needs_no_redraw(held):
            break
    return held


def deal_levels(sizes: Sequence[int], accounts: int, seed: int, block: int = 0) -> Ints:
    """Accounts by factors: each one's levels, dealt in turn among the accounts that agree on the
    earlier ones.
    """
    rng = generator(seed, 5, block)
    levels, alike = np.zeros((accounts, len(sizes)), int), np.zeros(accounts, int)
    for column, size in zip(levels.T, sizes, strict=True):
        order = np.lexsort((rng.random(accounts), rng.permutation(accounts)[alike]))
        column[order] = np.concatenate([rng.permutation(size) for _ in range(0, accounts, size)])[:accounts]
        alike = np.unique(size * alike + column, return_inverse=True)[1]
    return levels


def add_inputs(held: Bools, count: int, seed: int) -> Bools:
    _check_addition(count, "inputs")
    _check_size(held.shape[1] + count, len(held))
    return _widen(held, count, generator(seed, 1, held.shape[1]))


def add_accounts(held: Bools, count: int, seed: int) -> Bools:
    """Append `count` accounts. They are drawn apart from the others, so record them as a block."""
    _check_addition(count, "accounts")
    inputs = held.shape[1]
    _check_size(inputs, len(held) + count)
    rng = generator(seed, 2, len(held))
    for _ in range(_REDRAWS):
        added, alike = np.zeros((count, inputs), bool), np.zeros(count, int)
        for column in added.T:
            column[:] = _deal(alike, (count + int(rng.integers(2))) // 2, rng)
            alike = _split(alike, column)
        if _needs_no_redraw(added):
            break
    return np.vstack([held, added])


def coin_flips(inputs: int, accounts: int, seed: int) -> Bools:
    """The paper's placement: each input goes to each account with probability one half."""
    return generator(seed, 3).random((accounts, inputs)) < 0.5


def generator(seed: int, *purpose: int) -> np.random.Generator:
    return np.random.default_rng([seed % 2**64, _OURS, *purpose])


def _check_addition(count: int, what: str) -> None:
    if count < 0:
        raise XRayError(f"Cannot add {count} {what}: give a number that is not negative.")


def _check_size(inputs: int, accounts: int) -> None:
    if inputs < 1:
        raise XRayError("There are no inputs to place. List at least one.")
    if accounts < (needed := fewest_accounts(inputs)):
        subject = "1 input needs" if inputs == 1 else f"{inputs} inputs need"
        raise XRayError(f"Too few accounts: {subject} at least {needed} accounts, not {accounts}.")
    require_few_pairs(inputs, accounts)


def require_few_pairs(inputs: int, accounts: int) -> None:
    if inputs * accounts > MOST_CELLS:
        raise XRayError(
            f"{inputs:,} inputs in {accounts:,} accounts is past the limit of {MOST_CELLS:,} pairs. "
            "Use fewer accounts or split the inputs into several studies."
        )


def _needs_no_redraw(held: Bools) -> bool:
    """An empty account has no input to open, so it is kept only where a full factorial needs it."""
    accounts, inputs = held.shape
    return bool(inputs < 3 or accounts >= 2**inputs or held.any(axis=1).all())


def _widen(held: Bools, count: int, rng: np.random.Generator, levels: Ints | None = None) -> Bools:
    accounts, old = held.shape
    grown = np.hstack([held, np.zeros((accounts, count), bool)])
    alike = np.zeros(accounts, int)
    taken: set[bytes] = set()
    cells = None
    if levels is not None:
        alike = cells = np.unique(levels, axis=0, return_inverse=True)[1].ravel()
        splits = (factor == level for factor in levels.T for level in np.unique(factor))
        taken = {(split ^ split[0]).tobytes() for split in splits}
    for index, column in enumerate(grown.T):
        if index >= old:
            column[:] = _deal(alike, accounts // 2, rng, cells)
            for attempt in range(_RESHUFFLES):
                if (column ^ column[0]).tobytes() not in taken:  # the same as another, or its opposite
                    break
                balanced = cells is not None and attempt < _REDRAWS
                column[:] = _deal(alike, accounts // 2, rng, cells) if balanced else rng.permutation(column)
        taken.add((column ^ column[0]).tobytes())
        alike = _split(alike, column)
    return grown


def _deal(alike: Ints, size: int, rng: np.random.Generator, cells: Ints | None = None) -> Bools:
    """`size` accounts at random: half of each group of `alike` ones, and the rest from the odd ones out.

    Those are dealt evenly in turn among the `cells`, which are wider groups.
    """
    order = np.lexsort((rng.random(len(alike)), alike))
    sizes = np.bincount(alike)
    turn = np.empty(len(alike), int)
    turn[order] = np.arange(len(alike)) - (sizes.cumsum() - sizes)[alike[order]]
    dealt: Bools = turn < (sizes // 2)[alike]
    odd = np.flatnonzero(turn == (sizes // 2 * 2)[alike])
    left = size - int(dealt.sum())
    dealt[rng.permutation(odd)[:left] if cells is None else odd[_deal(cells[odd], left, rng)]] = True
    return dealt


def _split(alike: Ints, column: Bools) -> Ints:
    return np.unique(2 * alike + column, return_inverse=True)[1]
