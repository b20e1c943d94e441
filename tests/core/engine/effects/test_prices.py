import numpy as np
import pandas as pd
import pytest
from engine_studies import placement

from xray_core import analyze
from xray_core.engine.planning.placement import place

HELD = place(4, 24, 0)


def visits(rounds=4, holders_first=False):
    """Every account sees one product once a day, a minute apart."""
    rng = np.random.default_rng(0)
    orders = [np.argsort(~HELD[:, 0]) if holders_first else rng.permutation(24) for _ in range(rounds)]
    account, (day, minute) = np.concatenate(orders), np.indices((rounds, 24)).reshape(2, -1)
    frame = pd.DataFrame({"account": [f"a{a}" for a in account], "output": "kettle", "round": day})
    frame["time"] = pd.Timestamp("2024-01-01") + pd.to_timedelta(day * 1440 + minute, unit="min")
    return frame, HELD[account], day + minute / 1440


def prices(seen):
    return analyze(placement(HELD), seen).prices


@pytest.mark.parametrize("dropped", ["round", "time"])
@pytest.mark.parametrize("effect", [0.05, -0.05])
def test_a_mark_up_is_measured_through_drift_and_noise(dropped, effect):
    seen, held, days = visits()
    noise = np.random.default_rng(1).normal(1, 0.01, len(seen))
    seen["price"] = 20 * 1.3**days * noise * np.where(held[:, 1], 1 + effect, 1)
    row = prices(seen.drop(columns=dropped)).iloc[0]
    assert row[["rule", "confirmed", "accounts_with", "accounts_without"]].tolist() == [
        [["i1"]],
        True,
        12,
        12,
    ]
    assert effect - 0.02 < row["low"] < effect < row["high"] < effect + 0.02


def test_a_price_can_follow_two_inputs():
    seen, held, _ = visits()
    row = prices(seen.assign(price=np.where(held[:, 0] & held[:, 2], 11.0, 10.0))).iloc[0]
    assert row[["rule", "confirmed", "price_with", "price_without"]].tolist() == [
        [["i0", "i2"]],
        True,
        11,
        10,
    ]
    assert row["effect"] == pytest.approx(0.1)


@pytest.mark.parametrize("rounds", [1, 6])
@pytest.mark.parametrize("dropped", [[], ["round"]])
def test_drift_is_not_discrimination_even_when_holders_go_first(rounds, dropped):
    seen, _, days = visits(rounds, holders_first=True)
    assert prices(seen.assign(price=20 * 3**days).drop(columns=dropped))["p_value"].min() > 0.2


def test_another_currency_is_not_discrimination():
    seen, held, _ = visits()
    found = prices(seen.assign(value=np.where(held[:, 0], "18,50 €", "$20.00")))
    assert found[["currency", "effect"]].to_numpy().tolist() == [["EUR", 0], ["USD", 0]]


def test_reloading_a_page_adds_no_evidence():
    seen, held, _ = visits(1)
    seen["price"] = np.where(held[:, 0], 11.0, 10.0)
    few = seen[:6]
    assert prices(pd.concat([few] * 50))["p_value"][0] == pytest.approx(prices(few)["p_value"][0])
    assert not prices(few)["confirmed"].any()


def test_blanks_and_ranges_are_skipped_and_counted():
    seen, held, _ = visits()
    seen["value"] = np.where(held[:, 3], "$10.30", "$10.00")
    seen.loc[:2, "value"] = ["", "$5.00 - $90.00", "See price in cart"]
    result = analyze(placement(HELD), pd.concat([seen, seen.assign(output="an ad", value="")]))
    assert result.skipped_prices == 3
    assert result.prices["effect"].tolist() == [pytest.approx(0.03, abs=1e-6)]


def test_one_stray_price_does_not_hide_a_mark_up():
    seen, held, _ = visits(1)
    seen["price"] = np.where(held[:, 1], 10.5, 10.0)
    seen.loc[held[:, 1].argmin(), "price"] = 99.0
    row = prices(seen).iloc[0]
    assert row[["rule", "confirmed"]].tolist() == [[["i1"]], True]
    assert row["effect"] == pytest.approx(0.05, abs=0.01)
