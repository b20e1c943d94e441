"""Stepped audits of people, who have a past, skip steps and give up."""

import numpy as np
import pandas as pd
import pytest

from xray_core import XRayError, analyze, plan

STEPS, DAYS, OUTPUTS = ["news", "shoes", "tents", "loans"], 7, 120


def audit(seed, people, *, targeted=0, quitting=0.0, recorded=True):
    """The first `targeted` outputs follow "shoes". A share of the people give up when "loans" is due."""
    rng = np.random.default_rng(seed)
    placement = plan(STEPS, people, seed=seed, stepped=True, rounds=DAYS)
    due = placement.pivot(index="account", columns="input", values="from_round")
    asked = {name: due[[name]].to_numpy() <= np.arange(1, DAYS + 1) for name in STEPS}
    shared = (rng.random((people, DAYS)) < 0.85) & ~(asked["loans"] & (rng.random((people, 1)) < quitting))
    has = (asked["shoes"] & (rng.random((people, 1)) < 0.8)) | (rng.random((people, 1)) < 0.3)
    chance = np.repeat(rng.beta(0.2, 3, (OUTPUTS, people, 1)), DAYS, axis=2)
    chance[:targeted] += 0.5 * has * (rng.random((targeted, people, 1)) < 0.7)
    output, person, day = np.nonzero(np.vstack([rng.random(chance.shape) < chance, shared[None]]) & shared)
    names = pd.Index([*map(str, range(OUTPUTS)), ""])
    placement.attrs = placement.attrs if recorded else {}
    rows = {"account": due.index[person], "round": day + 1, "output": names[output]}
    return analyze(placement, pd.DataFrame(rows))


@pytest.mark.parametrize(("people", "recorded"), [(110, True), (200, False)])
def test_targeting_is_confirmed_among_people_with_a_past(people, recorded):
    found = audit(1, people, targeted=10, recorded=recorded).findings.set_index("output")
    right = [found.loc[str(output), "proven"] == ["shoes"] for output in range(10)]
    assert sum(right) >= 8 and found["confirmed"].sum() <= sum(right) + 2


@pytest.mark.parametrize("recorded", [True, False])
def test_a_step_that_makes_people_give_up_is_named_and_makes_no_finding(recorded):
    """Unguarded, it would be blamed for several outputs. `benchmarks.crowds` has the rates for all steps."""
    result = audit(0, 160, quitting=0.9, recorded=recorded)
    assert ["loans"] not in result.findings["proven"].tolist()
    assert "loans" not in result.effects.query("confirmed")["input"].tolist()
    assert any("dropped out once 'loans' was due" in note for note in result.notes)


def test_days_that_are_missed_at_random_blame_no_step():
    blamed = [any("dropped out" in note for note in audit(seed, 50, targeted=3).notes) for seed in range(6)]
    assert sum(blamed) <= 1


def test_the_plan_takes_more_people_for_fewer_days_and_far_more_than_fresh_accounts():
    def people(**how):
        return plan(STEPS, stepped=True, **how)["account"].nunique()

    assert people(people=True, rounds=4) > people(people=True) > people(people=True, rounds=21) > 3 * people()
    with pytest.raises(XRayError, match="Add stepped=True"):
        plan(STEPS, people=True)
