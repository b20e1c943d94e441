"""Shares that climb for several rounds after a habit began, and their learning curves."""

import numpy as np
import pandas as pd
import pytest

from xray_core import analyze, plan
from xray_core.engine.stepped.learning import learning_curve, turn
from xray_core.engine.stepped.rivals import holds_beside

HABITS, ROUNDS, SWIPES = ["cats", "cars", "cakes", "kites"], 16, 50
TOPICS = [*HABITS, *(f"other {number}" for number in range(12))]


def pull(arrival, over, gain):
    """Accounts by rounds: what a habit adds to its topic's share, over so many items."""
    since = (np.arange(ROUNDS) - arrival[:, None] + 0.5) * SWIPES
    return gain * np.clip(since / over, 0, 1)


def audit(seed, accounts, gain, over=180):
    """Every habit but "kites" works. Each account has tastes of its own, which wander."""
    rng = np.random.default_rng(seed)
    placement = plan(HABITS, accounts, seed=seed, stepped=True, rounds=ROUNDS)
    arrival = placement.pivot(index="account", columns="input", values="from_round") - 1
    moods = rng.normal(0, 0.08, (accounts, ROUNDS, len(TOPICS))).cumsum(axis=1)
    shares = np.exp(moods + rng.normal(0, 0.4, (accounts, 1, len(TOPICS))))
    shares /= shares.sum(axis=2, keepdims=True)
    for place, habit in enumerate(HABITS[:3]):
        shares[..., place] += pull(arrival[habit].to_numpy(), over, gain)
    counts = rng.multinomial(SWIPES, shares / shares.sum(axis=2, keepdims=True))
    account, visit, topic = (each.repeat(counts[counts > 0]) for each in np.nonzero(counts))
    rows = {"account": arrival.index[account], "round": visit + 1, "topic": np.array(TOPICS)[topic]}
    seen = pd.DataFrame(rows).assign(output=np.arange(len(topic)))
    return analyze(placement, seen, by=["topic"]), seen


def confirmed_shares(result):
    effects = result.effects[result.effects["confirmed"] & result.effects["side_effect"].isna()]
    return {(row.input, row.value) for row in effects.itertuples() if row.measure == "share"}


def test_a_slow_climb_is_confirmed_with_few_accounts_and_wandering_is_not():
    found = [confirmed_shares(audit(seed, 7, 0.16)[0]) for seed in range(4)]
    own = [sum(habit == topic != "kites" for habit, topic in each) for each in found]
    assert sum(own) >= 9 and sum(map(len, found)) <= sum(own) + 1
    assert not any(habit != topic in HABITS[:3] for each in found for habit, topic in each)
    assert sum(bool(confirmed_shares(audit(seed, 7, 0)[0])) for seed in range(6)) <= 1


def test_a_change_is_put_down_to_another_habit_only_if_it_has_no_part_of_its_own():
    rng, kept = np.random.default_rng(0), {0: 0, 0.1: 0}
    for own_gain in [*kept] * 40:
        own, rival = rng.integers(ROUNDS, size=(2, 6))
        shares = rng.binomial(SWIPES, 0.05 + pull(rival, 180, 0.1) + pull(own, 180, own_gain)) / SWIPES
        shares[rng.random(shares.shape) < 0.1] = np.nan
        kept[own_gain] += holds_beside(shares, own, rival)
    assert kept[0] <= 6 and kept[0.1] >= 38


def test_every_habit_has_a_curve_that_a_reader_can_recount_and_that_says_if_it_is_confirmed():
    result, seen = audit(0, 10, 0.2)
    standing = result.curves.groupby("input")["confirmed"].all().to_dict()
    assert standing == {"cats": True, "cars": True, "cakes": True, "kites": False}
    assert (result.curves["topic"] == result.curves["input"]).all()
    began = result.placement.query("input == 'cats'").set_index("account")["from_round"].astype(int)
    age = seen["round"] - seen["account"].map(began).astype(int)
    recounted = (seen["topic"] == "cats").groupby(age).mean()
    curve = result.curves.query("input == 'cats'").set_index("rounds")
    assert curve["share"].tolist() == pytest.approx(recounted[curve.index].tolist())
    assert curve["seen"].tolist() == pytest.approx(((curve.index + 0.5) * SWIPES).tolist())
    assert "got halfway" in repr(result) and "kites” (plausibly" not in repr(result)


def test_the_intervals_of_a_curve_and_the_range_of_its_turn_hold_the_truth():
    rng, points, turns = np.random.default_rng(0), [], []
    shown = np.full((8, ROUNDS), float(SWIPES))
    for _ in range(60):
        arrival = rng.integers(ROUNDS, size=8)
        levels = rng.uniform(0.02, 0.08, (8, 1))
        shares = rng.binomial(SWIPES, levels + pull(arrival, 200, 0.15)) / SWIPES
        for point in learning_curve(shares, shown, arrival):
            points.append(point.low <= 0.05 + 0.15 * np.clip(point.seen / 200, 0, 1) <= point.high)
        if found := turn(shares, shown, arrival, rises=True):
            turns.append(found.low <= 100 <= (found.high or np.inf))
    assert np.mean(points) > 0.93 and np.mean(turns) > 0.85 and len(turns) > 55
