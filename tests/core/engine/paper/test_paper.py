import numpy as np
import pytest
from engine_studies import findings, observations, placement

from xray_core import analyze
from xray_core.engine.planning.placement import coin_flips

HELD = coin_flips(8, 120, 0)
A, B, C = HELD.T[:3]


def the_papers_world():
    rng = np.random.default_rng(0)
    shown = {f"ad{k}": rng.random(120) < np.where(HELD[:, k], 0.7, 0.01) for k in range(8)}
    return shown | {f"noise{k}": rng.random(120) < 0.15 for k in range(8)}


@pytest.mark.parametrize("algorithm", ["bayes", "behavioral", "set-intersection", "core-family"])
@pytest.mark.long
def test_each_algorithm_solves_the_papers_own_world(algorithm):
    found = findings(HELD, the_papers_world(), algorithm=algorithm)
    assert found["rule"].tolist() == [[[f"i{k}"]] for k in range(8)] + [[]] * 8
    assert found["p_value"].equals(findings(HELD, the_papers_world())["p_value"])


def test_set_intersection_finds_and_but_only_the_core_family_finds_or():
    shown = {"and": A & B, "or": A | B, "both": A & B | C, "rare": np.arange(120) < 2}
    plain = findings(HELD, shown, algorithm="set-intersection")
    assert plain.loc["and", "rule"] == [["i0", "i1"]]
    assert plain.loc["or", ["verdict", "confirmed"]].tolist() == ["unknown", True]
    assert plain.loc["rare", "verdict"] == "unknown"
    family = findings(HELD, shown, algorithm="core-family")["rule"].map(sorted)
    assert family[["and", "or", "both"]].tolist() == [
        [["i0", "i1"]],
        [["i0"], ["i1"]],
        [["i0", "i1"], ["i2"]],
    ]


@pytest.mark.long
def test_the_composite_model_averages_the_other_two():
    seen = observations(the_papers_world())
    seen["context"] = np.where((seen["output"] == "ad0") & (seen.index < 2), "i0", "")
    scores = {
        name: analyze(placement(HELD), seen, algorithm=name).findings.set_index("output")
        for name in ("behavioral", "contextual", "bayes")
    }
    behavioural, contextual, composite = (found.loc["ad0", "probability"] for found in scores.values())
    assert 0.5 < contextual < behavioural
    assert composite == pytest.approx((behavioural + contextual) / 2, abs=1e-5)
    assert scores["contextual"].loc["ad1", "verdict"] == "unknown"
    assert scores["bayes"].loc["ad1", "rule"] == [["i1"]]
