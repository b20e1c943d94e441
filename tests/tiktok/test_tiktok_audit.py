import csv
import json
import shutil
import sqlite3
import subprocess
import time
from collections import defaultdict
from contextlib import closing, suppress
from pathlib import Path

import pytest

from xray_core.testing import PluginContract, audit, xray
from xray_core.testing.processes import start

SMALL = ("--stepped", "--accounts", 3, "--rounds", 4, "--option", "videos=25", "--sandbox", "blank=0.3")
DEEDS = ("swipe", "linger", "search")


class TestContract(PluginContract):
    service = "tiktok"
    pages = Path(__file__).with_name("pages")


def exported(study):
    done = xray("export", study, "--out", out := study.with_name(f"{study.name}-{time.monotonic_ns()}"))
    assert done.returncode == 0, done.stderr
    return {
        path.stem: list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))
        for path in out.glob("*.csv")
    }


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    """A small study, its arguments, its result and its export."""
    folder = tmp_path_factory.mktemp("small")
    (folder / "habits.txt").write_text("comedy\n#chess\nsearch: cars\n#nowhere\n")
    arguments = (*SMALL, "--inputs", folder / "habits.txt")
    result = audit("tiktok", *arguments, "--study", folder / "study")
    return folder / "study", arguments, result, exported(folder / "study")


def test_each_habit_acts_from_its_round_on_and_the_log_matches_what_was_counted(small):
    *_, tables = small
    begins = {(row["account"], row["input"]): int(row["from_round"]) for row in tables["placement"]}
    logged, searched, lingered = defaultdict(list), set(), set()
    for row in (row for row in tables["actions"] if row["kind"] in DEEDS):
        detail = json.loads(row["detail"])
        visit = row["account"], detail["round"]
        if row["kind"] == "search":
            searched.add(visit)
            continue
        assert detail["seconds"] == (30 if row["kind"] == "linger" else 2)
        lingered |= {(*visit, row["target"], habit) for habit in detail.get("habits", ())}
        logged[visit] += [row["target"]] * (row["target"].isdecimal() and row["target"] not in logged[visit])
    assert searched == {(name, turn) for name, turn in logged if turn >= begins[name, "search: cars"]}
    counted, due = defaultdict(list), set()
    for row in sorted((r for r in tables["observations"] if r["output"]), key=lambda row: int(row["rank"])):
        visit = row["account"], int(row["round"])
        counted[visit].append(row["output"])
        if row["kind"] != "ad" and visit[1] >= begins.get((row["account"], row["topic"]), 99):
            due.add((*visit, row["output"], row["topic"]))
    assert len(counted) == 12 and counted == logged
    assert lingered == due and {habit for *_, habit in due} == {"comedy", "#chess"}


def test_a_habit_that_never_got_to_act_is_named(small):
    idle = [note for note in small[2]["notes"] if "was acted on" in note]
    assert any("#nowhere” was acted on not once" in note for note in idle)
    assert not any("comedy" in note for note in idle)


def test_a_study_that_confirms_nothing_clears_neither_a_habit_nor_a_video(small):
    study, _, result, tables = small
    assert {finding["verdict"] for finding in result["findings"]} == {"unknown"}
    report = (study / "report.html").read_text("utf-8")
    assert "That does not show that they do nothing." in report and "tracking token" not in report
    assert [curve["topic"] for curve in result["curves"]] == ["#chess", "#nowhere", "comedy", "cars"]
    assert 'id="curves"' in report and {row["confirmed"] for row in tables["curves"]} == {"false"}


def test_reparsing_and_verifying_count_the_same_videos(small):
    study, *_, tables = small
    verified = xray("verify", study)
    assert verified.returncode == 0, verified.stdout + verified.stderr
    assert xray("reparse", study).stderr.count("0 of ") == 1
    assert exported(study)["observations"] == tables["observations"]


@pytest.mark.long
def test_an_added_habit_names_its_topic_in_the_earlier_rounds_too(small, tmp_path):
    study = shutil.copytree(small[0], tmp_path / "study")
    (tmp_path / "more.txt").write_text("#fyp\n")
    assert xray("add", study, "--inputs", tmp_path / "more.txt").returncode == 0
    audit("tiktok", "--study", study, "--rounds", 5)
    rows = exported(study)["observations"]
    assert {row["round"] for row in rows if row["topic"] == "#fyp"} >= set("12345")
    assert xray("verify", study).returncode == 0


@pytest.mark.long
def test_a_killed_run_ends_like_one_that_never_was(small, tmp_path):
    _, arguments, result, tables = small
    study = tmp_path / "study"

    def loads():
        address = f"{(study / 'sandbox.sqlite').as_uri()}?mode=ro"
        with suppress(sqlite3.OperationalError), closing(sqlite3.connect(address, uri=True)) as database:
            return sum(len(json.loads(value)) for (value,) in database.execute("SELECT value FROM notes"))
        return 0

    for moment in (2, 6, 11):
        command = ("run", "--service", "tiktok", *arguments, "--study", study)
        with start(command, stderr=subprocess.DEVNULL) as process:
            while process.poll() is None and loads() < moment:
                time.sleep(0.002)
            process.kill()
        assert process.returncode
    resumed = audit("tiktok", *arguments, "--study", study)
    assert exported(study)["observations"] == tables["observations"]
    assert (resumed["effects"], resumed["findings"]) == (result["effects"], result["findings"])
