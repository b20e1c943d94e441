"""No verdict is surer than the data allow."""

import numpy as np
import pandas as pd
from stepped_studies import INPUTS, ROUNDS, TURN, Study, by_output

from xray_core import analyze, plan
from xray_core.engine.rules.doubts import Witnesses, chance_of_a_coincidence
from xray_core.engine.rules.inference import Leading
from xray_core.engine.rules.shapes import ONE, OR
from xray_core.engine.rules.verdicts import decide
from xray_core.engine.schedule import Schedule


def sure_of(inputs):
    """A model that is certain that each output follows one of these inputs."""
    rules = np.array([[[ONE, each, each, each]] for each in inputs])
    return Leading(rules, np.full((len(rules), 1), 20.0), np.zeros(len(rules)), np.ones((len(rules), 1)))


def test_outputs_that_follow_one_input_do_not_vouch_for_each_other():
    p = np.full(30, 0.2)
    together = chance_of_a_coincidence(sure_of([0] * 30), p, 30)
    assert np.allclose(together, chance_of_a_coincidence(sure_of([0]), p[:1], 30)) and together.min() > 0.3
    assert chance_of_a_coincidence(sure_of(range(30)), p, 30).max() < 0.04


def test_a_hidden_experiment_is_seldom_blamed_on_an_input_with_confidence():
    sure = 0
    for seed in range(8):
        study = Study(seed, accounts=6)
        entered = study.rng.integers(1, ROUNDS, (6, 1)) <= TURN
        found = study.analysed({f"bucket{k}": 0.8 * entered for k in range(30)}).findings
        sure += (found.query("verdict == 'targeted'")["probability"] > 0.9).any()
    assert sure <= 1


def test_a_rule_that_fits_no_better_than_its_part_is_not_named():
    arrival = np.column_stack([np.arange(6), np.full(6, 7)])
    schedule = Schedule(arrival, np.ones((6, 8), bool), np.zeros(6, int), None)
    witnesses = Witnesses.of(schedule.scope([[0]])[None], schedule)
    rules, tiny = np.array([[[OR, 0, 1, 1], [ONE, 0, 0, 0]]]), np.array([1e-9])
    for gain, named in ((0, [[0]]), (2, [[0], [1]])):
        leading = Leading(rules, np.array([[20.0 + gain, 20]]), np.zeros(1), np.array([[0.7, 0.3]]))
        assert decide(leading, tiny, tiny, witnesses)[0].rule == named


def test_rules_of_three_are_named_and_graded_ones_are_not_called_whole():
    study = Study(1, accounts=24)
    a, b, c, d = map(study.has, INPUTS[:4])
    scopes = {"one": a, "and": a & b & c, "or": a | b | c, "graded": 0.55 * a + 0.15 * (1 * b + c + d)}
    found = by_output(study.analysed({name: 0.9 * scope for name, scope in scopes.items()}))
    assert found.loc["and", "rule"] == [["i0", "i1", "i2"]]
    assert found.loc["or", "rule"] == [["i0"], ["i1"], ["i2"]]
    assert found.loc["graded", "probability"] < 0.9 and found.loc["one", "probability"] > 0.99


def test_a_stepped_study_does_not_clear_what_it_seldom_saw():
    study = Study(2, accounts=8)
    rare = {f"{name}-{n}": 0.06 * study.has(name) for name in INPUTS for n in range(4)}
    first_account = np.arange(8)[:, None] == 0
    found = by_output(study.analysed(rare | {"lone": first_account & study.has("i0"), "steady": 0.6}))
    assert "untargeted" not in set(found.filter(regex=r"^i\d", axis=0)["verdict"])
    assert found["note"].str.contains("too seldom").sum() >= 5
    assert found.loc[["lone", "steady"], "verdict"].tolist() == ["unknown", "untargeted"]
    assert found.loc["lone", "alternatives"] == [] and "Only one account" in found.loc["lone", "note"]


def test_a_fixed_study_does_not_clear_what_it_seldom_saw():
    placement = plan(INPUTS, 24, seed=1)
    holders, everyone = placement.query("input == 'i0'")["account"].tolist(), placement["account"].unique()
    shown = {"lone": holders[:1], "rare": holders[:2], "common": everyone[1:]} | {"": everyone}
    seen = pd.concat(pd.DataFrame({"account": accounts, "output": name}) for name, accounts in shown.items())
    found = by_output(analyze(placement, seen)).loc[["lone", "rare", "common"]]
    assert found["verdict"].tolist() == ["unknown", "unknown", "untargeted"]
    assert "Only one account" in found.loc["lone", "note"] and "too seldom" in found.loc["rare", "note"]
