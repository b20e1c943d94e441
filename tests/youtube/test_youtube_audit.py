import csv
import json
import sqlite3
from collections import Counter
from contextlib import closing
from pathlib import Path

import pytest

from xray_core.testing import PluginContract, audit, xray
from xray_youtube.sandbox.catalogue import INPUTS


class TestContract(PluginContract):
    service = "youtube"
    pages = Path(__file__).with_name("pages")


@pytest.fixture
def five_videos(tmp_path):
    path = tmp_path / "videos.txt"
    path.write_text("".join(f"https://youtu.be/{item.id}\n" for item in INPUTS[:5]))
    return "--inputs", str(path), "--no-matching"


@pytest.mark.parametrize(
    ("forgets", "right", "wrong"), [("yes", "stopped", "persists"), ("no", "persists", "stopped")]
)
@pytest.mark.long
def test_the_deletion_audit_tells_whether_the_site_forgets(tmp_path, five_videos, forgets, right, wrong):
    study = str(tmp_path / "study")
    audit(
        "youtube",
        *five_videos,
        "--accounts",
        "24",
        "--rounds",
        "1",
        "--seed",
        "1",
        "--study",
        study,
        "--sandbox",
        f"forgets={forgets}",
    )
    done = xray("forget", study, "--rounds", "2", "--json")
    assert done.returncode == 0, done.stderr
    verdicts = Counter(row["verdict"] for row in json.loads(done.stdout)["deletion"])
    assert verdicts[right] > verdicts.total() / 2
    assert not verdicts[wrong]


def test_every_obstacle_is_named_and_the_audit_resumes(tmp_path, five_videos):
    command = (
        *five_videos,
        "--accounts",
        "12",
        "--rounds",
        "1",
        "--seed",
        "1",
        "--study",
        str(tmp_path / "study"),
    )
    switches = ("captcha=a01", "consent=a02", "history_off=a03", f"removed={INPUTS[0].id}")
    hindered = xray("run", "--service", "youtube", *command, *(f"--sandbox={switch}" for switch in switches))
    told = " ".join(hindered.stderr.split())
    for words in ("not a bot", "Accept all", "watch history is off", "removed by the uploader"):
        assert words in told
    assert "Traceback" not in told
    assert audit("youtube", *command)["accounts_used"] == 12


@pytest.mark.long
def test_guests_are_audited_without_accounts(five_videos):
    guests = ("--option", "signed_in=no", "--option", "consent=accept", "--sandbox", "consent=all")
    result = audit("youtube", *five_videos, *guests, "--accounts", 20, "--rounds", 1, "--seed", 1)
    assert (result["accounts_used"], result["collection"]["inputs_absent"]) == (20, [])
    assert min(result["accuracy"]["precision"], result["accuracy"]["recall"]) >= 0.8


@pytest.mark.long
def test_a_video_whose_arrival_cannot_be_checked_counts_as_held_and_the_result_says_so(five_videos):
    unreadable = ("--sandbox", "always=broken_history", "--option", "history_wait=0")
    result = audit("youtube", *five_videos, *unreadable, "--accounts", 12, "--rounds", 1, "--seed", 1)
    collection = result["collection"]
    assert (collection["inputs_unsure"], collection["inputs_absent"]) == (30, [])
    assert "whose arrival could not be checked: 30" in json.dumps(result)
    assert result["accuracy"]["recall"] >= 0.8


def test_reparse_recovers_positions_and_attributes_from_stored_pages(five_videos, tmp_path):
    def exported(name):
        assert xray("export", study, "--out", tmp_path / name).returncode == 0
        with (tmp_path / name / "observations.csv").open(encoding="utf-8", newline="") as table:
            return list(csv.DictReader(table))

    study = tmp_path / "study"
    audit("youtube", *five_videos, "--accounts", 6, "--rounds", 1, "--seed", 1, "--study", study)
    whole = exported("whole")
    assert all(any(row[name] for row in whole) for name in ("rank", "shelf", "channel", "advertiser"))
    with closing(sqlite3.connect(study / "study.sqlite")) as db, db:  # as the first release stored it
        db.execute("UPDATE observations SET position = NULL, description = NULL")
    assert xray("reparse", study).returncode == 0
    assert exported("recovered") == whole


@pytest.mark.long
def test_a_killed_audit_records_no_watched_video_as_absent(killed_audit, tmp_path):
    # Each account gets more videos than the first page of its history holds.
    (tmp_path / "videos.txt").write_text("".join(f"video{number:06}\n" for number in range(24)))
    size = ("--accounts", 7, "--workers", 1, "--seed", 31)
    killed_audit("youtube", "--inputs", tmp_path / "videos.txt", *size, moments=(10, 22))


@pytest.mark.browser
def test_an_audit_in_chromium(five_videos):
    result = audit(
        "youtube",
        *five_videos,
        "--browser",
        "--accounts",
        "10",
        "--rounds",
        "1",
        "--seed",
        "1",
        "--workers",
        "3",
    )
    assert result["accounts_used"] == 10
    assert (result["collection"]["inputs_placed"], result["collection"]["inputs_absent"]) == (25, [])
    # Ten accounts are fewer than five videos call for.
    assert min(result["accuracy"]["precision"], result["accuracy"]["recall"]) >= 0.8
