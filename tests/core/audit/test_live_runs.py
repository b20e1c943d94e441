"""Runs with --live, whose "real site" is a loopback server of the test's."""

import gzip
import socket
import sqlite3
from contextlib import closing

import pytest
from run_support import printed, query, refusal, scripted_site, succeeds

from xray_core.audit.rounds import counted_rounds, rounds_wanted, wait_for_next_round
from xray_core.report.terminal.progress import TerminalProgress
from xray_core.study.opening import writing
from xray_core.testing import xray

CARD = "<li id=x>x</li>"


@pytest.fixture
def live(study, inputs_file):
    def command(address, *more):
        inputs = inputs_file("tents", "cots", "loans")
        words = ("--service", "kiosk", "--live", "--inputs", inputs, "--accounts", "6", "--study", study)
        return ("run", *words, "--seed", "1", "--option", f"address={address}", *more)

    return command


def test_nothing_is_contacted_before_the_person_agrees_and_the_estimate_holds(live, study):
    with scripted_site(lambda request: (200, {}, CARD)) as site:
        asked = xray(*live(site.address, "--no-browser"))
        assert "takes 6 accounts, about 45 page loads and " in asked.stderr and "0.0 h" not in asked.stderr
        assert asked.returncode == 1 and not site.requests and not study.exists()
        assert printed(*live(site.address, "--no-browser", "--yes"))["source"] == "live"
        assert len(site.requests) == 45 + 1  # and the check beforehand
        assert "Add --live" in refusal("run", "--study", study, "--rounds", "5")
        assert len(site.requests) == 46


def test_the_pace_holds_over_all_accounts(live):
    with scripted_site(lambda request: (200, {}, CARD)) as site:
        succeeds(*live(site.address, "--no-browser", "--yes", "--pace", "0.1", "--rounds", "1"))
    times = [request.time for request in site.requests]
    # Four accounts, each at a pace of its own, would take a quarter of the time.
    assert max(times) - min(times) >= 0.1 * len(times) * 0.7


def test_neither_a_secret_nor_what_the_plugin_redacts_reaches_the_study(live, study, monkeypatch):
    def answer(request):
        return (
            200,
            {},
            f"<li id=x>{' '.join(each.path for each in site.requests)}</li><script>session</script>",
        )

    with scripted_site(answer) as site:
        command = live(site.address, "--no-browser", "--yes", "--option", "keyed=yes")
        monkeypatch.setenv("PYTHON_KEYRING_BACKEND", "keyring.backends.null.Keyring")
        assert "XRAY_KIOSK_KEY" in refusal(*command)
        monkeypatch.setenv("XRAY_KIOSK_KEY", "open-sesame")
        done = succeeds(*command)
    assert [request for request in site.requests if "open-sesame" in request.path]
    files = [path for path in study.rglob("*") if path.is_file()]
    texts = [gzip.decompress(f.read_bytes()) if f.suffix == ".gz" else f.read_bytes() for f in files]
    assert not [text for text in [*texts, (done.stdout + done.stderr).encode()] if b"open-sesame" in text]
    assert not [text for text in texts if b"<script>session" in text]


def test_text_from_a_site_cannot_steer_the_terminal(tmp_path):
    page = tmp_path / "page.html"
    page.write_text("<li id=x>[red]Sale[/nothing] &#27;[2J\u202e:smile:</li>", encoding="utf-8")
    shown = succeeds("parse", "--service", "kiosk", page).stdout
    assert "[red]Sale[/nothing]" in shown and ":smile:" in shown
    assert "\x1b" not in shown and "\u202e" not in shown


def test_no_network_is_one_message_and_loses_nothing(live, study, monkeypatch):
    monkeypatch.setenv("KIOSK_BACK_OFF", "0.01")
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        message = refusal(*live(f"http://127.0.0.1:{unheard.getsockname()[1]}", "--no-browser", "--yes"))
    assert "did not answer" in message and "Check the network" in message
    assert not query(study, "SELECT 1 FROM placement WHERE arrival != 'pending'")


def test_a_wrong_set_up_stops_early_and_its_options_can_be_mended(study, inputs_file):
    inputs = inputs_file(*(f"in{n}" for n in range(12)))
    command = (
        "run",
        "--service",
        "kiosk",
        "--live",
        "--yes",
        "--no-browser",
        "--no-matching",
        "--workers",
        "1",
    )
    command += ("--inputs", inputs, "--accounts", "20", "--rounds", "1", "--study", study)
    with scripted_site(lambda request: (200, {}, CARD) if request.path == "/" else (404, {}, "")) as wrong:
        assert "No input arrived" in refusal(*command, "--option", f"address={wrong.address}")
    assert len(wrong.requests) < 40
    with scripted_site(lambda request: (200, {}, CARD)) as right:
        results = printed(*command, "--option", f"address={right.address}")
    assert (results["site"], results["collection"]["inputs_placed"]) == (right.address, 120)


def test_no_browser_is_refused_before_a_study_is_made(live, study, monkeypatch):
    monkeypatch.setenv("PATH", "")
    monkeypatch.delenv("XRAY_BROWSER", raising=False)
    assert "apt-get install chromium" in refusal(*live("http://127.0.0.1:9", "--yes"))
    assert not study.exists()


def test_a_visit_is_not_added_to_a_round_of_long_ago(live, study):
    def answer(request):
        return 200, {}, next(walls, CARD) if request.path == "/" else CARD

    walls = iter(["<p id=captcha>"] * 2)
    with scripted_site(answer) as site:
        command = live(site.address, "--no-browser", "--yes", "--rounds", "1")
        assert printed(*command)["accounts_used"] == 4
        with closing(sqlite3.connect(study / "study.sqlite")) as db, db:
            db.execute("UPDATE visits SET time = time - 86400")
        results = printed(*command)
    assert [each["accounts"] for each in results["collection"]["rounds"]] == [4, 6]
    assert results["rounds_used"] == [2]


@pytest.mark.posix
def test_login_opens_a_plain_browser_on_the_profile_that_runs_use(study, tmp_path, monkeypatch):
    browser = tmp_path / "browser"
    browser.write_text(f'#!/bin/sh\nprintf "%s\\n" "$@" >> {tmp_path / "arguments"}\n')
    browser.chmod(0o755)
    monkeypatch.setenv("XRAY_BROWSER", str(browser))
    command = ("login", "--service", "kiosk", "--study", study, "a01")
    assert "Add --live" in refusal(*command)
    succeeds(*command, "--live")
    arguments = (tmp_path / "arguments").read_text().splitlines()
    assert (
        f"--user-data-dir={study}/profiles/a01/chrome" in arguments and "--password-store=basic" in arguments
    )
    assert not [
        word for word in arguments if "headless" in word or "debugging" in word or "automation" in word
    ]
    assert arguments[-1] == "http://127.0.0.1:9/"


def test_failed_rounds_do_not_pile_up_for_a_run_that_keeps_going(live, study):
    with scripted_site(lambda request: (200, {}, CARD)) as site:
        succeeds(*live(site.address, "--no-browser", "--yes", "--rounds", "3"))
    with writing(study) as opened:
        opened.rows("UPDATE visits SET time = time - 86400, finished = account < 'a04'")
        opened.rows("UPDATE rounds SET started = 0")
        wait_for_next_round(opened, 0, 1, TerminalProgress())
        assert rounds_wanted(opened) - len(counted_rounds(opened, "audit")) == 1
