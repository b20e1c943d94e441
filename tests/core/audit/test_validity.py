"""The rules that make an audit valid."""

import json
import sqlite3
from collections import Counter
from contextlib import closing

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from kiosk_plugin import SPARE, TOPICS
from run_support import KIOSK, SMALL_KIOSK, printed, query, refusal, start, succeeds, wait_until

from xray_core import Item
from xray_core.analysis.data.when_to_test import equal_visits
from xray_core.study import tracked


def holders(study, input_id):
    sql = f"SELECT account FROM placement WHERE input = '{input_id}' AND account != 'scout'"
    return [name for (name,) in query(study, sql)]


def test_the_audit_finds_the_rules_and_the_prices(undisturbed):
    results = printed("analyze", undisturbed)
    accuracy = results["accuracy"]
    assert results["source"] == "sandbox"
    assert accuracy["precision"] >= 0.8 and accuracy["recall"] >= 0.8 and accuracy["targeted"] >= 18
    assert (accuracy["prices_right"], accuracy["prices_wrong"]) == (3, 0)


def test_collecting_adds_no_input(undisturbed):
    with closing(sqlite3.connect(undisturbed / "sandbox.sqlite")) as site:
        held = site.execute("SELECT visitor, input FROM holdings ORDER BY 1, 2").fetchall()
    assert held == query(undisturbed, "SELECT account, input FROM placement ORDER BY 1, 2")


def test_every_account_loads_as_many_pages_and_the_scout_is_not_analysed(undisturbed):
    sql = "SELECT account, count(*) FROM pages JOIN visits ON visit = visits.id WHERE round > 0 GROUP BY 1"
    assert dict(query(undisturbed, sql)) == {f"a{n:02}": 6 for n in range(1, 21)}


def test_accounts_and_inputs_come_in_random_orders(undisturbed):
    sql = (
        "SELECT account FROM actions WHERE kind = 'job' AND target = 'collect_outputs' AND account != 'scout'"
    )
    visited = [name for (name,) in query(undisturbed, sql)]
    first, second = visited[:20], visited[20:]
    assert sorted(first) == sorted(second) and len({*map(tuple, (first, second, sorted(first)))}) == 3
    placed = {}
    for account, key in query(
        undisturbed, "SELECT account, target FROM actions WHERE kind = 'populate_input'"
    ):
        placed.setdefault(account, []).append(key)
    pairs = {(a, b) for keys in placed.values() for n, a in enumerate(keys) for b in keys[n + 1 :]}
    assert sum((b, a) in pairs for a, b in pairs) > len(pairs) / 2


def test_an_echoed_input_is_not_a_finding(undisturbed):
    shown = {
        key for (key,) in query(undisturbed, "SELECT id FROM outputs JOIN observations ON output = number")
    }
    assert shown & set(TOPICS)
    assert not {row["output"] for row in printed("analyze", undisturbed)["findings"]} & set(TOPICS)


def test_an_input_that_fails_to_arrive_is_absent_with_a_warning(study):
    done = succeeds("run", *KIOSK, "--study", study, "--sandbox", "missing=loans", "--json")
    assert "loans did not arrive in a" in done.stderr and "no such leaflet" in done.stderr
    results = json.loads(done.stdout)
    assert len(results["collection"]["inputs_absent"]) == 11
    assert not [row for row in results["findings"] if "loans" in str(row["rule"])]


def test_an_input_whose_page_is_withdrawn_costs_no_account(study):
    results = printed("run", *SMALL_KIOSK, "--study", study, "--sandbox", "withdrawn=loans")
    assert results["collection"]["pages"]["unavailable"] > 0
    assert results["accounts_used"] == 10 and results["rounds_used"] == [1, 2]


@pytest.mark.long
def test_unequal_collection_produces_no_finding(undisturbed, study):
    # The worst case: the holders of one input are the ones that stop being collected.
    stopped = ",".join(f"{name}:2" for name in holders(undisturbed, "tents"))
    switches = ("--sandbox", "targeting=no", "--sandbox", f"captcha={stopped}")
    results = printed("run", *KIOSK, "--study", study, "--rounds", "8", *switches)
    assert [each["accounts"] for each in results["collection"]["rounds"]] == [20] + [10] * 7
    assert sorted(holders(study, "tents")) == sorted(results["collection"]["paused"])
    assert not [row for row in results["findings"] + results["prices"] if row["confirmed"]]
    assert not [row for row in results["findings"] if row["verdict"] in ("targeted", "suppressed")]


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.dictionaries(st.integers(1, 8), st.sets(st.sampled_from("abcdef"), min_size=1)))
def test_the_analysed_accounts_were_visited_in_the_same_rounds(done):
    rounds, accounts = equal_visits(done)
    assert bool(rounds) == (len(accounts) > 1) == any(len(names) > 1 for names in done.values())
    assert all(set(accounts) <= done[number] for number in rounds)


@pytest.mark.long
def test_a_changed_site_is_reported_and_its_pages_can_be_read_again(undisturbed, study):
    command = ("run", *KIOSK, "--study", study, "--no-matching", "--sandbox", "card=article")
    process = start(*command)
    _, errors = process.communicate()
    assert process.returncode == 1
    assert "Unrecognised pages in round 1: 60." in errors and "nothing to analyse" in errors
    assert len(query(study, "SELECT * FROM rounds")) == 1
    done = succeeds("reparse", study, "--option", "card=article", "--json")
    assert "60 of 60 pages now read differently" in done.stderr
    assert json.loads(done.stdout)["accuracy"]["recall"] > 0.8
    assert printed(*command)["rounds_used"] == [1, 2]


def test_a_collapse_of_outputs_is_reported(finished):
    with closing(sqlite3.connect(finished / "study.sqlite")) as db, db:
        late = "SELECT pages.id FROM pages JOIN visits ON visit = visits.id WHERE round = 2"
        db.execute(f"DELETE FROM observations WHERE page IN ({late}) AND output % 10")
    assert "Outputs collapsed in round 2" in printed("status", finished)["warnings"][0]


def test_inputs_of_one_topic_are_placed_and_reported_as_a_group(study, inputs_file):
    # The sandbox has seven topics, so it gives the eighth input the first one's.
    inputs = inputs_file(*TOPICS, SPARE, "awnings")
    results = printed("run", *KIOSK, "--study", study, "--inputs", inputs, "--sandbox", "offers=10")
    assert results["groups"] == [["tents", "awnings"]]
    assert holders(study, "tents") == holders(study, "awnings")
    grouped = [row for row in results["findings"] if row["rule"] == [["tents"], ["awnings"]]]
    assert grouped and grouped[0]["rule_text"] == "the group of “All about tents”, “All about awnings”"


def test_a_tracked_input_joins_a_running_study_and_earlier_rounds_do_not_count_against_it(finished):
    process = start("run", "--study", finished, "--every", "1h", "--json")
    try:
        before = json.loads(process.stdout.readline())
        tracked.track(finished, Item(SPARE))
        after = json.loads(process.stdout.readline())
    finally:
        process.kill()
        process.communicate()
    explained = [row for row in after["findings"] if row["rule"] == [[SPARE]] and row["confirmed"]]
    assert explained and all(row["window"] == 1 for row in explained)
    assert len(holders(finished, SPARE)) == 10
    assert after["accuracy"]["right"] > before["accuracy"]["right"]


@pytest.mark.long
def test_every_keeps_collecting_and_refreshing(finished):
    process = start("run", "--study", finished, "--every", "0.1s")
    try:
        wait_until(lambda: "[1, 2, 3, 4" in query(finished, "SELECT document FROM results")[0][0], process)
    finally:
        process.kill()
        process.communicate()


def test_added_accounts_are_a_block_of_their_own(finished):
    succeeds("add", finished, "--accounts", "6")
    results = printed("run", "--study", finished)
    assert query(finished, "SELECT block, count(*) FROM accounts WHERE NOT scout GROUP BY 1") == [
        (0, 20),
        (1, 6),
    ]
    assert (results["accounts_used"], results["rounds_used"]) == (26, [1, 2, 3, 4])


@pytest.mark.long
def test_the_deletion_audit_tells_forgetting_from_remembering(tmp_path):
    verdicts = {}
    for forgets in ("yes", "no"):
        study = tmp_path / forgets
        arguments = (
            "--service",
            "kiosk",
            "--accounts",
            "32",
            "--no-matching",
            "--sandbox",
            f"forgets={forgets}",
        )
        audit = printed("run", *arguments, "--study", study)
        results = printed("forget", study, "--rounds", "3")
        assert results["findings"] == audit["findings"]
        verdicts[forgets] = Counter(row["verdict"] for row in results["deletion"])
    assert verdicts["yes"]["stopped"] >= 12 and verdicts["yes"]["persists"] == 0
    assert verdicts["no"]["persists"] >= 12 and verdicts["no"]["stopped"] == 0
    assert query(study, "SELECT count(*) FROM placement WHERE removal = 'done' GROUP BY input") == [(8,)] * 6
    assert "Targeting after deletion: stopped 0" in succeeds("forget", study).stdout
    assert "cannot grow" in refusal("add", study, "--accounts", "4")


@pytest.mark.long
def test_nothing_is_removed_where_nothing_was_confirmed(study):
    done = succeeds("run", *KIOSK, "--study", study, "--sandbox", "targeting=no")
    assert "Nothing was confirmed. This study would probably have confirmed" in done.stdout
    assert "Nothing was removed" in refusal("forget", study)


@pytest.mark.long
def test_an_output_that_becomes_an_input_keeps_its_finding(finished, inputs_file):
    succeeds("add", finished, "--inputs", inputs_file("cots-1"))
    assert "Not audited yet" in str(printed("analyze", finished)["notes"])
    (row,) = [row for row in printed("run", "--study", finished)["findings"] if row["output"] == "cots-1"]
    assert (row["rule"], row["confirmed"]) == ([["cots"]], True)


@pytest.mark.long
def test_a_deletion_audit_owns_up_to_pending_removals_and_outlasts_unplaced_inputs(finished, inputs_file):
    succeeds("add", finished, "--inputs", inputs_file(SPARE, "awnings", "oars"))
    stopped = ",".join(f"a{n:02}" for n in range(1, 9))
    done = succeeds("forget", finished, "--remove-only", "--sandbox", f"captcha={stopped}")
    assert "Removals still pending" in done.stderr
    (row, *_) = printed("forget", finished, "--rounds", "1")["deletion"]
    assert row["accounts_kept"] + row["accounts_removed"] + row["accounts_never"] == 20
