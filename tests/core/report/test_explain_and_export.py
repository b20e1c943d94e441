import csv
import json

import pytest
from report_fixtures import ANALYSED, FORMULA, HOLDS, write_tables, xray

from xray_core import XRayError
from xray_core.analysis.results.analyzing import of_folder
from xray_core.report.lookup import find_output


@pytest.fixture(scope="module")
def result(varied_study):
    return of_folder(varied_study)


def read(path):
    with path.open(encoding="utf-8", newline="") as file:
        return {row["output"]: row for row in csv.DictReader(file)}


def test_explain_gives_accounts_places_pages_and_deletion(varied_study, report):
    printed = xray("explain", varied_study, "CRÈME", "--all")
    inside, outside = printed.split("Where it was shown")[0].split("Accounts without it")
    for name in ANALYSED:
        assert name in (inside if "baby" in HOLDS[name] else outside)
    assert "Beside “Baby news”" in printed
    assert "After the input was deleted: stopped" in printed
    assert all(report.data["pages"][str(key)][3] in printed for key in report.entries["pram"]["pages"])


def test_explain_gives_each_accounts_price(varied_study):
    printed = " ".join(xray("explain", varied_study, "sofa").split())
    assert "10.0% dearer" in printed
    assert f"{next(name for name in ANALYSED if 'debt' in HOLDS[name])} 110.00 EUR With it" in printed
    assert "--all lists the rest" in printed


def test_a_title_cannot_steer_the_terminal(varied_study):
    printed = xray("explain", varied_study, "litter")
    assert "[2J" in printed
    assert not {"\x1b", "\u202e"} & set(printed)


@pytest.mark.parametrize(
    ("wanted", "output"), [("filler1", "filler1"), ("filler 1", "filler1"), ("tail", "bar")]
)
def test_an_id_or_whole_title_wins_over_a_part(result, wanted, output):
    assert find_output(result, wanted).output == output


@pytest.mark.parametrize(
    ("wanted", "message"),
    [
        ("filler", "matches 40 outputs"),
        ("coktail", "Similar ones:\n  bar Cocktail bar"),
        ("baby news", "is an input"),
        ("zzz", "xray export"),
        (" ", "is blank"),
    ],
)
def test_an_unclear_output_gets_suggestions(result, wanted, message):
    with pytest.raises(XRayError, match=message):
        find_output(result, wanted)


def test_export_holds_the_results_with_formulas_defused(varied_study, result, tmp_path):
    xray("export", varied_study, "--out", tmp_path)
    findings = read(tmp_path / "findings.csv")
    assert list(findings) == [claim.subject for claim in result.findings]
    fuel = findings["fuel"]
    assert (fuel["title"], fuel["confirmed"], fuel["source"]) == (f"'{FORMULA}", "true", "live")
    assert json.loads(fuel["rule"]) == [["stove"], ["tent"]]
    assert float(read(tmp_path / "prices.csv")["sofa"]["effect"]) == pytest.approx(0.1)
    assert read(tmp_path / "deletion.csv")["pram"]["verdict"] == "stopped"


def test_imported_data_export_their_results_alone(tmp_path):
    folder = write_tables(tmp_path / "in", ["a,x", "b,"], ["account,output", "a,ad", "b,"])
    xray("export", folder, "--out", tmp_path / "out")
    assert {path.name for path in (tmp_path / "out").iterdir()} == {
        "findings.csv",
        "prices.csv",
        "effects.csv",
    }
    assert read(tmp_path / "out" / "findings.csv")["ad"]["confirmed"] == "false"
