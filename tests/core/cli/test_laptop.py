"""What a laptop has in store: other shells, network and synced folders, sleep, and little memory."""

import os
import platform
import shlex
import sqlite3
import sys
from contextlib import closing
from pathlib import PureWindowsPath

import pytest
from run_support import refusal, succeeds

from xray_core import cli
from xray_core.accounts.access import Access
from xray_core.accounts.pace import LocalPace
from xray_core.accounts.resources import Resources
from xray_core.commands import quoted
from xray_core.errors import XRayError
from xray_core.files.private_folders import exposure, filled_at_once
from xray_core.files.writing import write_csv
from xray_core.spelling import duration
from xray_core.study.opening import sqlite_address
from xray_core.study.records import AccountRecord
from xray_core.testing import xray
from xray_core.workers import threads
from xray_core.workers.jobs import Job


@pytest.mark.parametrize(
    ("word", "in_cmd", "in_powershell"),
    [
        (r"C:\Users\Zoë\study", r"C:\Users\Zoë\study", None),
        (r"C:\My Studies\it's", '"C:\\My Studies\\it\'s"', None),
        ("a&b,c", '"a&b,c"', None),
        ("D:\\a b\\", '"D:\\a b\\\\"', None),
        ("", '""', None),
        ("%PATH%", '""^%"PATH"^%""', '"%PATH%"'),
        ("$(it's)", '"$(it\'s)"', "'$(it''s)'"),
    ],
)
def test_commands_are_quoted_for_the_system(word, in_cmd, in_powershell, monkeypatch):
    monkeypatch.setattr(platform, "system", lambda: "Darwin")
    assert shlex.split(quoted("xray", word)) == ["xray", word]
    monkeypatch.setattr(platform, "system", lambda: "Windows")
    monkeypatch.setenv("PROMPT", "$P$G")
    assert quoted("xray", word) == f"xray {in_cmd}"
    monkeypatch.delenv("PROMPT")
    assert quoted(word) == (in_powershell or in_cmd)


def test_sqlite_opens_a_network_path(tmp_path):
    assert sqlite_address(PureWindowsPath(r"C:\a b\s")) == "file:///C:/a%20b/s"
    file = tmp_path / "why? #1 100%.sqlite".replace("?", "?" * (os.name != "nt"))
    with closing(sqlite3.connect(file)) as db:
        db.execute("PRAGMA user_version = 7")
    # Elsewhere than on Windows, two slashes lead to the root.
    share = PureWindowsPath(rf"\\localhost\{str(file).replace(':', '$')}" if os.name == "nt" else f"/{file}")
    assert share.drive.startswith("\\\\")
    with closing(sqlite3.connect(f"{sqlite_address(share)}?mode=ro", uri=True)) as db:
        assert db.execute("PRAGMA user_version").fetchone() == (7,)


def test_synced_folders_are_told_from_others(tmp_path):
    (tmp_path / "mac/Library/Mobile Documents/com~apple~CloudDocs/Desktop").mkdir(parents=True)
    synced = [
        "Dropbox (Work)",
        "OneDrive - The Paper/Documents",
        "Library/CloudStorage/Box-Box",
        "mac/Desktop",
    ]
    local = ["Documents", "mac/Documents", "dropboxes", "audits/of-onedrive"]
    assert [name for name in synced + local if exposure(tmp_path / name / "study")] == synced


@pytest.mark.parametrize("refused", [False, True])
def test_a_live_run_keeps_awake_if_it_can_and_never_waits_without_a_timeout(refused, tmp_path, monkeypatch):
    from wakepy import keep

    modes, timeouts, running, wait = [], [], keep.running, threads.wait

    def asked(**settings):
        if refused:
            raise RuntimeError("no way here")
        modes.append(running(**settings))
        return modes[-1]

    monkeypatch.setenv("WAKEPY_FAKE_SUCCESS", "1")
    monkeypatch.setattr(keep, "running", asked)
    monkeypatch.setattr(threads, "wait", lambda *given: timeouts.append(given[1]) or wait(*given))
    access = Access(study_id="s", folder=tmp_path, service="kiosk", options={"quota": 5})
    with threads.threads(Resources(access, LocalPace()), 1) as pool:
        (result,) = pool.run([Job("input_allowance", AccountRecord("a"))], lambda job: None)
        assert [mode.active for mode in modes] == [True] * (not refused)
    assert result.allowance == 5 and max(timeouts) < 1 and not any(mode.active for mode in modes)


def test_a_killed_export_can_be_repeated(tmp_path):
    def killed(after_the_move_began):
        attempt = filled_at_once(out)
        draft = attempt.__enter__()
        (draft / "stale.csv").write_text("half")
        if after_the_move_began:
            draft.rename(out / ".xray-ready")
            (out / "a.csv").write_text("old")
        return attempt  # collecting it would tidy up, as no killed process does

    for late in (False, True):
        out = tmp_path / f"out-{late}"
        _ = killed(late)
        with filled_at_once(out) as draft:
            (draft / "a.csv").write_text("whole")
        assert {path.name: path.read_text() for path in out.iterdir()} == {"a.csv": "whole"}
    with pytest.raises(XRayError, match="not an empty folder"), filled_at_once(out):
        pass
    refusal("export", tmp_path / "no study", "--out", tmp_path / "new")
    assert not (tmp_path / "new").exists()


def test_tables_hold_no_terminal_escapes(tmp_path):
    write_csv(tmp_path / "t.csv", ["a"], [["\x1b[31m=1\x1b[0m"], ["\x1b]0;é\x07\x9b2J\tend"]])
    assert (tmp_path / "t.csv").read_text("utf-8") == "a\n'=1\n\\x1b]0;é\\x07\\x9b2J\tend\n"


def test_explain_takes_an_id_that_starts_with_a_dash(tmp_path):
    accounts = [f"a{n}" for n in range(8)]
    placement = [(name, "tent" if n % 2 else "cot") for n, name in enumerate(accounts)]
    write_csv(tmp_path / "placement.csv", ["account", "input"], placement)
    seen = [(name, output) for name in accounts for output in ("-dQw4w9WgXc", "--x_Y")]
    write_csv(tmp_path / "observations.csv", ["account", "output"], seen)
    for output in ("-dQw4w9WgXc", "--x_Y"):
        assert output in succeeds("explain", tmp_path, output, "--all").stdout


@pytest.mark.parametrize("error", [MemoryError(), OSError(12, "No"), RuntimeError("can't start new thread")])
def test_running_out_of_memory_gets_one_line(error, monkeypatch, capsys):
    def exhausted():
        raise error

    monkeypatch.setattr(cli.services, "survey", exhausted)
    monkeypatch.setattr(sys, "argv", ["xray", "services"])
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    with pytest.raises(SystemExit, match="1"):
        cli.main()
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith("Error: The memory ran out.")


def test_an_estimate_is_never_nothing():
    assert [*map(duration, (0, 100, 5000, 5400))] == ["1 minute", "2 minutes", "83 minutes", "1.5 hours"]


def test_status_keeps_its_phrases_apart(study):
    stopped = ("--sandbox", "captcha=a01", "--accounts", "8", "--no-matching", "--rounds", "1")
    xray("run", "--service", "kiosk", *stopped, "--study", study)
    shown = succeeds("status", study).stdout
    assert any("a01, " in line and ": It met a robot check" in line for line in shown.splitlines())
