from itertools import combinations, permutations, product

import numpy as np
import pytest
from engine_studies import findings, patchy
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from xray_core.engine.design import Design
from xray_core.engine.false_discoveries import benjamini_hochberg, q_values
from xray_core.engine.planning.placement import place
from xray_core.engine.proof.significance import measured_tail, shuffle_tail, three_scores
from xray_core.engine.rules.shapes import level_per_rule, rules_per_shape

ACCOUNT = st.tuples(st.integers(0, 9), st.booleans(), st.integers(0, 1))


@settings(max_examples=80, derandomize=True, deadline=None)
@given(st.lists(ACCOUNT, min_size=2, max_size=7))
def test_the_tail_is_what_every_shuffle_within_blocks_gives(accounts):
    values, scope, blocks = map(np.array, zip(*accounts, strict=True))
    scores = three_scores(values[None].astype(float))
    by_block = [
        [np.dot(order, scope[blocks == block]) for order in permutations(scores[0, blocks == block].tolist())]
        for block in set(blocks)
    ]
    expected = np.mean([sum(totals) >= scores[0] @ scope for totals in product(*by_block)])
    assert shuffle_tail(scores, scope[None], blocks)[0] == pytest.approx(expected)


def test_the_graded_tail_is_what_every_shuffle_gives():
    values, blocks = np.array([0, 24, 7, 13, 20, 3, 18, 11.0]), np.repeat([0, 1], [5, 3])
    scope = np.isin(np.arange(8), [1, 3, 6])
    totals = [sum(first) + second for first in combinations(values[:5], 2) for second in values[5:]]
    assert measured_tail(values[None], scope[None], blocks)[0] == pytest.approx(
        np.mean(np.array(totals) >= values @ scope)
    )
    many = np.arange(300) < 150
    assert measured_tail(many[None] * 0.1, many[None], np.zeros(300, int))[0] < 1e-80


def test_far_tails_are_fishers():
    seen, scope = np.arange(400) < 150, np.arange(400) < 200
    tail = shuffle_tail(three_scores(seen[None].astype(float)), scope[None], np.zeros(400, int))[0]
    assert np.log(tail) == pytest.approx(stats.hypergeom.logsf(149, 400, 150, 200))


@pytest.mark.parametrize("inputs", [1, 2, 3, 30])
def test_the_rules_share_exactly_one_significance_level(inputs):
    design = Design(place(inputs, 12, 0), np.zeros(12, int))
    assert level_per_rule(design) @ rules_per_shape(inputs) == pytest.approx(1)


def test_p_values_hold_over_every_pattern_that_an_untargeted_output_could_have():
    shown = {str(chosen): np.isin(np.arange(12), chosen) for chosen in combinations(range(12), 6)}
    p = findings(place(4, 12, 0), shown)["p_value"]
    for level in (0.01, 0.05, 0.2):
        assert 0 < (p <= level).mean() <= level


def test_hidden_buckets_are_rarely_confirmed():
    confirming = 0
    for seed in range(20):
        rng = np.random.default_rng(seed)
        buckets = rng.random((3, 24)) < 0.5
        shown = {f"o{k}": patchy(buckets[k % 3], rng) for k in range(30)}
        confirming += findings(place(6, 24, seed), shown)["confirmed"].any()
    assert confirming <= 2


def test_q_values():
    p = np.random.default_rng(0).random(50) ** 6
    assert benjamini_hochberg(p) == pytest.approx(stats.false_discovery_control(p))
    assert (q_values(p) >= p).all()
    assert (q_values(p) <= 0.05).sum() >= (benjamini_hochberg(p) <= 0.05).sum()
    assert q_values(np.array([0.02, 0.9])) == pytest.approx([0.021, 0.9])
    assert len(benjamini_hochberg([])) == 0
