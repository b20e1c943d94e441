import csv
import subprocess
import sys

import pytest
from run_support import KIOSK, printed, refusal, succeeds

from xray_core.testing import xray


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ((), "is empty"),
        (("tents", "two words"), "inputs.txt, line 2: 'two words' is not one word"),
        (tuple(f"in{n}" for n in range(5001)), "the limit is 5,000"),
    ],
)
def test_a_bad_inputs_file_is_refused_before_a_study_is_made(study, inputs_file, lines, message):
    assert message in refusal("run", *KIOSK, "--inputs", inputs_file(*lines), "--study", study)
    assert not study.exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--accounts", "3"), "Too few accounts"),
        (("--accounts", "-4"), "Give a number from 2"),
        (("--accounts", "9" * 5000), "Give a number from 2"),
        (("--accounts", "nobody.csv"), "nobody.csv"),
        (("--algorithm", "tea-leaves"), "set-intersection"),
        (("--option", "card"), "NAME=VALUE"),
        (("--sandbox", "drop=often"), "such as 0.1"),
        (("--sandbox", "targetting=no"), "Its switches: targeting"),
        (("--every", "10"), "such as 30m"),
        (("--live",), "needs --inputs"),
    ],
)
def test_a_bad_argument_gets_one_message(study, arguments, message):
    assert message in refusal("run", "--service", "kiosk", "--study", study, *arguments)
    assert not study.exists()


@pytest.mark.long
def test_an_accounts_file_names_the_accounts_and_may_hold_no_password(study, tmp_path):
    names = [f"Reader {n}/../x@example.org" for n in range(8)] + ["A", "a", "spare"]
    accounts = tmp_path / "accounts.csv"
    accounts.write_text("account,pwd\n" + "".join(f"{name},x\n" for name in names))
    command = ("run", "--service", "kiosk", "--accounts", accounts, "--study", study)
    assert "environment or the keyring" in refusal(*command)
    accounts.write_text("account,desk\n" + "".join(f"{name},x\n" for name in names))
    assert printed(*command)["accounts_used"] == printed(*command)["accounts_used"] == 10
    assert len({path.name.lower() for path in (study / "profiles").iterdir()}) == 11


def test_the_table_gives_titles_and_raw_evidence(undisturbed, monkeypatch):
    monkeypatch.setenv("COLUMNS", "200")
    shown = succeeds("analyze", undisturbed, "--all").stdout
    assert "SANDBOX" in shown and "dearer" in shown
    first_line = shown.partition("“All about cots”:\n")[2].splitlines()[0]
    assert "on cots" in first_line and "in 10 of 10 accounts with it, 0 of 10 without" in first_line


def test_the_papers_algorithms_can_be_chosen(undisturbed):
    results = printed("analyze", undisturbed, "--algorithm", "set-intersection")
    assert results["algorithm"] == "set-intersection"
    assert results["findings"] != printed("analyze", undisturbed)["findings"]


def test_plan_writes_a_placement_and_keeps_one_that_is_there(inputs_file, tmp_path):
    command = (
        "plan",
        "--inputs",
        inputs_file("NA", "0132350882"),
        "--accounts",
        "8",
        "--out",
        tmp_path / "out",
    )
    for _ in range(2):
        succeeds(*command, "--seed", "3")
    assert "holds another placement" in refusal(*command, "--seed", "4")
    with (tmp_path / "out" / "placement.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    assert len({row["account"] for row in rows}) == 8
    assert sorted(row["input"] for row in rows) == [""] * 2 + ["0132350882"] * 4 + ["NA"] * 4


def test_plan_says_how_many_accounts_from_a_service_or_a_pilot(inputs_file, undisturbed):
    command = ("plan", "--inputs", inputs_file(*(f"in{n}" for n in range(50))))
    assumed, typical = printed(*command), printed(*command, "--service", "kiosk")
    assert typical["to_find"] < typical["to_confirm"] == typical["accounts"] < assumed["to_confirm"]
    assert (
        printed(*command, "--pilot", undisturbed)["coverage"] == printed("analyze", undisturbed)["coverage"]
    )


def test_parse_prints_the_contract_and_exits_0_for_any_state(tmp_path):
    page = tmp_path / "page.html"
    page.write_text('<h1 id=s>Subject</h1><li id=x data-price="1.199,00 €">Piano</li>', encoding="utf-16")
    reading = printed("parse", "--service", "kiosk", page)
    assert reading["subject"] == {"id": "s", "title": "Subject", "price": None, "currency": None}
    assert reading["outputs"] == [
        {"id": "x", "title": "Piano", "kind": "recommendation", "price": "1199.00", "currency": "EUR"}
    ]
    page.write_text("<p id=captcha><li id=x>")
    assert printed("parse", "--service", "kiosk", page) | {"note": ""} == {
        "state": "captcha",
        "note": "",
        "subject": None,
        "outputs": [],
    }


def test_a_folder_with_nothing_to_analyse_is_named(tmp_path):
    assert "neither a study nor placement.csv" in refusal("analyze", tmp_path)
    assert "is not a study" in refusal("status", tmp_path)


@pytest.mark.browser
def test_doctor_starts_the_browser():
    assert "starts under its driver" in succeeds("doctor").stdout


def test_doctor_names_a_missing_browser(monkeypatch):
    monkeypatch.setenv("XRAY_BROWSER", "/no/such/browser")
    done = xray("doctor")
    assert done.returncode == 1 and "PROBLEM XRAY_BROWSER is '/no/such/browser'" in done.stdout


def test_help_loads_no_heavy_library():
    code = (
        "import sys, xray_core.cli; print({'numpy', 'pandas', 'httpx', 'selenium', 'pluggy'} & "
        "{*sys.modules})"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"
