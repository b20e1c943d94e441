import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from xray_core import plan
from xray_core.engine.planning.accounts_needed import accounts_needed
from xray_core.engine.planning.placement import add_accounts, add_inputs, coin_flips, fewest_accounts, place
from xray_core.errors import XRayError


def closest(held):
    """The fewest accounts in which two inputs differ, or agree."""
    apart = (held[:, :, None] != held[:, None]).sum(axis=0)[np.triu_indices(held.shape[1], 1)]
    return np.minimum(apart, len(held) - apart).min(initial=len(held))


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.integers(1, 40), st.integers(0, 12), st.integers(-5, 2**70))
def test_every_input_is_in_half_the_accounts_and_unlike_any_other(inputs, spare, seed):
    accounts = fewest_accounts(inputs) + spare
    held = place(inputs, accounts, seed)
    assert held.shape == (accounts, inputs)
    assert (held.sum(axis=0) == accounts // 2).all()
    assert closest(held) > 0
    assert inputs < 3 or accounts >= 2**inputs or held.any(axis=1).all()


def test_inputs_are_further_apart_than_coin_flips():
    held = place(24, 30, 1)
    assert closest(held) >= 12 > closest(coin_flips(24, 30, 1))
    assert (held == place(24, 30, 1)).all()
    assert (held != place(24, 30, 2)).any()


def test_no_account_is_favoured_by_its_position():
    draws = np.array([add_inputs(place(2, 6, seed), 1, seed) for seed in range(300)])
    assert np.abs(draws.mean(axis=0) - 0.5).max() < 0.1


def test_a_placement_grows_without_changing():
    held = place(10, 16, 0)
    wider = add_inputs(held, 6, 0)
    assert (wider[:, :10] == held).all()
    assert (wider.sum(axis=0) == 8).all()
    assert closest(wider) > 0
    longer = add_accounts(wider, 8, 0)
    assert (longer[:16] == wider).all()
    assert (longer[16:].sum(axis=0) == 4).all()
    assert closest(longer) >= closest(wider)
    assert add_accounts(held, 1, 0)[-1].any()
    assert (add_accounts(held, 0, 0) == held).all()


def test_too_few_accounts_says_how_many_are_needed():
    with pytest.raises(XRayError, match="20 inputs need at least 7 accounts, not 6"):
        place(20, 6, 0)
    with pytest.raises(XRayError, match="at least 7 accounts"):
        add_inputs(place(10, 6, 0), 1, 0)


def test_accounts_needed_grow_with_the_logarithm_of_the_inputs():
    ten, hundred, thousand = (accounts_needed(inputs, 0.7) for inputs in (10, 100, 1000))
    assert ten.find < ten.confirm
    assert thousand.find - hundred.find == pytest.approx(hundred.find - ten.find, abs=1)
    confirms = [accounts_needed(20, percent / 100).confirm for percent in range(1, 101)]
    assert confirms == sorted(confirms, reverse=True)


@pytest.mark.parametrize(("inputs", "accounts"), [(2, 9), (3, 40), (3, 21), (4, 16), (5, 70)])
def test_enough_accounts_get_a_full_factorial(inputs, accounts):
    _, sizes = np.unique(place(inputs, accounts, 5), axis=0, return_counts=True)
    assert len(sizes) == 2**inputs and np.ptp(sizes) <= 1


@pytest.mark.parametrize(("inputs", "accounts"), [(4, 12), (5, 20), (6, 40), (8, 30), (12, 24)])
def test_holding_an_input_says_next_to_nothing_about_how_many_others_are_held(inputs, accounts):
    held = np.vstack([place(inputs, accounts, seed) for seed in range(30)])
    assert abs(np.corrcoef(held[:, -1], held[:, :-1].sum(axis=1))[0, 1]) < 0.2


def test_plan_lists_every_account_even_an_empty_one():
    frame = plan(["tent"], ["ann", "bob"])
    assert frame["account"].tolist() == ["ann", "bob"]
    assert sorted(frame["input"]) == ["", "tent"]
    assert plan(list("abcd"), coverage=0.9)["account"].nunique() == accounts_needed(4, 0.9).confirm


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"inputs": "tent"}, "list of names"),
        ({"inputs": []}, "empty"),
        ({"inputs": ["a", None]}, "blank"),
        ({"inputs": ["a", "a"]}, "repeats 'a'"),
        ({"inputs": ["a"], "accounts": 2.5}, "list of names"),
        ({"inputs": ["a"], "accounts": 10**9}, "past the limit"),
        ({"inputs": ["a"], "coverage": 70}, "such as 0.7"),
        ({"inputs": ["a"], "seed": "x"}, "whole number"),
    ],
)
def test_plan_refuses_bad_arguments(arguments, message):
    with pytest.raises(XRayError, match=message):
        plan(**arguments)
