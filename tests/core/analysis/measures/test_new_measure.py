"""The measure that CONTRIBUTING.md adds, and a guard, reach every form of the result."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from xray_core import plan, read_study
from xray_core.analysis.checks import guards
from xray_core.analysis.measures.registry import EFFECTS
from xray_core.analysis.note import Note
from xray_core.cli import app

GUIDE = (Path(__file__).parents[4] / "CONTRIBUTING.md").read_text(encoding="utf-8")
SENTENCES = {
    False: "For accounts with “tent”, the count of different outputs was 10.00, against 30.00 for the "
    "others.",
    True: "After accounts got “tent”, the count of different outputs was 10.00, against 30.00 in the "
    "same rounds for accounts that had not yet done so.",
}


def printed(*arguments):
    return " ".join(CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False).stdout.split())


def narrowing_feed(folder, stepped):
    """A visit shows 30 outputs of 5,000, or 10 once the account has the tent."""
    rng, rounds = np.random.default_rng(1), 8 if stepped else 1
    placement = plan(
        ["tent", "stove", "lamp"], 20, seed=1, **({"stepped": True, "rounds": 8} if stepped else {})
    )
    tent = placement[placement["input"] == "tent"]
    since = dict(zip(tent["account"], tent["from_round"] if stepped else [1] * len(tent), strict=True))
    rows = [
        (account, turn, f"o{output}")
        for account in placement["account"].unique()
        for turn in range(1, rounds + 1)
        for output in rng.choice(5000, 10 if since.get(account, 99) <= turn else 30, replace=False)
    ]
    folder.mkdir()
    placement.to_csv(folder / "placement.csv", index=False)
    pd.DataFrame(rows, columns=["account", "round", "output"]).to_csv(
        folder / "observations.csv", index=False
    )
    return folder


@pytest.mark.parametrize("stepped", [False, True])
def test_the_example_measure_appears_everywhere(stepped, tmp_path, monkeypatch):
    module = {}
    exec(re.search(r"```python\n(# xray_core/analysis/measures/.*?)```", GUIDE, re.DOTALL)[1], module)
    monkeypatch.setitem(EFFECTS, "variety", module["Variety"]())
    data, sentence = narrowing_feed(tmp_path / "data", stepped), SENTENCES[stepped]

    effects = json.loads(printed("analyze", data, "--json"))["effects"]
    (row,) = [row for row in effects if row["measure"] == "variety" and row["confirmed"]]
    assert (row["input"], row["with"], row["without"]) == ("tent", pytest.approx(10), pytest.approx(30))
    assert sentence in printed("analyze", data)
    assert sentence in read_study(data)._repr_html_()
    printed("export", data, "--out", tmp_path / "export")
    assert pd.read_csv(tmp_path / "export/effects.csv").query("measure == 'variety'")["confirmed"].sum() == 1
    printed("report", data, "--plots", tmp_path / "plots")
    report = (data / "report.html").read_text(encoding="utf-8")
    assert sentence in report
    assert "the count of different outputs varied with" in report
    assert (tmp_path / "plots/variety.svg").is_file()


def test_a_guard_is_one_function_and_only_its_text_is_published(tmp_path, monkeypatch):
    monkeypatch.setattr(guards, "GUARDS", guards.GUARDS[:])

    @guards.guard
    def few_accounts(look):
        yield Note("few", f"Only {len(look.tables.accounts)} took part.", detail="See /home/me/log.")

    data = narrowing_feed(tmp_path / "data", False)
    assert "Only 20 took part. See /home/me/log." in read_study(data).notes
    printed("report", data)
    report = (data / "report.html").read_text(encoding="utf-8")
    assert "Only 20 took part." in report
    assert "/home/me" not in report
