import io

import pytest
from run_support import printed, query
from selectolax.lexbor import LexborHTMLParser

import xray_core
from xray_core import Item, XRayError


def test_a_study_reads_as_the_command_prints_it(undisturbed):
    analysis, document = xray_core.read_study(undisturbed), printed("analyze", undisturbed)
    for table in ("findings", "prices"):
        columns = ["output", "title", "rule", "rule_text", "confirmed", "q_value"]
        expected = [{name: row[name] for name in columns} for row in document[table]]
        assert getattr(analysis, table)[columns].to_dict("records") == expected
    assert analysis.study == undisturbed
    assert "sandbox" in analysis.caveats[0]
    assert sorted(analysis.placement["account"].unique()) == analysis.accounts


def test_a_studys_frames_give_its_findings_again(undisturbed):
    study = xray_core.read_study(undisturbed)
    again = xray_core.analyze(study.placement, study.observations, seed=1)
    for table in ("findings", "prices"):
        first, second = (set(getattr(each, table).query("confirmed")["output"]) for each in (study, again))
        assert first and first == second


def test_a_run_takes_lists_and_resumes(study):
    asked = {"inputs": ["Tents", "loans"], "accounts": [f"p{n}" for n in range(16)], "seed": 3}
    first = xray_core.run("kiosk", study=study, rounds=1, sandbox={"forgets": False}, **asked)
    assert set(first.placement["input"]) - {""} == {"tents", "loans"}
    assert "Offer 0 on tents" in first.findings["title"].tolist()
    longer = xray_core.run("kiosk", study=str(study), rounds=2, **asked)
    assert sorted(longer.observations["round"].unique()) == [1, 2]
    with pytest.raises(XRayError, match="its inputs are not those listed"):
        xray_core.run(study=study, inputs=[Item("cots")])


def test_a_prepared_study_has_no_visit_until_it_is_run(study, capsys):
    assert xray_core.run("kiosk", study=study, accounts=10, rounds=1, matching=0, prepare=True) is None
    assert "The study is ready" in capsys.readouterr().err
    assert query(study, "SELECT count(*) FROM actions") == [(0,)]
    assert len(xray_core.run(study=study, matching=False).accounts) == 10


def test_a_recipe_names_the_service(study, tmp_path):
    with pytest.raises(XRayError, match=r"missing\.toml"):
        xray_core.run(recipe=tmp_path / "missing.toml", study=study)


def test_it_shows_as_a_table_in_which_a_sites_text_stays_text():
    placement = xray_core.plan(["tent"], 20)
    seen = placement.assign(output=placement["input"].map({"tent": "<b>Stove</b>", "": ""}))
    analysis = xray_core.analyze(placement, seen[["account", "output"]])
    cells = [cell.text() for cell in LexborHTMLParser(analysis._repr_html_()).css("td")]
    assert cells[:3] == [
        "<b>Stove</b>",
        "Shown more to accounts with “tent”",
        "in 10 of 10 accounts with it, 0 of 10 without",
    ]
    assert "<b>Stove</b>" in repr(analysis)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"live": "no"}, "live must be True or False"),
        ({"prepare": "no"}, "prepare must be True or False"),
        ({"every": "10"}, "^every is '10'"),
        ({"latest": 0}, "latest inputs must be a number from 1, not 0"),
        ({"workers": None}, "number of workers must be a number from 1 to 256"),
        ({"recipe": "a.toml", "options": {"recipe": "b.toml"}}, "say the same"),
        ({"rounds": 0}, "from 1 to 10,000"),
        ({"seed": 1.5}, "whole number"),
        ({"accounts": 0}, "Give a number from 2"),
        ({"accounts": ["a", "a"]}, "repeats 'a'"),
        ({"inputs": []}, "empty"),
        ({"inputs": ["tents", "two words"]}, "entry 2: 'two words' is not one word"),
        ({"options": ["shelf=low"]}, "must be a dict"),
        ({"algorithm": "magic"}, "no algorithm 'magic'"),
        ({"live": True, "inputs": ["tents"], "browser": False}, "Nothing was started"),
    ],
)
def test_a_bad_argument_is_refused_before_a_study_is_made(study, monkeypatch, arguments, message):
    monkeypatch.setattr("sys.stdin", io.StringIO())
    with pytest.raises(XRayError, match=message):
        xray_core.run("kiosk", study=study, **arguments)
    assert not study.exists()
