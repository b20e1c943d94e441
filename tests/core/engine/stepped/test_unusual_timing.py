"""Services that react late, briefly, or not at one pace."""

import numpy as np
import pytest
from stepped_studies import TURN, Study, by_output

from xray_core import analyze


@pytest.mark.parametrize("seed", range(3))
def test_one_slow_ad_and_several_prompt_ones_are_all_found(seed):
    study = Study(seed, accounts=16)
    slow = study.age("i1") >= study.rng.integers(2, 5, (16, 1))
    shown = {f"prompt{k}": 0.8 * study.has("i0") for k in range(4)} | {"slow": 0.9 * slow}
    found = by_output(study.analysed(shown))
    assert found.loc[list(shown), "proven"].tolist() == [["i0"]] * 4 + [["i1"]]


def priced(study, factor):
    return with_prices(study, factor).prices.set_index("output").loc["p0"]


def with_prices(study, factor):
    prices = {f"p{k}": 50 * study.rng.lognormal(0, 0.005, study.shape) for k in range(5)}
    prices["p0"] *= factor
    return study.analysed(dict.fromkeys(prices, 1), price=prices)


@pytest.mark.parametrize("delay", range(5))
def test_a_late_price_rise_has_its_true_size(delay):
    study = Study(delay, accounts=16)
    row = priced(study, 1 + 0.2 * (study.age("i2") >= delay))
    assert (row["proven"], row["after_rounds"], row["causes"][0]["for_rounds"]) == (["i2"], delay, None)
    assert row["effect"] == pytest.approx(0.2, abs=0.005)


@pytest.mark.parametrize("factor", [0.8, 1.2])
@pytest.mark.parametrize("seed", range(8))
def test_a_plain_price_change_is_never_missed_with_eight_accounts(seed, factor):
    study = Study(seed, accounts=8)
    row = priced(study, np.where(study.age("i2") >= seed % 4, factor, 1))
    assert (row["proven"], row["effect"]) == (["i2"], pytest.approx(factor - 1, abs=0.01))


def test_a_brief_price_cut_is_said_to_be_brief():
    study = Study(1, accounts=16)
    result = with_prices(study, 1 - 0.2 * study.has("i2") * (study.age("i2") < 3))
    assert result.prices.set_index("output").loc["p0", "effect"] == pytest.approx(-0.2, abs=0.005)
    assert "after accounts got “i2” (measured in the first 3 rounds)" in " ".join(repr(result).split())


def test_a_teaser_and_the_rise_after_it_are_not_averaged():
    study = Study(2, accounts=16)
    row = priced(study, np.select([study.age("i2") >= 3, study.has("i2")], [1.25, 0.9], 1))
    cause = row["causes"][0]
    told = round(row["effect"], 2), cause["after_rounds"], cause["for_rounds"]
    assert told in [(0.25, 3, None), (-0.1, 0, 3)]


def test_a_campaign_that_ends_for_everybody_has_not_faded():
    study = Study(3, accounts=24)
    ads = {f"ad{k}": 0.95 * study.has(f"i{k}") * (TURN <= 10) for k in range(6)}
    assert study.analysed(ads).response["lasted"] is None


def test_named_rounds_keep_their_numbers_when_one_is_missing():
    study = Study(4, accounts=16)
    seen = study.frame({"ad": 0.9 * study.has("i0")}, ~np.isin(TURN, (2, 3)))
    named = analyze(study.placement, seen.assign(round="week " + seen["round"].astype(str)))
    assert by_output(named).loc["ad", ["proven", "visits_seen_without"]].tolist() == [["i0"], 0]


def test_rounds_from_zero_are_pointed_out():
    study = Study(4)
    seen = study.frame({"ad": 0.9 * study.has("i0")})
    result = analyze(study.placement, seen.assign(round=seen["round"] - 1))
    assert "The rounds start at 0" in result.advice
