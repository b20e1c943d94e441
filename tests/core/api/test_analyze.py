import numpy as np
import pandas as pd
import pytest
from engine_studies import background, findings, observations, patchy, placement
from hypothesis import given, settings
from hypothesis import strategies as st

from xray_core import analyze
from xray_core.analysis.designs.algorithms import ALGORITHMS
from xray_core.engine.planning.placement import place
from xray_core.errors import XRayError

pytestmark = pytest.mark.filterwarnings("error")
HELD = place(5, 24, 0)
PLACED = pd.DataFrame({"account": ["a", "b"], "input": ["tent", ""]})
SEEN = pd.DataFrame({"account": ["a", "b"], "output": ["stove", ""]})


def study():
    rng = np.random.default_rng(0)
    return background(24, rng) | {f"ad{k}": patchy(HELD[:, k], rng) for k in range(5)}


def test_row_order_and_dtypes_do_not_matter():
    placed, seen = placement(HELD), observations(study())
    seen["price"] = np.random.default_rng(0).uniform(9, 11, len(seen))
    first = analyze(placed, seen)
    shuffled = seen.sample(frac=1, random_state=1).astype({"count": str})
    shuffled["output"] = pd.Categorical(shuffled["output"], [*shuffled["output"].unique(), "never used"])
    second = analyze(placed[::-1].replace("", None).astype("category"), shuffled)
    pd.testing.assert_frame_equal(first.findings, second.findings, check_exact=True)
    pd.testing.assert_frame_equal(first.prices, second.prices, check_exact=True)


def test_numbers_are_ids_too():
    placed = pd.DataFrame({"account": [1, 2], "input": [7, None]})
    result = analyze(placed, pd.DataFrame({"account": ["1", "2"], "output": [7, 8]}))
    assert result.findings["output"].tolist() == ["7", "8"]
    assert "one of the inputs" in result.findings["note"][0]


def test_an_uncollected_account_is_left_out_but_an_empty_one_counts():
    seen = observations({"ad": HELD[:, 0]})
    result = analyze(placement(HELD), seen[seen["account"] != "a3"])
    assert result.left_out == ["a3"]
    assert (
        result.findings[["accounts_with", "accounts_without"]].to_numpy().sum() == len(result.accounts) == 23
    )
    assert result.coverage == 1


def test_an_echo_is_never_a_finding():
    row = findings(HELD, study() | {"i0": HELD[:, 0]}).loc["i0"]
    assert row[["verdict", "rule", "confirmed"]].tolist() == ["unknown", [], False]


def test_advice_fits_the_study():
    rng = np.random.default_rng(0)

    def advice(accounts, targeted):
        held = place(5, accounts, 0)
        shown = {"popular": np.ones(accounts)} | {
            f"ad{k}": patchy(held[:, k], rng, 1) for k in range(targeted)
        }
        return analyze(placement(held), observations(shown)).advice

    assert "more accounts would help" in advice(8, 5)
    assert "No lead is left open" in advice(30, 5)
    assert "too small to rule targeting out" in advice(8, 0)
    assert "would probably have confirmed" in advice(30, 0)


ROW = st.tuples(
    st.integers(0, 5),
    st.sampled_from(["", "x", "y", "z", "u", "v", "i0"]),
    st.sampled_from(["", "i0", "i1", "elsewhere"]),
    st.sampled_from([0, 1, 2, 10**9]),
    st.sampled_from([None, 5.0, 6.0, 0.0]),
    st.sampled_from([None, "2024-01-01", "2024-02-01"]),
)


@settings(max_examples=80, derandomize=True, deadline=None)
@given(st.integers(0, 4), st.integers(0, 999), st.lists(ROW, max_size=30), st.sampled_from(ALGORITHMS))
def test_any_small_study_gets_a_coherent_answer(inputs, seed, rows, algorithm):
    rng = np.random.default_rng(seed)
    seen = pd.DataFrame(rows, columns=["account", "output", "context", "count", "price", "time"])
    seen["account"] = [f"a{number}" for number in seen["account"]]
    placed = placement(rng.random((6, inputs)) < 0.5, rng.integers(0, 1 + seed % 3, 6))
    try:
        result = analyze(placed, seen, algorithm=algorithm)
    except XRayError as error:
        assert "contextual algorithm needs" in str(error)
        return
    found = result.findings
    assert set(found["output"]) == set(seen["output"]) - {""}
    numbers = found[["probability", "p_value", "q_value"]].to_numpy()
    assert ((numbers >= 0) & (numbers <= 1)).all()
    assert [bool(rule) for rule in found["rule"]] == found["verdict"].isin(
        ["targeted", "suppressed"]
    ).tolist()
    assert not (found["confirmed"] & (found["verdict"] == "untargeted")).any()
    assert np.isfinite(result.prices.select_dtypes(float).to_numpy()).all()
    assert result.advice


@pytest.mark.parametrize(
    ("placed", "seen", "message"),
    [
        ("placement.csv", SEEN, "must be a pandas DataFrame, not str"),
        (PLACED[:0], SEEN, "no rows"),
        (PLACED, SEEN.rename(columns={"output": "ad"}), "observations: there is no column 'output'"),
        (PLACED, pd.concat([SEEN, SEEN], axis=1), "same name"),
        (PLACED, SEEN.assign(account=["a", None]), "Row 1 of the observations has no account"),
        (PLACED, SEEN.assign(account=["a", "B"]), "not in the placement: 'B'"),
        (PLACED, SEEN.assign(output=[["x"], ["y"]]), "one value a row"),
        (PLACED, SEEN.assign(count=[1, -1]), "Row 1 .* count '-1'"),
        (PLACED, SEEN.assign(count=["many", ""]), "Row 0 .* count 'many'"),
        (PLACED, SEEN.assign(price=3.0, time="noon"), "time 'noon'"),
        (pd.concat([PLACED.assign(block=1), PLACED.assign(block=2)]), SEEN, "'a' in several blocks"),
    ],
)
def test_bad_frames_get_a_clear_error(placed, seen, message):
    with pytest.raises(XRayError, match=message):
        analyze(placed, seen)


def test_an_unknown_algorithm_lists_the_known():
    with pytest.raises(XRayError, match="xray, bayes"):
        analyze(PLACED, SEEN, algorithm="magic")
