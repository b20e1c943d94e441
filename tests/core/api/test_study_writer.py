import json
import sqlite3
from collections import Counter
from contextlib import closing
from decimal import Decimal
from random import Random

import pandas as pd
import pytest

import xray_core
from xray_core import Item, Output, Price, XRayError
from xray_core.testing import xray

INPUTS = [Item("tent", "Tent"), Item("kayak", "Kayak")]
FACTORS = {"age": ["young", "old", "ancient"]}
SHOP = "https://larkspur.example/"


def make(folder, shown, *, people=40, rounds=6, inputs=INPUTS, factors=None, levels=lambda number: {}):
    """`shown(number, held, round)` gives a person's outputs, or None for a missed day."""
    plugin = xray_core.load_service("site")
    xray_core.new_study(folder, plugin, inputs, rounds=rounds, factors=factors, live=True, seed=3)
    with xray_core.write_study(folder) as study:
        drawn = [study.add_account(f"p{n:03}", levels=levels(n)) for n in range(people)]
        for _ in range(rounds):
            with study.add_round() as now:
                for number, schedule in enumerate(drawn):
                    held = {key for key, day in schedule.items() if day <= now}
                    if (outputs := shown(number, held, now)) is not None:
                        moment = now * 86_400 + number
                        study.add_page(f"p{number:03}", SHOP, outputs, time=moment, typed=number < 10)
    return folder


def everything_in(folder):
    return b"".join(path.read_bytes() for path in folder.rglob("*") if path.is_file())


def a_mixed_crowd(number, held, now):
    draw = Random(f"{number}/{now}")
    outputs = [Output("milk", "Milk, for Quillon" if number == 7 else "Milk", attributes={"brand": "Dairy"})]
    outputs += [Output("stove", "Stove")] * ("tent" in held and draw.random() < 0.9)
    outputs += [Output("slippers", "Slippers")] * (number % 2)
    outputs += [Output("soap", "Soap", attributes={"brand": "Rarebrand" if number < 4 else "Suds"})]
    outputs += [Output("insulin", "Insulin pen")] * (number < 4)
    return [Output("insulin")] if (number, now) == (0, 1) else outputs


@pytest.fixture(scope="module")
def crowd(tmp_path_factory):
    def levels(number):
        return {} if number >= 34 else {"age": "ancient" if number < 2 else FACTORS["age"][number % 2]}

    return make(tmp_path_factory.mktemp("crowd") / "study", a_mixed_crowd, factors=FACTORS, levels=levels)


def test_a_step_is_confirmed_and_a_factor_that_nobody_assigned_is_held_back(crowd):
    result = xray_core.read_study(crowd)
    findings = result.findings.set_index("output")
    assert findings.index[findings["confirmed"]].tolist() == ["stove"]
    assert findings.loc["stove", "proven"] == ["tent"]
    assert findings.loc["slippers", "held_back"]
    assert "nobody assigned age" in findings.loc["slippers", "note"]
    assert not result.effects.query("confirmed")["input"].str.startswith("age").any()
    caveats = " ".join(result.caveats)
    assert "The data of 60 of the 240 pages were typed" in caveats
    assert "That removed 1 output and 2 answers about themselves." in caveats


def test_nothing_that_fewer_than_five_saw_is_in_a_report_or_an_export(crowd, tmp_path):
    assert xray("export", crowd, "--out", tmp_path / "export").returncode == 0
    assert xray("report", crowd, "--out", tmp_path / "report.html").returncode == 0
    published = everything_in(tmp_path).lower()
    for rare in (b"insulin", b"quillon", b"rarebrand", b"ancient"):
        assert rare in everything_in(crowd).lower()
        assert rare not in published
    assert b"was assigned at random" not in published
    seen = pd.read_csv(tmp_path / "export/observations.csv")
    assert set(seen.query("output == 'milk'")["title"]) == {"Milk"}
    assert len(seen[["account", "round"]].drop_duplicates()) == 240
    own, exported = (xray_core.read_study(each).findings for each in (crowd, tmp_path / "export"))
    columns = ["output", "confirmed", "held_back", "p_value"]
    pd.testing.assert_frame_equal(own[columns], exported[columns])


@pytest.mark.parametrize("seed", range(6))
def test_every_combination_of_answers_that_is_shown_is_that_of_five_people(tmp_path, seed):
    factors, draw = {"age": ["a", "b", "c"], "place": ["x", "y"]}, Random(seed)

    def levels(number):
        return {name: draw.choice(each) for name, each in factors.items() if draw.random() < 0.9}

    def shown(number, held, now):
        return [Output("milk")]

    folder = make(tmp_path / "s", shown, people=45, rounds=1, inputs=[], factors=factors, levels=levels)
    said = xray_core.read_study(folder).placement.groupby("account")["input"].agg(frozenset)
    assert len(said) == 45
    assert len(Counter(said)) > 1
    assert min(Counter(said).values()) >= 5


def test_one_persons_odd_price_makes_no_difference_between_visitors(tmp_path):
    def shown(number, held, now):
        return [Output("kettle", kind="product", price=Price(Decimal(31 if number == 3 else 20), "USD"))]

    result = xray_core.read_study(make(tmp_path / "s", shown, people=12, rounds=1, inputs=[]))
    assert result.prices["follows"].tolist() == ["nothing"]
    assert "Prices may have differed more" in " ".join(result.caveats)


def test_a_word_that_few_were_told_is_masked_and_goes_with_its_reader(tmp_path):
    def shown(number, held, now):
        return [
            Output("answer", question="Where?", text=f"Go north, {'Quillon' if number == 2 else 'friend'}.")
        ]

    folder = make(tmp_path / "s", shown, people=8, rounds=2)
    assert set(xray_core.read_study(folder).observations["text"]) == {"Go north, friend.", "Go north, …."}
    with xray_core.write_study(folder) as study:
        study.delete_accounts(["p002"])
    assert b"Quillon" not in everything_in(folder)


def test_nothing_is_shown_of_four_people(tmp_path):
    with pytest.raises(XRayError, match="Only 4 volunteers"):
        xray_core.read_study(make(tmp_path / "s", a_mixed_crowd, people=4))


def test_a_deleted_account_leaves_the_files_even_if_a_reader_delays_that(tmp_path):
    def shown(number, held, now):
        own = Output("only-mine", "Mine alone", price=Price(Decimal("987.65"), "USD"))
        return a_mixed_crowd(number, held, now) + [own] * (number == 7)

    folder, traces = make(tmp_path / "s", shown), (b"p007", b"only-mine", b"Quillon", b"987.65")
    (folder / "report.html").write_text("Quillon")
    assert all(trace in everything_in(folder) for trace in traces)
    with xray_core.write_study(folder) as study:
        with closing(sqlite3.connect(folder / "study.sqlite", isolation_level=None)) as reader:
            reader.executescript("BEGIN; SELECT count(*) FROM accounts;")
            assert not study.delete_accounts(["p007"])
        assert study.delete_accounts([])
        assert not [trace for trace in traces if trace in everything_in(folder)]
    result = xray_core.read_study(folder)
    assert len(result.accounts) == 39
    assert result.findings.query("confirmed")["output"].tolist() == ["stove"]


def test_rounds_are_drawn_evenly_among_those_to_come_and_a_failed_round_leaves_nothing(tmp_path):
    xray_core.new_study(tmp_path, xray_core.load_service("site"), INPUTS, rounds=4, seed=1)
    with xray_core.write_study(tmp_path) as study:
        with pytest.raises(XRayError, match="Add the account nobody first"), study.add_round():
            study.add_page("nobody", SHOP, [], time=0)
        assert study.rounds == 0
        with study.add_round():
            pass
        drawn = Counter(tuple(study.add_account(f"p{n}").values()) for n in range(450))
    assert set(drawn) == {(a, b) for a in (2, 3, 4) for b in (2, 3, 4)}
    assert 30 < min(drawn.values()) <= max(drawn.values()) < 75


def test_commands_for_test_accounts_leave_it_alone(crowd):
    before = (crowd / "study.sqlite").read_bytes()
    for command in (("reparse", crowd), ("verify", crowd), ("run", "--study", crowd, "--live", "--yes")):
        done = xray(*command)
        assert done.returncode == 1
        assert "is a study of volunteers" in done.stderr
    assert (crowd / "study.sqlite").read_bytes() == before
    assert json.loads(xray("status", crowd, "--json").stdout)["accounts"] == 40


def test_what_people_said_of_themselves_is_not_published_and_buys_no_power(crowd, tmp_path):
    made = xray_core.publish(crowd, tmp_path / "out")
    assert xray_core.verify(made.folder)
    everything = everything_in(made.folder)
    assert not [word for word in (b"age=", b"young", b"p007", b"nsulin", b"Quillon") if word in everything]
    assert pd.read_csv(made.folder / "observations.csv")["time"].str.endswith(":00:00Z").all()
    own, published = (
        xray_core.read_study(each).findings.set_index("output") for each in (crowd, made.folder)
    )
    assert published.loc["stove", "q_value"] == pytest.approx(own.loc["stove", "q_value"], rel=1e-6, abs=0)
