"""Whatever befalls a run, repeating the command ends where an undisturbed run does."""

import signal

import pytest
from run_support import (
    KIOSK,
    SMALL_KIOSK,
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

from xray_core import Item
from xray_core.study import tracked

SLOWLY = ("--pace", "0.01")


@pytest.mark.long
def test_killed_at_twenty_random_moments(undisturbed, study):
    kill_at_random_moments(20, ("run", *KIOSK, "--study", study, *SLOWLY), study, progress(undisturbed))
    succeeds("run", *KIOSK, "--study", study)
    assert outcome(study) == outcome(undisturbed)
    assert query(study, "SELECT 1 FROM actions WHERE outcome = 'interrupted'")
    succeeds("verify", study)


def test_a_killed_audit_of_a_recipe_records_every_holder(killed_audit, inputs_file):
    inputs = inputs_file("tent", "stove", "cot", "kettle")
    killed_audit("site", "--inputs", inputs, "--accounts", 10, *SLOWLY, moments=(3, 12))


@pytest.mark.posix
def test_ctrl_c(undisturbed_small, study):
    process = start("run", *SMALL_KIOSK, "--study", study, *SLOWLY)
    wait_until(lambda: progress(study) > 12, process)
    process.send_signal(signal.SIGINT)
    _, errors = process.communicate()
    assert process.returncode == 130
    assert "nothing lost" in errors and "Traceback" not in errors
    succeeds("run", "--study", study)
    assert outcome(study) == outcome(undisturbed_small)


@pytest.mark.parametrize("room", [20_000, 200_000, 600_000])
@pytest.mark.posix
@pytest.mark.long
def test_a_full_disk(undisturbed_small, study, room):
    import resource

    def fill_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))

    process = start("run", *SMALL_KIOSK, "--study", study, preexec_fn=fill_disk)
    _, errors = process.communicate()
    assert process.returncode == 1
    assert "space" in errors and "Traceback" not in errors
    succeeds("run", *SMALL_KIOSK, "--study", study)
    assert outcome(study) == outcome(undisturbed_small)


def test_busy_sites_dropped_connections_and_hangs(undisturbed_small, study):
    faults = [f"--sandbox={fault}" for fault in ("429=0.1", "503=0.1", "drop=0.1", "hang=0.02")]
    results = printed("run", *SMALL_KIOSK, "--study", study, "--timeout", "1", *faults)
    assert results["collection"]["failed_attempts"].keys() == {"rate_limited", "unavailable", "network"}
    assert query(study, "SELECT 1 FROM actions WHERE detail LIKE '%timed out%'")
    assert outcome(study) == outcome(undisturbed_small)


def test_stopped_accounts_pause_and_catch_up(undisturbed_small, study):
    stops = ("--sandbox", "captcha=a01,a02:2", "--sandbox", "signed_out=a03:1")
    done = succeeds("run", *SMALL_KIOSK, "--study", study, *stops)
    assert "Account a01 is paused. It met a robot check." in done.stderr
    assert "Account a03 is paused. It is signed out." in done.stderr
    assert query(study, "SELECT count(*) FROM actions WHERE kind = 'open' AND account = 'a01'") == [(1,)]
    assert printed("status", study)["paused"].keys() == {"a01", "a02", "a03"}
    assert printed("analyze", study)["accounts_left_out"] == ["a01", "a02", "a03"]
    succeeds("run", *SMALL_KIOSK, "--study", study)
    assert outcome(study) == outcome(undisturbed_small)
    assert not printed("status", study)["paused"]


def test_a_paused_scout_stops_the_run_until_matching_is_given_up(study):
    assert "--no-matching" in refusal("run", *KIOSK, "--study", study, "--sandbox", "captcha=scout")
    assert printed("run", "--study", study, "--no-matching")["accuracy"]["recall"] > 0.8


def test_a_finished_study_just_reports(finished):
    before = query(finished, "SELECT * FROM actions"), outcome(finished)
    assert printed("run", *KIOSK, "--study", finished)["findings"] == before[1][1]
    assert (query(finished, "SELECT * FROM actions"), outcome(finished)) == before


def test_more_rounds_can_be_asked_for(finished):
    assert printed("run", "--study", finished, "--rounds", "3")["rounds_used"] == [1, 2, 3]


@pytest.mark.long
def test_a_daily_quota_is_used_and_not_passed(undisturbed, study):
    command = ("run", *KIOSK, "--study", study, "--option", "quota=30")
    for _ in range(2):
        assert "quota is used up" in refusal(*command)
        assert query(study, "SELECT count(*) FROM actions WHERE kind = 'populate_input'") == [(30,)]
    succeeds("run", "--study", study, "--option", "quota=1000")
    assert outcome(study) == outcome(undisturbed)


def test_one_writer_and_any_readers(finished):
    process = start("run", "--study", finished, "--every", "1h")
    try:
        wait_until(lambda: len(query(finished, "SELECT id FROM runs")) == 2, process)
        assert "Another xray command is writing" in refusal("run", "--study", finished)
        assert printed("status", finished)["running"]
        assert printed("analyze", finished)["findings"]
    finally:
        process.kill()
        process.communicate()
    assert not printed("status", finished)["running"]


def test_broken_accounts_hold_up_neither_a_run_nor_its_resumption(study):
    command = ("run", *SMALL_KIOSK, "--study", study, "--option", "broken=a01,a02")
    done = succeeds(*command, "--rounds", "1")
    assert "Account a02 is paused. Its profile is locked." in done.stderr
    results = printed(*command, "--rounds", "2")
    assert (results["accounts_left_out"], results["rounds_used"]) == (["a01", "a02"], [1, 2])


def test_a_tracked_input_with_no_room_waits_and_the_run_goes_on(study, inputs_file):
    succeeds(
        "run", "--service", "kiosk", "--study", study, "--accounts", "2", "--inputs", inputs_file("tents")
    )
    tracked.track(study, Item("cots"))
    assert "have to wait. Too few accounts" in succeeds("run", "--study", study).stderr
    succeeds("add", study, "--accounts", "6")
    assert "Now tracking cots" in succeeds("run", "--study", study).stderr
