"""Shares, ranks, baskets, means and whole pages, on studies with known answers."""

import numpy as np
import pandas as pd
import pytest
from engine_studies import placement

from xray_core import analyze, plan
from xray_core.engine.planning.placement import deal_levels, place

HELD = place(4, 32, 1)
TOPICS = ["cars", "food", "news", "pets"]


def feeds(rng, cars, held=HELD):
    """Forty outputs an account, none seen twice. `cars` is each account's share of that topic."""
    account = np.repeat(np.arange(len(held)), 40)
    topic = np.where(rng.random(len(account)) < cars[account], "cars", rng.choice(TOPICS[1:], len(account)))
    return pd.DataFrame({"account": [f"a{a}" for a in account], "output": range(len(topic)), "topic": topic})


def confirmed(analysis, measure):
    return analysis.effects.query("confirmed and measure == @measure")


def test_a_share_is_found_where_no_output_repeats():
    seen = feeds(np.random.default_rng(1), np.where(HELD[:, 2], 0.3, 0.05))
    analysis = analyze(placement(HELD), seen, by=["topic"])
    (cars,) = confirmed(analysis, "share").query("value == 'cars'").to_dict("records")
    assert cars["input"] == "i2" and cars["low"] < 0.25 < cars["high"]
    assert (cars["with"], cars["without"]) == pytest.approx((0.3, 0.05), abs=0.04)
    assert set(confirmed(analysis, "overall")["input"]) == {"i2"}
    assert not analysis.findings["confirmed"].any() and "Nothing was confirmed" not in analysis.advice


def test_a_pure_reordering_is_found_within_its_query():
    rows = [
        (f"a{a}", query, output, rank + 1)
        for a, held in enumerate(HELD[:, 0])
        for query, listed in (("hotels", "dabc" if held else "abcd"), ("inns", "xyzd"))
        for rank, output in enumerate(listed)
    ]
    analysis = analyze(placement(HELD), pd.DataFrame(rows, columns=["account", "query", "output", "rank"]))
    ranks = confirmed(analysis, "rank").set_index("value")
    assert set(ranks.index) == set("abcd") and set(ranks["input"]) == {"i0"}
    assert ranks.loc["a", ["with", "without"]].tolist() == [2, 1]


def test_a_small_markup_on_everything_is_found_in_the_basket():
    rng = np.random.default_rng(2)
    account, product = np.indices((32, 60)).reshape(2, -1)
    price = (
        rng.lognormal(3, 1, 60)[product]
        * rng.lognormal(0, 0.03, len(product))
        * (1 + 0.01 * HELD[account, 1])
    )
    seen = pd.DataFrame({"account": [f"a{a}" for a in account], "output": product, "price": price})
    (basket,) = confirmed(analyze(placement(HELD), seen), "basket").to_dict("records")
    assert basket["input"] == "i1" and basket["with"] / basket["without"] == pytest.approx(1.01, abs=0.004)


def test_a_mean_may_have_any_sign():
    rng = np.random.default_rng(3)
    seen = pd.DataFrame({"account": [f"a{a}" for a in range(32)], "output": "x"})
    seen["score"] = rng.normal(-0.8, 0.02, 32) + 0.1 * HELD[:, 3]
    (mean,) = confirmed(analyze(placement(HELD), seen, means=["score"]), "mean").to_dict("records")
    assert (mean["input"], round(mean["with"], 1), round(mean["without"], 1)) == ("i3", -0.7, -0.8)


@pytest.mark.long
def test_accounts_with_tastes_of_their_own_confirm_nothing():
    wrong = 0
    for seed in range(12):
        rng, held = np.random.default_rng(seed), place(4, 24, seed)
        seen = feeds(rng, rng.beta(0.5, 1, 24), held)
        seen = seen.assign(score=rng.standard_cauchy(len(seen)))
        wrong += analyze(placement(held), seen, by=["topic"], means=["score"]).effects["confirmed"].any()
    assert wrong <= 2


def test_a_share_is_found_in_a_stepped_study_of_six_accounts():
    rng, rounds = np.random.default_rng(4), 16
    schedule = plan(["racing", "baking", "hiking"], 6, seed=4, stepped=True, rounds=rounds)
    arrival = schedule.query("input == 'racing'").set_index("account")["from_round"]
    visits = [
        feeds(rng, np.where(arrival <= number, 0.3, 0.05), arrival).assign(
            account=arrival.index.repeat(40), round=number
        )
        for number in range(1, rounds + 1)
    ]
    seen = pd.concat(visits, ignore_index=True)
    shares = confirmed(analyze(schedule, seen.assign(output=seen.index), by=["topic"]), "share")
    assert set(shares["input"]) == {"racing"} and "cars" in set(shares.query("`with` > without")["value"])


@pytest.mark.parametrize("seed", range(3))
def test_factors_are_balanced_against_each_other_and_the_inputs(seed):
    levels = deal_levels([2, 3], 24, seed, 0)
    assert pd.crosstab(*levels.T).to_numpy().tolist() == [[4] * 3] * 2
    held = place(5, 24, seed, levels)
    assert np.abs(held[levels[:, 0] == 0].sum(axis=0) - held[levels[:, 0] == 1].sum(axis=0)).max() <= 1


def test_an_input_that_is_drawn_again_stays_balanced():
    for seed in range(60):
        levels = deal_levels([2, 2], 8, seed, 0)
        held = place(2, 8, seed, levels)
        assert [held[factor == 0].sum(axis=0).tolist() for factor in levels.T] == [[2, 2]] * 2
