import numpy as np
import pytest

from xray_core.engine.planning.matching import LOADS, match_inputs


def signatures(topics, seed, pull=20):
    """The scout's loads of each input's page: 60 popular outputs for all, and 6 more for each topic."""
    rng = np.random.default_rng(seed)
    topic_of = np.append(np.repeat(np.arange(max(topics) + 1), 6), np.full(60, -1))
    fame = np.where(topic_of < 0, rng.lognormal(0, 1, len(topic_of)), 0.3)
    counts = np.zeros((len(topics), len(fame)), int)
    for item, topic in enumerate(topics):
        weights, slots = fame + pull * (topic_of == topic), rng.integers(6, 16)
        for _ in range(LOADS):
            counts[item, rng.choice(len(fame), slots, replace=False, p=weights / weights.sum())] += 1
    return counts


@pytest.mark.parametrize("seed", range(5))
def test_inputs_of_one_topic_are_grouped_and_the_others_left_alone(seed):
    groups = match_inputs(signatures([0, 1, 0, 2, 1, 0, *range(3, 15)], seed))
    assert groups == [[0, 2, 5], [1, 4], [3], *([item] for item in range(6, 18))]


def test_one_shared_output_is_not_a_topic():
    counts = 8 * np.repeat(np.eye(30, dtype=int), 2, axis=1)
    shared = np.where(np.arange(30) < 2, LOADS, 0)
    assert len(match_inputs(np.column_stack([counts, shared]))) == 30


def test_pages_that_ignore_the_context_are_rarely_grouped():
    grouped = [len(match_inputs(signatures(range(18), seed, pull=0))) < 18 for seed in range(20)]
    assert sum(grouped) <= 1


@pytest.mark.parametrize(
    "counts", [np.zeros((5, 4)), np.zeros((5, 0)), np.ones((5, 4)), np.eye(5), np.ones((1, 3))]
)
def test_signatures_that_say_nothing(counts):
    assert match_inputs(counts) == [[item] for item in range(len(counts))]
