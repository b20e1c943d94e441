"""Whole audits through the command, on a few emails."""

import json
import sqlite3
from collections import Counter
from contextlib import closing

import pytest
from selenium.common.exceptions import JavascriptException

from xray_core.testing import audit, sandbox_account, xray
from xray_gmail.sandbox.catalogue import EMAILS
from xray_gmail.sandbox.site import GmailSite
from xray_gmail.sandbox.store import SENDER_NAME


@pytest.fixture
def study(tmp_path):
    return tmp_path / "study"


@pytest.fixture
def small(tmp_path, study):
    """The arguments of an audit of four emails, which are saved as .eml files."""
    (tmp_path / "emails").mkdir()
    for number, email in enumerate(EMAILS[:4]):
        text = f"Subject: {email.title}\n\n{email.fields['body']}\n"
        (tmp_path / "emails" / f"{number}.eml").write_text(text, encoding="utf-8")
    return ("--study", study, "--inputs", tmp_path / "emails", "--seed", 1, "--no-matching")


def delivered(study):
    """How many copies of each email each account has had."""
    with closing(sqlite3.connect(f"{(study / 'sandbox.sqlite').as_uri()}?mode=ro", uri=True)) as memory:
        notes = memory.execute(
            "SELECT visitor, value FROM notes WHERE visitor != ?", [SENDER_NAME]
        ).fetchall()
    return Counter((account, json.loads(mail)["subject"]) for account, mail in notes)


def assert_each_arrived_once(study, result):
    collection = result["collection"]
    assert (collection["inputs_absent"], collection["inputs_pending"], collection["paused"]) == ([], 0, {})
    assert list(delivered(study).values()) == [1] * collection["inputs_placed"]


@pytest.mark.long
def test_a_wrong_password_an_exhausted_quota_and_bounces_lose_nothing(small, study):
    arguments = (*small, "--accounts", 8, "--rounds", 1)
    for settings, words, sent in [
        (("--sandbox", "wrong_password=sender"), "refused the password of sender@", 0),
        (("--option", "daily_quota=3"), "quota is used up", 3),
        (("--option", "daily_quota=500", "--sandbox", "quota=5"), "used up its daily sending quota", 5),
        (("--sandbox", "bounce_after=7"), "were accepted, but did not arrive", 7),
    ]:
        done = xray("run", "--service", "gmail", *arguments, *settings)
        assert done.returncode and words in " ".join(done.stderr.split()) and "Traceback" not in done.stderr
        assert "absent" not in done.stderr
        assert len(delivered(study)) == sent
    assert_each_arrived_once(study, audit("gmail", *arguments))
    kept = [path.read_bytes() for path in study.rglob("*") if path.is_file()]
    assert not any(GmailSite.secret.encode() in content for content in kept)


def test_a_killed_audit_resumes_without_sending_twice(killed_audit, small, study):
    result = killed_audit("gmail", *small, "--accounts", 12, "--option", "open_emails=0", moments=(4, 16))
    assert_each_arrived_once(study, result)


@pytest.mark.parametrize(
    ("forgets", "outcome", "never"), [("yes", "stopped", "persists"), ("no", "persists", "stopped")]
)
@pytest.mark.long
def test_the_deletion_audit_tells_whether_the_sandbox_forgets(small, study, forgets, outcome, never):
    brief = ("--accounts", 24, "--rounds", 2, "--option", "open_emails=0")
    audit("gmail", *small, *brief, "--sandbox", f"forgets={forgets}")
    done = xray("forget", study, "--rounds", 2, "--json")
    verdicts = Counter(row["verdict"] for row in json.loads(done.stdout)["deletion"])
    assert verdicts[outcome] >= 6 and not verdicts[never]


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("--option=row_selector=tr.gone", ("row_selector", "xray parse")),
        ("--sandbox=tabs_off=a01", ("No output", "Smart features")),
    ],
)
def test_a_trial_names_what_to_mend(tmp_path, setting, words):
    done = xray("try", "--service", "gmail", setting, "--out", tmp_path / "out")
    assert done.returncode == 1 and all(word in done.stderr.partition("Error: ")[2] for word in words)


@pytest.mark.browser
def test_an_audit_through_chromium(small):
    arguments = ("--browser", "--accounts", 12, "--rounds", 1, "--workers", 2, "--option", "open_emails=1")
    result = audit("gmail", *small, *arguments)
    assert result["collection"]["pages"] == {"ok": 12 * 3}
    assert result["accuracy"]["right"] >= 5


@pytest.mark.browser
def test_the_page_navigates_in_place_and_refuses_html_strings():
    with sandbox_account("gmail", browser=True) as (account, _):
        account.populate_input(EMAILS[0])
        assert account.read(account.open("/", wait_for="tr.zA")).state == "empty"
        account.browser.execute_script("window.stayed = true")
        account.browser.find_element("css selector", "tr.zA").click()
        reading = account.read(account.snapshot(wait_for=".vb"))
        assert (reading.state, reading.subject.id) == ("ok", EMAILS[0].id)
        assert account.browser.execute_script("return window.stayed")
        with pytest.raises(JavascriptException, match="TrustedHTML"):
            account.browser.execute_script("document.body.innerHTML = '<p>'")
