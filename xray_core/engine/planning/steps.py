"""The schedule of a stepped audit, and how many rounds it takes."""

from __future__ import annotations

from math import ceil, log

import numpy as np

from xray_core.engine.arrays import Ints
from xray_core.engine.planning.placement import generator, require_few_pairs
from xray_core.errors import XRayError

USUAL_ACCOUNTS = 8
MOST_ROUNDS = 365
_FEWEST_ROUNDS, _MOST_ADVISED = 12, 60
_USUAL_VISITS, _MOST_STRETCH = 3, 2
_QUESTION_SLACK, _FEWEST_FOR_A_QUESTION = 4.0, 4
_SLACK, _TOLD, _BLUR = 4.0, 0.85, 1.3


def draw_rounds(inputs: int, accounts: int, rounds: int, seed: int, stretch: int = 0) -> Ints:
    """Accounts by inputs: the round, from 0, in which each arrives.

    The test relies on each being its own draw.
    """
    require_size(inputs, accounts, rounds)
    return np.asarray(generator(seed, 4, stretch).integers(rounds, size=(accounts, inputs)))


def require_size(inputs: int, accounts: int, rounds: int) -> None:
    if inputs < 1:
        raise XRayError(
            "A stepped audit needs inputs that can arrive. List at least one, or leave out --stepped."
        )
    if not 2 <= rounds <= MOST_ROUNDS:
        raise XRayError(f"A stepped audit has from 2 to {MOST_ROUNDS} rounds, not {rounds}. Change --rounds.")
    require_few_pairs(inputs, accounts)


def require_accounts(accounts: int) -> None:
    if accounts < 2:
        raise XRayError(
            f"Too few accounts: a stepped audit needs at least 2, not {accounts}. Four or more are better."
        )


def rounds_needed(inputs: int, accounts: int, coverage: float, visits: int = _USUAL_VISITS) -> int | None:
    """Rounds to confirm about four targeted outputs in five; None if the accounts are too few for that.

    Each account that an output reaches tells in which of the rounds it began. The constants are fitted to
    simulations, and checked by `python -m benchmarks.paper stepping`.

    `visits` is how many a fixed audit of the service makes. Where each shows few outputs, it takes more, and
    an onset is blurred over more rounds.
    """
    exponent = (log(inputs) + _SLACK) / (_TOLD * accounts * coverage)
    rounds = max(_FEWEST_ROUNDS, 2 * ceil(np.exp(min(exponent + _BLUR, 10)) / 2))
    stretch = min(max(visits / _USUAL_VISITS, 1), _MOST_STRETCH)
    return min(2 * ceil(rounds * stretch / 2), _MOST_ADVISED) if rounds <= _MOST_ADVISED else None


def accounts_for_questions(questions: int, rounds: int, coverage: float) -> int:
    """To confirm a registered question four times in five. Checked by `python -m benchmarks.registered`."""
    told = _TOLD * coverage * max(log(rounds) - _BLUR, 0.3)
    return max(_FEWEST_FOR_A_QUESTION, ceil((log(questions) + _QUESTION_SLACK) / told))


def default_rounds(inputs: int, accounts: int, coverage: float, visits: int = _USUAL_VISITS) -> int:
    return rounds_needed(inputs, accounts, coverage, visits) or _MOST_ADVISED


def default_accounts(inputs: int, coverage: float) -> int:
    return max(USUAL_ACCOUNTS, fewest_stepped_accounts(inputs, coverage))


def fewest_stepped_accounts(inputs: int, coverage: float) -> int:
    """The fewest for which some number of rounds will do."""
    return next(n for n in range(2, 100_000) if rounds_needed(inputs, n, coverage))
