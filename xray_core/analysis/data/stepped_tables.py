"""The tables of a stepped study: its schedule, and what each account was shown in each round."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from xray_core.analysis.data.split_by_design import Window
from xray_core.analysis.data.tables import MOST_CELLS, Tables, ids, numbers, tabulate
from xray_core.engine.arrays import Floats, Ints
from xray_core.engine.design import tally
from xray_core.engine.schedule import Draws, Schedule
from xray_core.errors import XRayError

_MOST_ROUNDS = 1000


def stepped_tables(window: Window) -> Tables:
    tables, placement = tabulate(window.placement, window.observations), window.placement
    rounds, turn = np.unique(numbers(window.observations, "round", "observations"), return_inverse=True)
    outputs, accounts = tables.counts.shape
    if len(rounds) > _MOST_ROUNDS or outputs * accounts * len(rounds) > MOST_CELLS:
        raise XRayError(
            f"{outputs:,} outputs in {accounts:,} accounts and {len(rounds):,} rounds is past the limit of "
            f"{_MOST_ROUNDS:,} rounds, or of {MOST_CELLS:,} in all. Analyse the outputs in several "
            "parts, or join rounds."
        )
    account, held = ids(placement, "account").among(tables.accounts), ids(placement, "input").codes
    given = (account >= 0) & (held >= 0)
    starts = np.searchsorted(
        rounds, np.nan_to_num(numbers(placement, "from_round", "placement"), nan=-np.inf)
    )
    arrival = np.full((accounts, len(tables.inputs)), len(rounds))
    np.minimum.at(arrival, (account[given], held[given]), starts[given])
    visited = np.zeros((accounts, len(rounds)), bool)
    visited[tables.account_of_row, turn] = True
    blocks = np.full(accounts, -1)
    np.maximum.at(blocks, account[account >= 0], ids(placement, "block").codes[account >= 0])
    draws = _draws(window, tables, rounds, arrival) if window.stretches else None
    # Each account is its own control, so where XRay drew the rounds, blocks play no part.
    blocks = np.unique(blocks * (draws is None), return_inverse=True)[1]
    shown, visit = tables.output_of_row >= 0, tables.account_of_row.astype(np.int64) * len(rounds) + turn
    counts = tally(
        tables.output_of_row[shown], visit[shown], tables.count_of_row[shown], (outputs, visited.size)
    )
    return replace(
        tables,
        schedule=Schedule(arrival, visited, blocks, draws),
        by_round=counts.reshape(outputs, *visited.shape),
        round_of_row=turn,
        rounds=rounds.astype(int).tolist(),
    )


def _draws(window: Window, tables: Tables, rounds: Floats, arrival: Ints) -> Draws:
    """An arrival that no stretch covers was not left to chance."""
    chances, kind = list(np.eye(len(rounds) + 1)), arrival.copy()
    for stretch in window.stretches:
        cells = np.outer(np.isin(tables.accounts, stretch.accounts), np.isin(tables.inputs, stretch.inputs))
        kind[cells] = len(chances)
        possible = np.searchsorted(rounds, np.arange(stretch.first, stretch.last + 1))
        chances.append(np.bincount(possible, minlength=len(rounds) + 1) / len(possible))
    used, kind = np.unique(kind, return_inverse=True)
    return Draws(np.array(chances)[used], kind.reshape(arrival.shape))
