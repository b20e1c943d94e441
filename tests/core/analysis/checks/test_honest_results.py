"""Ordinary situations in which a result is tempted to say more than the data do."""

import numpy as np
import pandas as pd
import pytest
from engine_studies import background, findings, observations, patchy, placement

from xray_core import analyze
from xray_core.analysis.data.when_to_test import scheduled_looks, stepped_looks
from xray_core.engine.planning.placement import place

HALVES = np.random.default_rng(0).permutation(24)[:, None] < 12


def priced(held, prices, **columns):
    account, product = np.nonzero(prices)
    seen = {"account": [f"a{a}" for a in account], "output": product, "price": prices[account, product]}
    idle = pd.DataFrame({"account": [f"a{a}" for a in range(len(held))]})
    extra = {name: each[account] for name, each in columns.items()}
    return analyze(placement(held), pd.concat([pd.DataFrame(seen | extra), idle]))


@pytest.mark.parametrize("inputs", [2, 3, 4])
def test_few_inputs_get_every_combination(inputs):
    assert len(np.unique(place(inputs, 32, 1), axis=0)) == 2**inputs


@pytest.mark.parametrize("seed", range(3))
def test_an_innocent_input_does_not_stand_in_for_the_lack_of_the_others(seed):
    held = place(3, 40, seed)
    house = findings(held, {"house ad": 3 * ~held[:, :2].any(axis=1)}).loc["house ad"]
    assert house["confirmed"] and "i2" not in house["proven"]


def test_only_inputs_with_an_effect_of_their_own_are_proven():
    rng, held = np.random.default_rng(1), place(10, 48, 1)
    shown = {"both": patchy(held[:, 0] & held[:, 1], rng, 1), "one": patchy(held[:, 2], rng)}
    found = findings(held, shown | background(48, rng))
    assert found.loc[["both", "one"], "proven"].tolist() == [["i0", "i1"], ["i2"]]
    assert not any(found.loc[~found["confirmed"], "proven"])


def test_complementary_groups_give_a_contrast():
    row = findings(np.hstack([HALVES, ~HALVES]), {"ad": 2 * ~HALVES[:, 0]}).loc["ad"]
    assert row["confirmed"] and {row["rule"][0][0], row["against"]} == {"i0", "i1"}


def test_inputs_that_cannot_be_told_apart_are_both_named():
    twins = np.hstack([HALVES, HALVES])
    for text in (
        findings(twins, {"ad": 2 * HALVES[:, 0]}).loc["ad", "rule_text"],
        priced(twins, 50.0 + 6 * HALVES).prices.loc[0, "rule_text"],
    ):
        assert "i0" in text and "i1" in text


def test_prices_in_different_currencies_are_not_compared():
    analysis = priced(HALVES, np.where(HALVES, 1500.0, 10), currency=np.where(HALVES[:, 0], "JPY", "USD"))
    assert not analysis.prices["confirmed"].any() and "currenc" in analysis.advice


def test_a_markup_for_most_holders_has_an_interval_and_a_count():
    paid = HALVES.copy()
    paid[np.flatnonzero(HALVES)[:2]] = False
    row = priced(HALVES, np.where(paid, 112.0, 100)).prices.loc[0]
    assert (row["confirmed"], row["accounts_affected"], row["accounts_with"]) == (True, 10, 12)
    assert row["low"] < 1.12 ** (10 / 12) - 1 < row["high"]


def test_of_two_groups_the_one_that_paid_more_is_named():
    paid = HALVES.copy()
    paid[np.flatnonzero(HALVES)[:2]] = False
    for held, dearer in ((np.hstack([HALVES, ~HALVES]), "i0"), (np.hstack([~HALVES, HALVES]), "i1")):
        row = priced(held, np.where(paid, 150.0, 100)).prices.loc[0]
        assert (row["rule"], row["accounts_affected"], row["price_with"]) == ([[dearer]], 10, 150)


def test_a_price_under_one_settles_the_decimal_mark_of_its_column():
    row = priced(HALVES, np.where(HALVES, "€1.045", "€0.950").astype(object)).prices.loc[0]
    assert (row["price_with"], row["price_without"]) == (1.045, 0.95)


def test_prices_of_zero_are_said_to_be_left_out():
    analysis = priced(HALVES, np.where(HALVES, "$0.00", "$5.00").astype(object))
    assert "Prices of zero were left out (12 of them)" in analysis.advice


def test_a_price_can_have_two_causes():
    held = place(4, 32, 2)
    row = priced(held, 80 * (1 + 0.08 * held[:, [0]]) * (1 - 0.05 * held[:, [1]])).prices.loc[0]
    causes = {each["rule"][0][0]: round(each["effect"], 2) for each in row["causes"] if each["confirmed"]}
    assert causes == {"i0": 0.08, "i1": -0.05}


def test_a_price_is_held_back_where_the_input_decides_who_sees_it():
    held, bucket = np.arange(48)[:, None] % 2 == 0, np.arange(48)[:, None] % 4 < 2
    analysis = priced(held, np.where(bucket, 110.0, 100) * (held | bucket))
    assert not analysis.prices["confirmed"].any()


def test_accounts_that_were_collected_in_order_prove_nothing_and_the_result_says_so():
    first = np.arange(24)[:, None] < 12
    seen = observations({"morning ad": first[:, 0] * 2, "news": np.ones(24)})
    seen["time"] = pd.Timestamp("2024-05-07") + pd.to_timedelta(seen["account"].str[1:].astype(int), "h")
    analysis = analyze(placement(first), seen)
    row = analysis.findings.set_index("output").loc["morning ad"]
    assert row["held_back"] and not row["confirmed"] and row["note"] and "held back" in analysis.advice


@pytest.mark.parametrize("planned", [1, 3, 12])
def test_all_looks_together_spend_at_most_the_one_in_twenty(planned):
    for looks_at in (
        lambda visits: scheduled_looks(visits, (), planned),
        lambda visits: stepped_looks(visits, [max(2, planned)]),
    ):
        spent = {
            tuple(look.rounds): look.share
            for last in range(1, 130)
            for look in looks_at(dict.fromkeys(range(1, last + 1), "abcd"))
        }
        assert 0.8 < sum(spent.values()) <= 1


def test_what_would_have_been_confirmed_would_have_been():
    rng = np.random.default_rng(2)
    noise = background(24, rng, 200)
    claim = analyze(placement(HALVES), observations(noise))._result.detectable_coverage
    planted = (rng.random(24) < np.where(HALVES[:, 0], claim, 0.01) for _ in range(10))
    assert sum(findings(HALVES, noise | {"ad": each}).loc["ad", "confirmed"] for each in planted) >= 6


@pytest.mark.parametrize(
    ("output", "collected", "reason"),
    [
        (lambda a, k: f"ad{k}?token={a}", 24, "tracking token"),
        (lambda a, k: f"ad{k}".upper() if a % 2 else f"ad{k}", 24, "capitals"),
        (lambda a, k: f"ad{k}", 12, "i0"),
    ],
)
def test_nothing_found_names_the_likely_reason(output, collected, reason):
    seen = pd.DataFrame(
        [(f"a{a}", output(a, k)) for a in range(collected) for k in range(8)], columns=["account", "output"]
    )
    held = np.column_stack([np.arange(24) >= 12, HALVES])
    advice = analyze(placement(held), seen).advice
    assert reason in advice and "would probably have confirmed" not in advice
