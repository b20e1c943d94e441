import numpy as np
import pandas as pd
import pytest
from run_support import printed, refusal, succeeds

import xray_core
from xray_core.engine.effects.account_gaps import gaps
from xray_core.engine.effects.between_studies import smaller_tail
from xray_core.engine.effects.measurements import measurements
from xray_core.engine.schedule import Schedule

INPUTS = ["tent", "cot", "loan"]
RULES = {"stove": ("tent", 0.9), "pram": ("cot", 0.9), "debt": ("loan", 0.9), "kite": ("tent", 0.9)}


def study(folder, rules, *, accounts=40, seed=0, dearer=0.1, fillers=6, inputs=INPUTS):
    """An output of a rule is shown in so many of its input's visits, and the lamp costs more with a loan."""
    rng, placement = np.random.default_rng(seed), xray_core.plan(inputs, accounts, seed=seed)
    rows = []
    for account, held in placement.groupby("account")["input"].agg(set).items():
        for number in range(1, 5):
            shown = [name for name, (cause, rate) in rules.items() if cause in held and rng.random() < rate]
            rows += [(account, number, name, "") for name in [*shown, *(f"news {n}" for n in range(fillers))]]
            rows.append((account, number, "lamp", f"{20 * (1 + dearer * ('loan' in held)):.2f} EUR"))
    folder.mkdir()
    placement.to_csv(folder / "placement.csv", index=False)
    seen = pd.DataFrame(rows, columns=["account", "round", "output", "value"])
    seen.to_csv(folder / "observations.csv", index=False)
    return folder


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    return study(tmp_path_factory.mktemp("first") / "tables", RULES)


def verdicts(first, repeat):
    comparison = xray_core.compare(first, repeat)
    results = comparison.results.query("measure != 'overall'")
    return dict(zip(results["value"], results["verdict"], strict=True)), comparison


def test_each_fate_is_told_apart(first, tmp_path):
    rules = {"stove": RULES["stove"], "pram": RULES["pram"], "kite": ("tent", 0.4), "yacht": ("cot", 0.9)}
    repeat = study(tmp_path / "repeat", rules, seed=1, dearer=0.2)
    found, comparison = verdicts(first, repeat)
    assert found == {
        "stove": "held",
        "pram": "held",
        "kite": "changed",
        "lamp": "changed",
        "debt": "stopped",
        "yacht": "new",
    }
    lamp = comparison.results.set_index("value").loc["lamp"]
    assert (lamp["first_size"], lamp["second_size"]) == pytest.approx((0.1, 0.2))
    assert "may be off the site" in comparison.results.set_index("value").loc["debt", "note"]
    assert any("other ids" in warning for warning in comparison.warnings)
    assert not any("same study" in warning for warning in comparison.warnings)
    assert "same study" in xray_core.compare(first, first).warnings[0]
    assert "+10.0%" in repr(comparison) and "Stopped (1)" in repr(comparison)


def test_a_repeat_that_lacks_power_stops_nothing(first, tmp_path):
    for seed in range(4):
        small = study(tmp_path / str(seed), RULES, accounts=4, seed=seed)
        found, comparison = verdicts(first, small)
        assert set(found.values()) == {"unsettled"}
        assert any("40 at first, and 4" in warning for warning in comparison.warnings)
    assert set(verdicts(small, first)[0].values()) == {"newly_confirmed"}


def test_a_repeat_that_saw_next_to_nothing_stops_nothing(first, tmp_path):
    found, comparison = verdicts(first, study(tmp_path / "broken", {}, seed=1, fillers=1))
    assert found["stove"] == "unsettled" and any("misread" in warning for warning in comparison.warnings)


def test_a_finding_that_may_have_been_false_is_not_said_to_have_stopped(tmp_path):
    rules = {f"ad {number}": ("tent", 1) for number in range(30)}
    weak = study(tmp_path / "weak", rules, accounts=10, dearer=0, fillers=30)
    found, comparison = verdicts(weak, study(tmp_path / "repeat", {}, seed=1, dearer=0, fillers=30))
    assert len(found) == 30 and set(found.values()) == {"unsettled"}
    assert "may have been false" in comparison.results["note"][0]


def test_prices_that_differ_for_no_known_reason_are_not_passed_over(tmp_path):
    for name, gap in (("first", 2), ("repeat", 0)):
        rows = [(f"a{n}", "lamp", number, f"{20 + gap * (n % 2)} EUR") for n in range(8) for number in (1, 2)]
        table = pd.DataFrame(rows, columns=["account", "output", "round", "value"])
        table.to_csv(tmp_path / f"{name}.csv", index=False)
    warnings = xray_core.compare(tmp_path / "first.csv", tmp_path / "repeat.csv").warnings
    assert any("for 1 product at first, and for 0 in the repeat" in warning for warning in warnings)


def test_an_input_that_the_repeat_lacks_is_not_tested(first, tmp_path):
    found, _ = verdicts(first, study(tmp_path / "fewer", RULES, seed=1, inputs=["tent", "cot"]))
    assert (found["debt"], found["lamp"], found["stove"]) == ("untested", "untested", "held")
    assert "no input in common" in refusal("compare", first, study(tmp_path / "other", {}, inputs=["a", "b"]))


@pytest.mark.parametrize("rounds", [1, 8])
def test_like_studies_seldom_differ_and_a_growing_effect_is_sized_rightly(rounds):
    rng, accounts = np.random.default_rng(rounds), 10

    def audit():
        arrival = rng.integers(rounds, size=accounts) if rounds > 1 else rng.permutation(accounts) % 2
        age = np.arange(rounds) - arrival[:, None] + 1
        reached = rng.random((accounts, 1)) < 0.7
        values = rng.normal(size=(accounts, 1)) + rng.normal(size=rounds) + rng.normal(0, 0.3, age.shape)
        values += 3 * reached * np.maximum(age, 0) ** 0.5
        visits = Schedule(arrival[:, None], np.ones(age.shape, bool), np.zeros(accounts, int), None)
        account, turn = np.nonzero(visits.visited)
        return gaps(measurements(0 * account, account, turn, 0 * turn, values.ravel(), visits), age > 0)

    pairs = [(audit(), audit()) for _ in range(100)]
    assert np.mean([smaller_tail(a, b, 1) <= 0.05 for a, b in pairs]) <= 0.05
    assert 2.1 * 0.9 < np.mean([a.size for a, _ in pairs]) < 2.1 * rounds**0.3 * 1.1


@pytest.mark.long
def test_the_one_rule_that_a_sandbox_lost_is_named_even_from_a_published_folder(tmp_path):
    (tmp_path / "inputs.txt").write_text("espresso-machine\npuppy-food\ntwo-person-tent\nacoustic-guitar\n")
    audit = ("run", "--service", "site", "--stepped", "--accounts", 8, "--inputs", tmp_path / "inputs.txt")
    succeeds(*audit, "--study", tmp_path / "a")
    succeeds(*audit, "--study", tmp_path / "b", "--sandbox", "untargeted=milk-frothing-jug")
    succeeds("publish", tmp_path / "a", "--out", tmp_path / "out")
    compared = printed("compare", tmp_path / "out", tmp_path / "b")
    stopped = [(row["value"], row["rule"]) for row in compared["results"] if row["verdict"] == "stopped"]
    assert stopped == [("milk-frothing-jug", [["espresso-machine"]])]
    assert compared["counts"]["held"] > 10 and "options" in " ".join(compared["warnings"])
