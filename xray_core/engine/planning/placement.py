"""Which account gets which input. Every function returns a boolean matrix, accounts by inputs.

The significance test needs the accounts of a block to be exchangeable: any reordering of their rows
must have been as likely as the one drawn. Each function here keeps that true.
"""

from __future__ import annotations

from itertools import count as count_from
from math import comb

import numpy as np

from xray_core.engine.arrays import Bools, Floats, Ints
from xray_core.errors import XRayError

MOST_CELLS = 20_000_000
_SWEEPS = 40
_WORK = 4e9  # multiplications to spend on swaps; large random columns are far apart to begin with
_SWAP_OVERHEAD = 300_000
_MOST_ROWS_TRIED = 48


def fewest_accounts(inputs: int) -> int:
    """The fewest accounts in which no two inputs need have equal or opposite sets of accounts."""
    return next(n for n in count_from(2) if comb(n, n // 2) // (2 - n % 2) >= inputs)


def place(inputs: int, accounts: int, seed: int) -> Bools:
    """Put each input in half the accounts, keeping the inputs' sets of accounts far apart."""
    _check_size(inputs, accounts)
    rng = _generator(seed, 0)
    return rng.permutation(_widen(np.zeros((accounts, 0), bool), inputs, rng))


def add_inputs(held: Bools, count: int, seed: int) -> Bools:
    """Append `count` inputs, far from each other and from the old ones.

    The old rows cannot be shuffled again. Instead the search sees them in a random order, so it can
    favour an account only for the inputs that it holds, never for its position: rows that were
    exchangeable stay so.
    """
    _check_addition(count, "inputs")
    _check_size(held.shape[1] + count, len(held))
    rng = _generator(seed, 1, held.shape[1])
    order = rng.permutation(len(held))
    return _widen(held[order], count, rng)[np.argsort(order)]


def add_accounts(held: Bools, count: int, seed: int) -> Bools:
    """Append `count` accounts that separate the inputs further. Record them as a block of their own."""
    _check_addition(count, "accounts")
    inputs = held.shape[1]
    _check_size(inputs, len(held) + count)
    rng = _generator(seed, 2, len(held))
    sizes = (count + rng.permutation(inputs + 1)[:inputs] % 2) // 2
    grown = np.vstack([held, _deal(np.zeros(count, int), sizes, rng)])
    _separate(grown, len(held), 0, rng)
    return np.vstack([held, rng.permutation(grown[len(held) :])])


def coin_flips(inputs: int, accounts: int, seed: int) -> Bools:
    """The paper's placement: each input goes to each account with probability one half."""
    return _generator(seed, 3).random((accounts, inputs)) < 0.5


def _generator(seed: int, *purpose: int) -> np.random.Generator:
    return np.random.default_rng([seed % 2**64, *purpose])


def _check_addition(count: int, what: str) -> None:
    if count < 0:
        raise XRayError(f"Cannot add {count} {what}: give a number that is not negative.")


def _check_size(inputs: int, accounts: int) -> None:
    if inputs < 1:
        raise XRayError("There are no inputs to place. List at least one.")
    if accounts < (needed := fewest_accounts(inputs)):
        subject = "1 input needs" if inputs == 1 else f"{inputs} inputs need"
        raise XRayError(f"Too few accounts: {subject} at least {needed} accounts, not {accounts}.")
    if inputs * accounts > MOST_CELLS:
        raise XRayError(
            f"{inputs:,} inputs in {accounts:,} accounts is past the limit of {MOST_CELLS:,} pairs. "
            "Use fewer accounts or split the inputs into several studies."
        )


def _widen(held: Bools, count: int, rng: np.random.Generator) -> Bools:
    accounts, old = held.shape
    grown = np.hstack([held, _deal(held.sum(axis=1), np.full(count, accounts // 2), rng)])
    _separate(grown, 0, old, rng)
    _replace_repeats(grown, old, rng)
    return grown


def _deal(load: Ints, sizes: Ints, rng: np.random.Generator) -> Bools:
    """Random columns of the given sizes that keep the rows' loads within two of each other."""
    dealt = np.zeros((len(load), len(sizes)), bool)
    for column, size in enumerate(sizes):
        dealt[np.argsort(load + 2 * rng.random(len(load)))[:size], column] = True
        load = load + dealt[:, column]
    return dealt


def _separate(held: Bools, first_row: int, first_column: int, rng: np.random.Generator) -> None:
    """Move inputs between accounts while that helps. Earlier rows and columns stay as they are."""
    accounts, inputs = held.shape
    if accounts == first_row or inputs == 1:
        return
    signs = np.where(held, 1.0, -1.0)
    load = held.sum(axis=1)
    crowding = _crowding(float(load[first_row:].mean()), inputs)
    swaps = _WORK / (_SWAP_OVERHEAD + inputs * (accounts + min(accounts // 2, _MOST_ROWS_TRIED) ** 2))
    for _ in range(_SWEEPS):
        moved = False
        for column in rng.permutation(np.arange(first_column, inputs)):
            if (swaps := swaps - 1) < 0:
                return
            rows = rng.permutation(np.arange(first_row, accounts))
            givers = rows[held[rows, column]][:_MOST_ROWS_TRIED]
            takers = rows[~held[rows, column]][:_MOST_ROWS_TRIED]
            if not (len(givers) and len(takers)):
                continue
            change = _confusion_change(held, signs[:, column] @ signs, column, givers, takers)
            change += (crowding[load[givers] - 1] - crowding[load[givers]])[:, None]
            change += crowding[load[takers] + 1] - crowding[load[takers]]
            giver, taker = np.unravel_index(change.argmin(), change.shape)
            if change[giver, taker] < 1e-9:  # level moves too: they lead off plateaus
                moved |= change[giver, taker] < -1e-9
                pair = [givers[giver], takers[taker]]
                held[pair, column], signs[pair, column] = (False, True), (-1, 1)
                load[pair] += (-1, 1)
        if not moved:
            return


def _crowding(mean: float, inputs: int) -> Floats:
    """By number of inputs held: a cost that outweighs all else outside the even share, give or take one."""
    loads = np.arange(inputs + 1)
    if inputs < 3:
        return np.zeros(len(loads))
    low, high = max(1, round(mean) - 1), min(inputs - 1, round(mean) + 1)
    return 100.0 * inputs * (loads - np.clip(loads, low, high)) ** 2


def _confusion_change(held: Bools, agreement: Floats, column: int, givers: Ints, takers: Ints) -> Floats:
    """What moving `column` from each giver to each taker does to the chance of mistaking it for another."""
    agreement[column] = 0
    worst = np.abs(agreement).max()
    less, now, more = (np.exp(0.4 * (np.abs(agreement + step) - worst)) for step in (-4, 0, 4))
    less[column] = now[column] = more[column] = 0
    gives, takes = held[givers].astype(float), held[takers].astype(float)
    change: Floats = (gives * (less - now)) @ (1 - takes).T + ((1 - gives) * (more - now)) @ takes.T
    return change


def _replace_repeats(held: Bools, first_column: int, rng: np.random.Generator) -> None:
    """Near the fewest possible accounts, swaps can leave equal or opposite columns. Redraw those."""
    taken: set[bytes] = set()
    for column in range(held.shape[1]):
        while column >= first_column and (held[:, column] ^ held[0, column]).tobytes() in taken:
            held[:, column] = rng.permutation(held[:, column])
        taken.add((held[:, column] ^ held[0, column]).tobytes())
