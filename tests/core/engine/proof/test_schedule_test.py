"""The stepped audit's test, against every way in which the input might have arrived."""

from itertools import permutations, product

import numpy as np
import pytest
from scipy import stats

from xray_core.engine import tuning
from xray_core.engine.effects import causes, changes
from xray_core.engine.proof.schedule_test import best_tail, schedule_tail
from xray_core.engine.schedule import Draws, Schedule
from xray_core.engine.stepped import rules
from xray_core.engine.stepped.timing import Timing

CHANCES = np.array([[0.2, 0.3, 0.5, 0], [0, 0.25, 0.25, 0.5]])  # three rounds, and never


def schedule(arrival, draws, blocks=None, rounds=3):
    blocks = np.zeros(len(arrival), int) if blocks is None else blocks
    return Schedule(arrival, np.ones((len(arrival), rounds), bool), blocks, draws)


def every_draw():
    """Each way for four accounts as an input of its own, with its chance."""
    kind = np.array([0, 1, 0, 1])
    ways = np.array(list(product(*map(np.flatnonzero, CHANCES[kind]))))
    drawn = schedule(ways.T, Draws(CHANCES, np.tile(kind[:, None], len(ways))))
    return drawn, CHANCES[kind, ways].prod(axis=1)


def tails(table, drawn):
    return schedule_tail(np.tile(table, (drawn.inputs, 1, 1)), np.arange(drawn.inputs), drawn)


@pytest.mark.parametrize("seed", range(3))
def test_the_tail_is_what_every_draw_gives_or_a_bound_where_that_cannot_matter(seed):
    drawn, chance = every_draw()
    grades = np.random.default_rng(seed).integers(12, size=(4, 4))
    totals = np.take_along_axis(grades, drawn.arrival, axis=1).sum(axis=0)
    exact = (totals >= totals[:, None]) @ chance
    found = tails(grades * tuning.LOG_ODDS_GRADE, drawn)
    worked_out = found < tuning.HOPELESS
    assert worked_out[exact < 0.1].all() and found[worked_out] == pytest.approx(exact[worked_out])
    assert (found >= exact - 1e-12).all()


@pytest.mark.parametrize("accounts", [40, 100, 3000])
def test_equal_scores_give_the_binomial_tail_for_any_number_of_accounts(accounts):
    early = (0.2 * accounts + 0.4 * np.sqrt(accounts) * np.arange(3, 7)).astype(int)
    arrival = (np.arange(accounts)[:, None] >= early).astype(int)
    drawn = schedule(arrival, Draws(CHANCES, 0 * arrival))
    found = tails(np.tile([1.0, 0, 0, 0], (accounts, 1)), drawn)
    exact = stats.binom.sf(early - 1, accounts, 0.2)
    assert (found >= exact).all() and found == pytest.approx(exact, rel=1e-3, abs=0)


def test_in_a_large_block_drawing_with_replacement_gives_the_tail_of_the_shuffle():
    accounts, early, scoring = 600, 200, 240
    overlaps = np.array([95, 100, 105])
    place = np.arange(accounts)[:, None]
    is_early = (place < overlaps) | ((place >= scoring) & (place < scoring + early - overlaps))
    table = np.outer(np.arange(accounts) < scoring, [3.0, 0, 0, 0])
    found = tails(table, schedule((~is_early).astype(int), None))
    exact = stats.hypergeom.sf(overlaps - 1, accounts, scoring, early)
    assert found == pytest.approx(exact, rel=0.3) and exact[-1] < 1e-4


def test_without_a_record_of_the_draw_the_tail_is_near_what_every_shuffle_within_blocks_gives():
    ways = np.array([(*a, *b) for a in permutations(range(4)) for b in permutations([0, 1, 3])])
    grades = np.random.default_rng(0).integers(12, size=(7, 4))
    totals = np.take_along_axis(grades, ways.T, axis=1).sum(axis=0)
    exact = (totals >= totals[:, None]).mean(axis=1)
    found = tails(grades * tuning.LOG_ODDS_GRADE, schedule(ways.T, None, np.repeat([0, 1], [4, 3])))
    assert (np.abs(found - exact) <= 4 * np.sqrt(exact * (1 - exact) / tuning.SHUFFLES[0]) + 1e-3).all()


@pytest.mark.parametrize("blocks", [1, 2])
def test_a_tail_far_below_one_over_the_shuffles_is_bounded_closely_from_above(blocks):
    is_early = np.arange(60) < 30
    drawn = schedule((~is_early).astype(int)[:, None], None, np.arange(60) % blocks)
    table = np.column_stack([is_early, ~is_early, np.zeros((60, 2))]) * 3.0
    exact = stats.hypergeom.pmf(30 // blocks, 60 // blocks, 30 // blocks, 30 // blocks) ** blocks
    assert exact * (1 - 1e-9) <= tails(table, drawn)[0] < 2 * exact


def test_choosing_the_best_of_several_tables_keeps_the_level():
    drawn, chance = every_draw()
    tables = np.random.default_rng(0).normal(size=(3, 1, 4, 4)).repeat(drawn.inputs, axis=1)
    found = best_tail(zip(tables, (0.5, 0.3, 0.2), strict=True), np.arange(drawn.inputs), drawn)
    assert found.min() < 0.1
    assert all(chance[found <= level].sum() <= level + 1e-9 for level in found)


def test_the_parts_of_the_level_add_up_to_one():
    paces = Timing(np.ones(1), 0.1).with_others()
    for parts in (causes._SHARES.values(), rules._SHARES.values(), dict(changes._LAGS).values()):
        assert sum(parts) == pytest.approx(1)
    assert sum(part for _, part in paces) == pytest.approx(1)
