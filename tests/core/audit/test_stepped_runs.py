"""Audits in which the inputs arrive round by round."""

import json
import shutil
import sqlite3
from contextlib import closing

import pytest
from kiosk_plugin import SPARE, TOPICS
from run_support import (
    STEPPED_KIOSK,
    kill_at_random_moments,
    outcome,
    printed,
    progress,
    query,
    refusal,
    start,
    succeeds,
    wait_until,
)


@pytest.fixture
def stepped(undisturbed_stepped, tmp_path):
    return shutil.copytree(undisturbed_stepped, tmp_path / "stepped")


def arrivals(study):
    """As the sandbox saw them."""
    with closing(sqlite3.connect(study / "sandbox.sqlite")) as site:
        return site.execute("SELECT visitor, input, round FROM arrivals ORDER BY 1, 2").fetchall()


def schedule(study):
    return query(study, "SELECT account, input, from_round FROM placement ORDER BY 1, 2")


@pytest.mark.long
def test_eight_accounts_find_the_rules(undisturbed_stepped, tmp_path):
    # One audit has only 18 targeted outputs, and its schedule may not tell an AND from one of its inputs.
    audits = [printed("analyze", undisturbed_stepped)]
    audits += [printed("run", *STEPPED_KIOSK, "--seed", seed, "--study", tmp_path / seed) for seed in "23"]
    right, claimed, targeted = (
        sum(each["accuracy"][count] for each in audits) for count in ("right", "claimed", "targeted")
    )
    assert right >= 0.85 * max(claimed, targeted)
    for results in audits:
        assert (results["design"], results["accounts_used"]) == ("stepped", 8)
        assert results["counts"]["confirmed"] >= 15 and results["response"]["reacted_after"] == 0


def test_each_input_arrives_once_in_its_round_and_no_visit_opens_one(undisturbed_stepped):
    assert arrivals(undisturbed_stepped) == schedule(undisturbed_stepped)
    opened = query(
        undisturbed_stepped, "SELECT 1 FROM actions WHERE kind = 'open' AND target LIKE '%leaflet%'"
    )
    assert len(opened) == 8 * len(TOPICS)
    assert not query(undisturbed_stepped, "SELECT 1 FROM accounts WHERE scout")


@pytest.mark.long
def test_killed_at_twenty_random_moments(undisturbed_stepped, study):
    command = ("run", *STEPPED_KIOSK, "--study", study)
    kill_at_random_moments(20, (*command, "--pace", "0.01"), study, progress(undisturbed_stepped))
    succeeds(*command)
    assert outcome(study) == outcome(undisturbed_stepped)
    assert arrivals(study) == schedule(study) == schedule(undisturbed_stepped)
    succeeds("verify", study)


@pytest.mark.long
def test_a_paused_account_rejoins_and_is_tested_against_the_rounds_as_drawn(undisturbed_stepped, study):
    done = succeeds("run", *STEPPED_KIOSK, "--study", study, "--sandbox", "captcha=a01:3")
    assert "Account a01 is paused" in done.stderr
    results = printed("run", "--study", study, "--rounds", "14")
    visits = [
        number for (number,) in query(study, "SELECT round FROM visits WHERE account = 'a01' AND finished")
    ]
    assert visits[-2:] == [13, 14] and 5 not in visits
    assert schedule(study) == schedule(undisturbed_stepped) and len(arrivals(study)) == len(schedule(study))
    assert results["accounts_used"] == 8 and results["accuracy"]["precision"] >= 0.8


def test_a_service_that_reacts_late_is_said_to(study):
    assert (
        printed("run", *STEPPED_KIOSK, "--study", study, "--sandbox", "delay=2")["response"]["reacted_after"]
        == 2
    )


def test_every_spaces_the_rounds(study):
    process = start("run", *STEPPED_KIOSK, "--study", study, "--every", "1h")
    try:
        wait_until(lambda: "next round starts" in process.stderr.readline(), process)
    finally:
        process.kill()
        process.communicate()
    assert query(study, "SELECT DISTINCT round FROM visits") == [(1,)]
    assert {number for *_, number in arrivals(study)} == {1}


@pytest.mark.long
def test_inputs_and_accounts_can_be_added(stepped, inputs_file):
    before = {row["output"] for row in printed("analyze", stepped)["findings"] if row["confirmed"]}
    succeeds("add", stepped, "--inputs", inputs_file(SPARE), "--accounts", "2")
    results = printed("run", "--study", stepped)
    confirmed = {row["output"]: row["proven"] for row in results["findings"] if row["confirmed"]}
    assert before <= confirmed.keys() and [SPARE] in confirmed.values()
    assert results["accounts_used"] == 10 and arrivals(stepped) == schedule(stepped)
    assert min(number for _, name, number in schedule(stepped) if name == SPARE) > 12


def test_an_export_analyses_like_its_study(undisturbed_stepped, tmp_path):
    succeeds("export", undisturbed_stepped, "--out", tmp_path / "out")
    study, export = (printed("analyze", each) for each in (undisturbed_stepped, tmp_path / "out"))
    for table in ("findings", "prices", "effects"):
        claims = [
            sorted(json.dumps([row.get("output"), row.get("rule"), row["p_value"]]) for row in each[table])
            for each in (study, export)
        ]
        assert claims[0] == claims[1]


def test_a_study_keeps_its_design(stepped, finished):
    assert "holds another study" in refusal("run", "--study", finished, "--stepped")
    assert "stepped" in refusal("forget", stepped)


def test_the_planner_shows_both_designs(inputs_file, tmp_path):
    command = ("plan", "--inputs", inputs_file(*TOPICS), "--accounts", "6")
    for flags, folder in (((), "fixed"), (("--stepped",), "stepped")):
        said = succeeds(*command, *flags, "--out", tmp_path / folder).stdout
        assert "\n  fixed " in said and "\n  stepped " in said
        assert ("from_round" in (tmp_path / folder / "placement.csv").read_text()) == bool(flags)
