import csv
import io
from datetime import datetime

import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from xray_core.errors import XRayError
from xray_core.files.data.from_files import holds_tables, read_tables

PLACEMENT = "account,input,block\n007,tent,1\n007,NA,\nb,,2\n"
HEADER = ["account", "output", "context", "count", "value", "time"]
ROWS = [
    ["007", "0132350882", "tent", "2", "1234.5", "2024-03-14 10:00:05"],
    ["007", 'Café "noir", 1 kg', "NA", "", "$5.25", "2024-03-02 00:00:00"],
    ["b", "", "", "1200", "", ""],
]
EXPECTED = [
    ["007", "0132350882", "tent", 2, "1234.5", datetime(2024, 3, 14, 10, 0, 5)],
    ["007", 'Café "noir", 1 kg', "NA", 1, "$5.25", datetime(2024, 3, 2)],
    ["b", "", "", 1200, "", pd.NaT],
]


def as_text(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue()


def read_folder(folder):
    shaped = read_tables(folder)
    return shaped.placement, shaped.observations


def read(folder, observations, placement=PLACEMENT, encoding="utf-8"):
    (folder / "placement.csv").write_bytes(placement.encode(encoding))
    (folder / "observations.csv").write_bytes(observations.encode(encoding))
    return read_folder(folder)


def test_clean_files(tmp_path):
    assert not holds_tables(tmp_path)
    placement, observations = read(tmp_path, as_text([HEADER, *ROWS]))
    assert holds_tables(tmp_path)
    assert placement.to_numpy().tolist() == [["007", "tent", "1"], ["007", "NA", "1"], ["b", "", "2"]]
    assert observations.to_numpy().tolist() == EXPECTED
    assert list(map(str, observations.dtypes)) == ["category"] * 3 + ["int64", "category", "datetime64[us]"]
    assert observations["account"].cat.categories.tolist() == ["007", "b"]


def test_optional_columns(tmp_path):
    placement, observations = read(
        tmp_path, "account,output,round,currency,x,x\nb,ad,0,eur,,\n", "account,input\nb,\n"
    )
    assert list(placement) == ["account", "input"]
    assert observations.to_dict("records") == [
        {"account": "b", "output": "ad", "round": 0, "currency": "EUR"}
    ]


@settings(derandomize=True, database=None, deadline=None, max_examples=60)
@given(
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    separator=st.sampled_from(",;\t|"),
    end=st.sampled_from(["\n", "\r\n", "\r"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    order=st.permutations(range(6)),
    above=st.sampled_from([[], [["Account report, 2024"], []], [["Account", "all"], ["Pages", "3"]]]),
    between=st.sampled_from([[], [[]], [["  "]], [[""] * 9], "header"]),
    padding=st.integers(0, 2),
    case=st.sampled_from([str.lower, str.upper, " {} ".format]),
)
def test_saved_forms(
    tmp_path_factory, encoding, separator, end, quoting, order, above, between, padding, case
):
    header, first, *rest = (
        [row[at] for at in order] + [""] * padding for row in [list(map(case, HEADER)), *ROWS]
    )
    rows = [*above, header, first, *([header] if between == "header" else between), *rest]
    text = as_text(rows, delimiter=separator, lineterminator=end, quoting=quoting)
    assert read(tmp_path_factory.mktemp("form"), text, encoding=encoding)[1].to_numpy().tolist() == EXPECTED


def test_workbook_and_other_names(tmp_path):
    book = openpyxl.Workbook()
    for row in [["Report"], [], HEADER, [*EXPECTED[0][:4], 1234.5, EXPECTED[0][5]], EXPECTED[1], ROWS[2]]:
        book.active.append(row)
    book.save(tmp_path / "Observations.XLSX")
    with pytest.raises(XRayError, match=r"has no placement\.csv"):
        read_folder(tmp_path)
    (tmp_path / "PLACEMENT.tsv").write_text(PLACEMENT.replace(",", "\t"))
    assert read_folder(tmp_path)[1].to_numpy().tolist() == EXPECTED
    (tmp_path / "observations.csv").touch()
    with pytest.raises(XRayError, match="Keep only one"):
        read_folder(tmp_path)


def test_long_cells_stay_whole(tmp_path):
    outputs = ["é" * (size // 2) + end for size in range(0, 200, 7) for end in ("a", "b", "a")]
    observations = read(tmp_path, as_text([["account", "output"], *(["b", name] for name in outputs)]))[1]
    assert observations["output"].tolist() == outputs


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("account,output\n\n", "no rows"),
        ("1,2\n", "has no header"),
        ("b,ad\n", "line 1: there is no column 'account'. Its columns are 'b', 'ad'"),
        ("account;ad\nb;x\n", "line 1: there is no column 'output'"),
        ('Title\n\naccount,output\nb,"two\nlines"\n\nc,ad\n', "line 7: account 'c' is not in placement.csv"),
        ("account,output\n7,ad\n", "line 2: .*is it '007'"),
        ("account,output\nb,ad\n,ad\n", "line 3: the account is empty"),
        ("account,output\nb,#NAME?\n", "line 2: a spreadsheet has turned an id"),
        ("account,output,value\nb,ad,12,5\n", "line 2: the row has 4 cells"),
        ('account,output\nb,"ad\nb,x\nb,"y"\n', "line 2: a double quote is not closed"),
        pytest.param("account,output\nb," + "x" * 140_000, "line 2: .*over 131,072 characters", id="long"),
    ],
)
def test_observations_that_are_refused(tmp_path, text, message):
    with pytest.raises(XRayError, match=rf"observations\.csv.*{message}"):
        read(tmp_path, text)


@pytest.mark.parametrize(
    ("row", "message"),
    [("b,stove,3", "account 'b' is in block '3' here, but in '2'"), ("Total,,3", "totals")],
)
def test_placements_that_are_refused(tmp_path, row, message):
    with pytest.raises(XRayError, match=rf"placement\.csv, line 5: .*{message}"):
        read(tmp_path, "account,output\nb,ad\n", PLACEMENT + row)
