"""One table with a person's own names, in every form that they may have it."""

import json
import shlex

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from run_support import refusal, succeeds

import xray_core
from xray_core.analysis.data.column_choices import Questions
from xray_core.analysis.data.design_file import DesignRecord, write_record
from xray_core.analysis.data.intake import about_unused, from_files, from_frames
from xray_core.analysis.results.analyzing import of_folder
from xray_core.errors import XRayError

TABLE = pd.DataFrame(
    {
        "Bot": ["007", "007", "b", "b", "c", "d"],
        "Country": ["Chile", None, "Côte d'Ivoire", "Côte d'Ivoire", "Chile", "Côte d'Ivoire"],
        "Day": pd.to_datetime(["2024-03-14", "2024-02-28"] * 3),
        "Video  ID": ["v1", "v2", "v1", "v3", "v2", "v3"],
        "rank": [0, 1, None, 3, 0, 0],
        "label": [1, None, -1, 1, 1, -1],
        "score": [-0.125, 999, 1.299, None, 0, 2e-7],
        "channel": ["x", "y", "x", None, "y", None],
        "cluster": [1, 1, 1, None, None, None],
    }
)
NAMES = {"account": "bot", "output": "Video ID", "round": "day"}
ASKED = Questions(NAMES, ["country"], ["Label"], ["score"])
SAVERS = {
    "data.csv": lambda path: TABLE.to_csv(path),
    "data.tsv": lambda path: TABLE.to_csv(path, sep="\t", index=False, encoding="utf-16"),
    "german.csv": lambda path: TABLE.to_csv(path, sep=";", decimal=",", date_format="%d.%m.%Y", index=False),
    "data.xlsx": lambda path: TABLE.to_excel(path, index=False, startrow=2),
    "data.jsonl": lambda path: TABLE.to_json(path, orient="records", lines=True, date_format="iso"),
    "data.parquet": lambda path: TABLE.set_index("Bot").to_parquet(path),
}


def read(folder, text, name="data.csv", **asked):
    (folder / name).write_text(text, encoding="utf-8")
    return from_files(folder / name, Questions(**{"factors": ["group"], **asked}))


def one_column(folder, name, cells, separator=",", **asked):
    rows = [["account", "group", "output", name], *(["a", "x", "ad", f'"{cell}"'] for cell in cells)]
    return read(folder, "\n".join(map(separator.join, rows)), **asked)


def pairs(dataset):
    return sorted(dataset.placement[["account", "input"]].itertuples(index=False, name=None))


@pytest.mark.parametrize("name", [*SAVERS, "frame"])
def test_every_form_reads_alike(tmp_path, name):
    if name == "frame":
        dataset = from_frames(None, TABLE, ASKED)
    else:
        SAVERS[name](tmp_path / name)
        dataset = from_files(tmp_path / name, ASKED)
    seen = dataset.observations
    chile, ivory = "country=Chile", "country=Côte d'Ivoire"
    assert pairs(dataset) == [("007", chile), ("b", ivory), ("c", chile), ("d", ivory)]
    assert pd.factorize(dataset.placement["cluster"])[0].tolist() == [0, 0, 1, 2]
    assert seen["output"].tolist() == TABLE["Video  ID"].tolist()
    assert seen["round"].tolist() == [2, 1] * 3
    np.testing.assert_array_equal(seen["rank"], [1, 2, np.nan, 4, 1, 1])
    np.testing.assert_array_equal(seen["score"], TABLE["score"])
    assert seen["label"].tolist() == ["1", "", "-1", "1", "1", "-1"]
    assert seen["channel"].tolist() == ["x", "y", "x", "", "y", ""]
    assert (dataset.by, dataset.means, dataset.unused) == (["label", "channel"], ["score"], {})
    assert all(seen[name].dtype == "category" for name in dataset.by)
    assert "ranks start at 0" in " ".join(map(str, dataset.record.notes))


def test_the_command_that_is_printed_works(tmp_path):
    path = tmp_path / "my data.csv"
    TABLE.to_csv(path, index=False)
    message = refusal("analyze", path)
    assert "Its columns are 'bot', 'country', 'day', 'video id', 'rank'" in message
    _, _, *words = shlex.split(message.splitlines()[-1])
    result = json.loads(succeeds("analyze", *words, "--json").stdout)
    assert [each["id"] for each in result["inputs"]] == ["country=Chile", "country=Côte d'Ivoire"]
    assert "'label' (--by label), 'score' (--mean score)" in " ".join(result["notes"])
    succeeds("report", *words)
    assert (tmp_path / "my data-report.html").is_file()
    succeeds("export", *words, "--out", tmp_path / "out")
    assert "v3" in (tmp_path / "out/findings.csv").read_text()
    assert "v2" in succeeds("explain", *words, "v2").stdout


def test_python_takes_the_same_questions(tmp_path):
    TABLE.to_csv(tmp_path / "data.csv")
    asked = {"columns": NAMES, "factors": "country", "by": ["label"]}
    before = TABLE.copy()
    ours, theirs = xray_core.analyze(TABLE, **asked), xray_core.read_study(tmp_path / "data.csv", **asked)
    assert sorted(ours.findings["output"]) == sorted(theirs.findings["output"]) == ["v1", "v2", "v3"]
    assert "'score' (means=['score'])" in " ".join(ours.notes)
    pd.testing.assert_frame_equal(TABLE, before)
    with pytest.raises(XRayError, match=r"analyze\(table, columns=\{'account': 'bot'.*factors=\['country'\]"):
        xray_core.analyze(TABLE)


def test_frames_with_odd_columns_that_nobody_asked_for():
    placed = pd.DataFrame({"account": ["a", "b"], "input": ["tent", ""]}, index=[7, 7])
    seen = placed.rename(columns={"input": "output"}).assign(shelf=[["x"], []], rank=["top", 2])
    seen[0] = [{}, None]
    dataset = from_frames(placed, seen, Questions())
    assert (dataset.by, list(dataset.unused)) == ([], ["shelf", "0"])
    assert "rank" not in dataset.observations


def test_factors_from_either_table_join_the_inputs(tmp_path):
    (tmp_path / "placement.csv").write_text(
        "account,input,block,age,os\na,tent,1,old,x\na,cat,,,\nb,,2,young,y\n"
    )
    (tmp_path / "observations.jsonl").write_text(
        '{"bot": "a", "ad": {"id": 12345678901234567891}, "brand": "Acme"}\n\n{"bot": "b"}\n'
    )
    dataset = from_files(tmp_path, Questions({"account": "bot", "output": "ad.id"}, ["age", "brand"]))
    assert [held for held in pairs(dataset) if held[1]] == [
        *[("a", "age=old"), ("a", "brand=Acme"), ("a", "cat"), ("a", "tent"), ("b", "age=young")]
    ]
    assert set(zip(dataset.placement["account"], dataset.placement["block"], strict=True)) == {
        ("a", "1"),
        ("b", "2"),
    }
    assert dataset.observations["output"].tolist() == ["12345678901234567891", ""]
    assert dataset.by == []  # the brand is the treatment here, and no outcome
    assert next(about_unused(dataset)).text.endswith("'os' (--factor os).")
    assert "The brand is empty for 1 of 2 accounts" in dataset.record.notes[0].text


def test_an_account_made_of_several_columns_needs_no_output_for_a_mean(tmp_path):
    text = "city,group,value\nOslo,x,-1\nOslo,y,2\nOslo,x,NA\nRome+x,,4\n"
    asked = Questions({"account": "city+group"}, ["group"], means=["value"])
    (tmp_path / "data.csv").write_text(text)
    frame = pd.read_csv(tmp_path / "data.csv")
    for dataset in (from_files(tmp_path / "data.csv", asked), from_frames(None, frame, asked)):
        assert pairs(dataset) == [("'Rome+x'+", ""), ("Oslo+x", "group=x"), ("Oslo+y", "group=y")]
        assert "value" not in dataset.observations  # or the scores would be tested as prices
        np.testing.assert_array_equal(dataset.observations[dataset.means[0]], [-1, 2, np.nan, 4])
        assert not dataset.unused
    assert len(of_folder(tmp_path / "data.csv", questions=asked).accounts) == 3


def test_the_design_record_names_further_attributes(tmp_path):
    placement = pd.DataFrame({"account": ["a"], "input": ["tent"]})
    placement.to_csv(tmp_path / "placement.csv", index=False)
    (tmp_path / "observations.csv").write_text("account,output,seller,colour\na,ad,Acme,red\n")
    write_record(tmp_path, DesignRecord(attributes=["Seller", "absent"]), placement)
    dataset = from_files(tmp_path, Questions())
    assert (dataset.by, list(dataset.unused)) == (["seller"], ["colour"])


def test_a_study_takes_questions_too(undisturbed_small, tmp_path):
    output = of_folder(undisturbed_small).findings[0].subject
    pd.DataFrame({"output": [output], "topic": ["mine"]}).to_csv(tmp_path / "labels.csv")
    asked = Questions(by=["kind"], labels=tmp_path / "labels.csv")
    dataset = of_folder(undisturbed_small, questions=asked).dataset
    seen = dataset.observations
    assert {"kind (text)", "topic"} <= set(dataset.by)
    assert (seen["topic"] == "mine").equals(seen["output"] == output)
    for wrong, message in [
        (Questions(by=["x"]), "has no column 'x'"),
        (Questions(factors=["x"]), "xray export"),
    ]:
        with pytest.raises(XRayError, match=message):
            of_folder(undisturbed_small, questions=wrong)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["3", "0", "10"], [3, 0, 10]),
        (["week 10", "Week 2", "week 02"], [2, 1, 1]),
        (["2025-W01", "2024-W52"], [2, 1]),
        (["13/02/2024", "01/03/2024", "2 Jan 2024"], [2, 3, 1]),
        (["0.5", "-1", "1710430200"], [2, 1, 3]),
    ],
)
def test_rounds_are_numbered_in_order(tmp_path, cells, expected):
    assert one_column(tmp_path, "round", cells).observations["round"].tolist() == expected


@pytest.mark.parametrize(
    ("separator", "cells", "expected"),
    [
        (",", ["−1.5", "1,200", "n/a", "+3"], [-1.5, 1200, np.nan, 3]),
        (";", ["-0,125", "1.200", "1,5e-3"], [-0.125, 1200, 0.0015]),
        (",", ["-$1.50", "$2", "$-3"], [-1.5, 2, -3]),
        (";", ["12,5 %", "3%"], [12.5, 3]),
    ],
)
def test_means_as_they_are_spelt(tmp_path, separator, cells, expected):
    seen = one_column(tmp_path, "bid", cells, separator, means=["bid"]).observations
    np.testing.assert_array_equal(seen["bid"], expected)


@settings(derandomize=True, database=None, deadline=None, max_examples=40)
@given(st.lists(st.floats(-1e12, 1e12), min_size=1, max_size=5), st.sampled_from([",.", ";,"]))
def test_numbers_survive_being_saved(tmp_path_factory, numbers, marks):
    cells = [repr(number).replace(".", marks[1]) for number in [0.5, *numbers] if not 0 < abs(number) < 1e-99]
    seen = one_column(tmp_path_factory.getbasetemp(), "x", cells, marks[0], means=["x"]).observations
    np.testing.assert_allclose(seen["x"], [float(cell.replace(",", ".")) for cell in cells], rtol=1e-11)


@pytest.mark.parametrize(
    ("name", "cells"), [("rank", ["1", "top"]), ("rank", ["1", "-1"]), ("cluster", "pq")]
)
def test_a_column_with_our_name_by_chance_stops_nothing(tmp_path, name, cells):
    dataset = one_column(tmp_path, name, cells)
    assert name not in (*dataset.observations, *dataset.placement)
    assert f"The column {name!r} was not used" in dataset.record.notes[0].text
    with pytest.raises(XRayError, match="line 3"):
        one_column(tmp_path, name, cells, columns={name: name})


@pytest.mark.parametrize(
    ("name", "cells", "asked", "message"),
    [
        (
            "city",
            ["Oslo", "Rome"],
            {"factors": ["city"]},
            "line 3: .*'Rome' here, but 'Oslo' above. A factor",
        ),
        ("round", ["dusk", "dawn"], {}, "line 2: .*cannot tell the rounds' order"),
        ("round", ["01/02/2024", "02/01/2024"], {}, "day or the month first"),
        ("bid", ["1", "high"], {"means": ["bid"]}, "line 3: the bid is 'high'"),
        ("bid", ["1", "inf"], {"means": ["bid"]}, "line 3: the bid is 'inf'"),
        ("bid", ["$1", "€1"], {"means": ["bid"]}, "line 3: .*Use one unit"),
        ("label", ["1"], {"by": ["lable"]}, r"(?s)no column 'lable'.*--factor group --by label$"),
        ("bot", ["1"], {"columns": {"bot": "account"}}, "Did you mean --column account=bot"),
        ("x", ["1"], {"by": ["x"], "means": ["x"]}, "more than one of"),
        ("x", ["1"], {"factors": []}, "nothing says how the accounts were treated"),
    ],
)
def test_questions_that_do_not_fit(tmp_path, name, cells, asked, message):
    with pytest.raises(XRayError, match=message):
        one_column(tmp_path, name, cells, **asked)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.jsonl", '{"account": "a"}\n{"account": ', "line 2: this is not a whole JSON object"),
        ("a.jsonl", "\n", "is empty"),
        ("a.jsonl", '{"account": "a", "group": 1, "output": [1]}', "'output' holds lists"),
        (
            "a.jsonl",
            '{"account": "a", "group": 1, "output": 1}\n\n{"group": 1}',
            "line 3: the account is empty",
        ),
        ("a.parquet", "account,output\n", "is damaged, or is not a Parquet file"),
    ],
)
def test_typed_files_that_are_refused(tmp_path, name, text, message):
    with pytest.raises(XRayError, match=message):
        read(tmp_path, text, name)
