"""The test of the whole page, against every way in which the input might have been placed."""

from itertools import combinations, product

import numpy as np
import pytest

from xray_core.engine.design import Design
from xray_core.engine.effects.overall import overall_tails
from xray_core.engine.schedule import Draws, Schedule


def every_half(accounts):
    return np.array([np.isin(range(accounts), half) for half in combinations(range(accounts), accounts // 2)])


def tails(features, schedule):
    return overall_tails([features], schedule, np.arange(schedule.inputs), seed=1)


def test_one_feature_gives_the_two_sided_permutation_test_within_blocks():
    ways = np.array([np.concatenate(pair) for pair in product(every_half(6), every_half(4))])
    blocks = np.repeat([0, 1], [6, 4])
    values = np.random.default_rng(0).normal(size=10) + 5 * blocks
    gaps = np.abs((2 * ways - 1) @ values)
    exact = (gaps >= gaps[:, None] - 1e-9).mean(axis=1)
    found = tails(values[None, :, None], Schedule.fixed(Design(ways.T, blocks)))
    assert found[exact < 0.5] == pytest.approx(exact[exact < 0.5], abs=0.03)
    assert found[exact.argmin()] == pytest.approx(2 / len(ways), rel=0.35)


@pytest.mark.parametrize("stepped", [False, True])
def test_over_all_draws_the_p_values_are_uniform(stepped):
    if stepped:
        arrival = np.array(list(product(range(3), repeat=5))).T
        draws = Draws(np.array([[1, 1, 1, 0]]) / 3, 0 * arrival)
        schedule = Schedule(arrival, np.ones((5, 3), bool), np.zeros(5, int), draws)
    else:
        schedule = Schedule.fixed(Design(every_half(10).T, np.zeros(10, int)))
    rng, shape = np.random.default_rng(2), schedule.visited.shape
    features = rng.normal(size=(30, *shape)) + rng.normal(size=shape) + np.arange(shape[1])  # with a drift
    found = tails(features, schedule)
    for level in (0.02, 0.05, 0.2, 0.5):
        assert (found <= level).mean() == pytest.approx(level, rel=0.1, abs=0.012)


def test_pages_that_are_all_alike_show_nothing():
    schedule = Schedule.fixed(Design(every_half(4).T, np.zeros(4, int)))
    assert (tails(np.ones((3, 4, 1), bool), schedule) == 1).all()
