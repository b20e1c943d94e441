import numpy as np
import pandas as pd
import pytest
from engine_studies import background, findings, observations, patchy, placement

from xray_core import analyze
from xray_core.engine.planning.placement import place


@pytest.fixture
def rng():
    return np.random.default_rng(7)


def test_every_shape_of_rule_is_found_and_confirmed(rng):
    held = place(8, 64, 0)
    a, b, c, d = held.T[:4]
    cases = {
        "one": (a, "targeted", [["i0"]]),
        "and": (a & b, "targeted", [["i0", "i1"]]),
        "or": (b | c, "targeted", [["i1"], ["i2"]]),
        "and-or": (a & d | c, "targeted", [["i0", "i3"], ["i2"]]),
        "or-or": (a | b | d, "targeted", [["i0"], ["i1"], ["i3"]]),
        "and-and": (a & b & c, "targeted", [["i0", "i1", "i2"]]),
        "not": (~d, "suppressed", [["i3"]]),
    }
    found = findings(held, background(64, rng) | {k: patchy(case[0], rng, 0.98) for k, case in cases.items()})
    for output, (_, verdict, rule) in cases.items():
        assert found.loc[output, ["verdict", "rule", "confirmed"]].tolist() == [verdict, rule, True]
    assert (found.drop(list(cases))["verdict"] != "untargeted").sum() <= 1


def test_the_raw_evidence_is_counted(rng):
    held = place(3, 20, 0)
    counts = 3 * held[:, 1]
    counts[np.flatnonzero(~held[:, 1])[0]] = 1
    row = findings(held, background(20, rng) | {"ad": counts}).loc["ad"]
    assert row[["seen_with", "accounts_with", "seen_without", "accounts_without"]].tolist() == [10, 10, 1, 10]
    assert row[["shown_with", "shown_without"]].tolist() == [30, 1]


def test_counts_reveal_an_output_that_everyone_sees(rng):
    held = place(6, 30, 0)
    shown = background(30, rng) | {"ad": 1 + rng.poisson(np.where(held[:, 2], 20, 2))}
    assert findings(held, shown).loc["ad", ["rule", "confirmed"]].tolist() == [[["i2"]], True]


def test_inputs_in_the_same_accounts_are_told_apart_only_by_context(rng):
    held = place(5, 24, 0)[:, [0, 1, 2, 3, 4, 0]]
    seen = observations(background(24, rng) | {"ad": 5 * held[:, 0]})
    result = analyze(placement(held), seen)
    row = result.findings.set_index("output").loc["ad"]
    assert sorted([row["rule"], *row["alternatives"]]) == [[["i0"]], [["i5"]]]
    assert row["probability"] == pytest.approx(0.5, abs=0.05)
    assert "cannot be told apart" in row["note"]
    assert any("'i0', 'i5'" in note for note in result.notes)

    anywhere = [f"i{rng.choice(np.flatnonzero(held[int(name[1:])]))}" for name in seen["account"]]
    seen["context"] = np.where(seen["output"] == "ad", "i5", anywhere)
    row = analyze(placement(held), seen).findings.set_index("output").loc["ad"]
    assert (row["rule"], row["alternatives"]) == ([["i5"]], [])


@pytest.mark.parametrize("accounts", [30, 160])
@pytest.mark.parametrize("lost", ["displays", "outputs"])
def test_accounts_that_were_collected_less_make_no_findings(rng, accounts, lost):
    held = place(2, accounts, 0)
    kept = np.where(held[:, 0], 1, 0.35)
    shown = background(accounts, rng, 80) | {"ad": patchy(held[:, 1], rng, 1)}
    thin = (
        rng.binomial if lost == "displays" else lambda counts, share: counts * (rng.random(accounts) < share)
    )
    result = analyze(placement(held), observations({k: thin(v.astype(int), kept) for k, v in shown.items()}))
    assert result.findings.query("confirmed")["output"].tolist() == ["ad"]
    assert (result.findings["verdict"] == "targeted").mean() < 0.06
    assert any("'i0' were shown different amounts" in note for note in result.notes)


def test_an_input_with_many_outputs_is_not_taken_for_activity(rng):
    held = place(1, 30, 0)
    shown = background(30, rng, 15) | {f"ad{k}": patchy(held[:, 0], rng) for k in range(60)}
    found = findings(held, shown)
    assert found.index[found["confirmed"]].tolist() == sorted(f"ad{k}" for k in range(60))


def test_blocks_are_not_taken_for_targeting(rng):
    late = np.arange(200) >= 100
    held = (np.arange(200) % 10 == 0)[:, None] ^ late[:, None]
    shown = {f"season{k}": patchy(late ^ bool(k % 2), rng) for k in range(30)} | {
        "ad": patchy(held[:, 0], rng)
    }
    assert findings(held, shown)["confirmed"].all()
    found = findings(held, shown, blocks=late)
    assert found.index[found["confirmed"]].tolist() == ["ad"]
    assert (found.drop("ad")["verdict"] == "untargeted").all()


def test_an_account_with_every_input_proves_nothing(rng):
    held = place(8, 12, 0)
    shown = {"ad": held[:, 0] * 2}
    with_scout = findings(np.vstack([held, np.ones(8, bool)]), {"ad": np.append(shown["ad"], 2)})
    assert with_scout.loc["ad", "p_value"] == pytest.approx(findings(held, shown).loc["ad", "p_value"])


def test_probabilities_are_calibrated(rng):
    rows = []
    for seed in range(6):
        held = place(15, 20, seed)
        shown = {f"i{k % 15} {k}": patchy(held[:, k % 15], rng, rng.beta(4, 3)) for k in range(100)}
        rows.append(findings(held, background(20, rng, 80) | shown).query("verdict == 'targeted'"))
    claims = pd.concat(rows)
    claims["right"] = [rule == [[output.split()[0]]] for output, rule in claims["rule"].items()]
    for sure, band in claims.groupby(claims["probability"] > 0.8):
        assert band["right"].mean() == pytest.approx(band["probability"].mean(), abs=0.03 if sure else 0.15)


def test_a_study_too_large_to_learn_from_whole(rng):
    held = place(10, 40, 0)
    shown = background(40, rng, 1500) | {
        f"ad{k}": patchy(held[:, k] & held[:, k + 1], rng, 1) for k in range(9)
    }
    found = findings(held, shown)
    assert [found.loc[f"ad{k}", "rule"] for k in range(9)] == [[[f"i{k}", f"i{k + 1}"]] for k in range(9)]
    assert (found["verdict"] == "untargeted").mean() > 0.9 and found["rule"].map(bool).mean() < 0.01
