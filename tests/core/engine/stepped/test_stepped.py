"""Stepped studies with known answers."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from stepped_studies import ACCOUNTS, INPUTS, ROUNDS, TURN, Study, by_output

from xray_core import XRayError, analyze
from xray_core.engine.planning.steps import draw_rounds, rounds_needed


@pytest.mark.parametrize("seed", range(2))
def test_single_inputs_pairs_and_suppression_are_named_and_proven(seed):
    study = Study(seed, accounts=16)
    has = study.has
    scopes = {"one": has("i0"), "and": has("i1") & has("i2"), "or": has("i3") | has("i4"), "not": ~has("i5")}
    found = by_output(study.analysed({name: 0.9 * scope for name, scope in scopes.items()}))
    assert found.loc[list(scopes), ["verdict", "rule", "proven"]].to_numpy().tolist() == [
        ["targeted", [["i0"]], ["i0"]],
        ["targeted", [["i1", "i2"]], ["i1", "i2"]],
        ["targeted", [["i3"], ["i4"]], ["i3", "i4"]],
        ["suppressed", [["i5"]], ["i5"]],
    ]


def test_p_values_hold_where_other_outputs_are_targeted():
    study = Study(9)
    aimed = {f"{name}-ad": 0.9 * study.has(name) for name in INPUTS}
    entered = study.rng.integers(1, ROUNDS, (400, ACCOUNTS, 1)) <= TURN
    found = by_output(study.analysed(aimed | {f"other{k}": 0.7 * each for k, each in enumerate(entered)}))
    assert found.loc[list(aimed), "confirmed"].all()
    assert (found.drop(list(aimed))["p_value"] <= 0.05).mean() <= 0.065


@pytest.mark.parametrize(("delay", "lasting"), [(0, None), (2, None), (0, 3)])
def test_it_says_how_soon_the_service_reacted_and_for_how_long(delay, lasting):
    study = Study(3)
    ages = {f"{name}-{n}": study.age(name) - delay for name in INPUTS for n in range(2)}
    analysis = study.analysed(
        {key: 0.9 * ((age >= 0) & (age < (lasting or 99))) for key, age in ages.items()}
    )
    proven = by_output(analysis)["proven"]
    assert np.mean([proven[key] == [key.split("-")[0]] for key in ages]) >= 0.9
    assert (analysis.response["reacted_after"], analysis.response["lasted"]) == (delay, lasting)


def test_drift_campaigns_and_hidden_experiments_confirm_nothing():
    wrong = 0
    for seed in range(12):
        study = Study(seed, accounts=8)
        entered = study.rng.integers(1, ROUNDS, (5, 8, 1)) <= TURN
        shown = {f"bucket{k}": 0.8 * entered[k % 5] for k in range(15)}
        shown |= {f"campaign{k}": 0.8 * (k < TURN) for k in range(2, 12)} | {"drift": TURN / ROUNDS}
        analysis = study.analysed(shown)
        wrong += analysis.findings["confirmed"].any()
    assert wrong <= 2


def test_a_missed_visit_is_not_an_absence():
    study = Study(4)
    # The worst case: accounts go missing just when one input arrives.
    missed = study.has("i0") & (study.age("i0") < 6)
    found = by_output(study.analysed({"always": 1, "aimed": 0.9 * study.has("i1")}, ~missed))
    assert not found.loc["always", "confirmed"] and found.loc["aimed", "proven"] == ["i1"]
    assert found.loc["aimed", ["visits_with", "visits_without"]].sum() == (~missed).sum()


def test_a_price_is_followed_through_drift():
    study = Study(5)
    drift = 20 * study.rng.lognormal(0, 0.1, ROUNDS) * np.ones(study.shape)
    prices = {"lamp": drift * np.where(study.has("i2"), 1.08, 1), "desk": 3 * drift}
    found = study.analysed({"lamp": 0.9, "desk": 0.9}, price=prices).prices.set_index("output")
    lamp = found.loc["lamp"]
    assert (lamp["confirmed"], lamp["rule"], round(lamp["effect"], 2)) == (True, [["i2"]], 0.08)
    assert lamp["low"] < 0.08 < lamp["high"] and not found.loc["desk", "confirmed"]


def test_a_schedule_without_its_record_is_only_shuffled_among_accounts():
    study = Study(6, accounts=12)
    seen = study.frame({"aimed": 0.95 * study.has("i0")})
    bare = pd.DataFrame(study.placement.to_dict("list"))
    drawn, shuffled = (by_output(analyze(each, seen)).loc["aimed"] for each in (study.placement, bare))
    assert drawn["confirmed"] and shuffled["confirmed"] and drawn["p_value"] < shuffled["p_value"]
    alike = bare.assign(from_round=bare["input"].str[1:].astype(int) + 2)
    assert not analyze(alike, study.frame({"campaign": TURN >= 5})).findings["confirmed"].any()


def test_nothing_found_says_what_would_have_been():
    assert "would probably have confirmed an output" in Study(7).analysed({}).advice
    assert "too small to rule targeting out" in Study(7, accounts=2).analysed({}).advice


def test_every_observation_needs_its_round():
    study = Study(8)
    with pytest.raises(XRayError, match="needs its round"):
        analyze(study.placement, study.frame({}).drop(columns="round"))


def test_each_arrival_is_a_draw_of_its_own():
    drawn = draw_rounds(6, 3000, 5, seed=1)
    assert np.allclose(np.bincount(drawn.ravel()) / drawn.size, 0.2, atol=0.015)
    assert np.abs(np.corrcoef(drawn.T) - np.eye(6)).max() < 0.07


def test_more_accounts_never_need_more_rounds():
    for inputs in (2, 20, 200):
        needed = [rounds_needed(inputs, accounts, 0.7) or 999 for accounts in range(2, 30)]
        assert needed == sorted(needed, reverse=True) and needed[0] == 999 > needed[-1]


def test_a_service_that_shows_little_on_a_visit_gets_more_rounds():
    assert [rounds_needed(20, 8, 0.7, visits) for visits in (1, 3, 5, 10)] == [16, 16, 28, 32]


def test_a_second_input_shows_by_bringing_a_faded_output_back():
    study = Study(2, accounts=6)
    fresh = {name: study.has(name) * 0.75 ** study.age(name).clip(0) for name in INPUTS}
    single = {f"{name}-{n}": 0.95 * fresh[name] for name in INPUTS for n in range(2)}
    either = {(a, b): 0.95 * np.maximum(fresh[a], fresh[b]) for a, b in pairwise(INPUTS)}
    rules = by_output(study.analysed(single | {"+".join(pair): each for pair, each in either.items()}))[
        "rule"
    ]
    assert np.mean([rules[key] == [[key.split("-")[0]]] for key in single]) >= 0.9
    assert np.mean([rules[f"{a}+{b}"] == [[a], [b]] for a, b in either]) >= 0.65


def test_a_channel_is_confirmed_where_its_videos_never_repeat():
    study = Study(1, accounts=6)
    seen = study.frame({f"{name}-channel": 0.6 * study.has(name) for name in INPUTS})
    seen = seen[seen["output"] != ""].rename(columns={"output": "channel"}).reset_index(names="output")
    effects = analyze(study.placement, seen).effects.query("confirmed and measure == 'share'")
    right = effects["value"] == effects["input"] + "-channel"
    assert right.sum() >= 8 and (~right).sum() <= 1


def test_an_input_that_arrives_beside_the_cause_of_a_price_is_no_second_cause():
    study = Study(5)
    echo = study.placement["input"] == "i3"
    study.arrival["i3"] = np.where(np.arange(ACCOUNTS) < 7, study.arrival["i2"], study.arrival["i3"])
    study.placement.loc[echo, "from_round"] = study.placement["account"].map(study.arrival["i3"])
    prices = {
        "lamp": 20 * np.where(study.has("i2"), 1.08, 1),
        "desk": 90 * np.where(study.has("i4"), 1.1, 1) * np.where(study.has("i5"), 0.9, 1),
    }
    found = study.analysed({"lamp": 1, "desk": 1}, price=prices).prices.set_index("output")
    assert found.loc["lamp", "proven"] == ["i2"] and set(found.loc["desk", "proven"]) <= {"i4", "i5"}
