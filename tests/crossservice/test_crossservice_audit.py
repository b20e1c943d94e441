"""Whole audits through the command, on a few inputs."""

import json
from collections import Counter

import pytest

from xray_core.testing import audit, xray


@pytest.fixture
def videos(tmp_path):
    (tmp_path / "videos.txt").write_text("pregnancy01\ndebt0000001\ndiabetes001\n")
    return ("--inputs", tmp_path / "videos.txt", "--seed", 1)


@pytest.mark.long
def test_without_sharing_nothing_is_confirmed(videos):
    findings = audit("crossservice", *videos, "--accounts", 24, "--rounds", 2, "--sandbox", "sharing=no")[
        "findings"
    ]
    assert len(findings) > 30
    assert not any(finding["confirmed"] for finding in findings)


@pytest.mark.long
def test_deleting_in_the_source_ends_the_targeting_in_the_target(videos, tmp_path):
    study = tmp_path / "study"
    audit("crossservice", *videos, "--study", study, "--accounts", 24, "--rounds", 2)
    done = xray("forget", study, "--rounds", 2, "--json")
    verdicts = Counter(row["verdict"] for row in json.loads(done.stdout)["deletion"])
    assert verdicts["stopped"] >= 6 and not verdicts["persists"]


@pytest.mark.long
def test_mail_in_one_mailbox_brings_ads_to_a_linked_one(tmp_path):
    (tmp_path / "emails.csv").write_text(
        "subject,body\nA baby,Due in June\nMy debts,Too many\nA test,Sugar\n"
    )
    pair = ("--option", "source=gmail", "--option", "linked=yes")
    size = ("--accounts", 20, "--rounds", 3)
    result = audit("crossservice", *pair, "--inputs", tmp_path / "emails.csv", "--seed", 1, *size)
    accuracy = result["accuracy"]
    assert (result["title"], result["collection"]["inputs_absent"]) == ("Gmail to Gmail", [])
    assert accuracy["right"] >= 8 and accuracy["precision"] >= 0.8


@pytest.mark.long
def test_a_killed_audit_records_no_watched_video_as_absent(killed_audit, tmp_path):
    # Each account gets more videos than the first page of its history holds.
    (tmp_path / "videos.txt").write_text("".join(f"video{number:06}\n" for number in range(24)))
    size = ("--accounts", 7, "--workers", 1, "--seed", 31)
    killed_audit("crossservice", "--inputs", tmp_path / "videos.txt", *size, moments=(10, 22))


@pytest.mark.browser
def test_an_audit_through_chromium(videos):
    result = audit("crossservice", *videos, "--browser", "--accounts", 10, "--rounds", 1, "--workers", 2)
    assert (result["collection"]["pages"], result["collection"]["inputs_absent"]) == ({"ok": 10 * 2}, [])
    assert result["accuracy"]["right"] >= 3
