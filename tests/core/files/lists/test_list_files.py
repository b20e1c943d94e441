import subprocess
import sys

import openpyxl
import pytest

from xray_core.errors import XRayError
from xray_core.files.lists.list_reader import Row, read_list


def read(tmp_path, name, text):
    (tmp_path / name).write_text(text, encoding="utf-8")
    return read_list(tmp_path / name, "input", ["asin", "url"])


def workbook(tmp_path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "inputs.xlsx")
    return tmp_path / "inputs.xlsx"


@pytest.mark.parametrize(
    ("name", "text", "entries"),
    [
        ("a.txt", "NA\n\n 0132350882 \nNA", ["NA", "0132350882", "NA"]),
        ("a.txt", "Paris,France\nRome,Italy\n", ["Paris,France", "Rome,Italy"]),
        ("a.csv", "Paris, France\nRome, Italy\n", ["Paris, France", "Rome, Italy"]),
        ("a.txt", "https://a.test/?id=1,2;url\nb|c\n", None),
        ("a.txt", 'tent\n"exact phrase"\n27" screen\n', None),
        ("a.txt", "a, b\npassport, id, visa\nc, d\n", None),
        ("a.txt", "```\n# My list\n#vanlife\n```\n", ["#vanlife"]),
        ("a.csv", '"a, ""b""";;\n;;\ntent;;\n', ['a, "b"', "tent"]),
        ("a.csv", "Input\ntent, large\ninput\n", ["tent, large", "input"]),
        ("a.csv", "My list\ninput\ntent\n", ["tent"]),
        ("a.csv", "My list\nMarch\n\nASIN\nB01\n", ["B01"]),
        ("a.csv", "url,asin,id\nu,a,i\n", ["i"]),
        ("a.csv", 'asin,n\n="0132350882",1\nasin,n\ncafe\u0301\xa0noir,2\n', ["0132350882", "café noir"]),
    ],
)
def test_entries(tmp_path, name, text, entries):
    assert [row.cells["input"] for row in read(tmp_path, name, text)] == (entries or text.splitlines())


def test_a_table_keeps_its_columns_and_lines(tmp_path):
    text = 'sep=;\n"Spring list\n\n ASIN ;Body;\nB01;"two\nlines";\n;;\nB02\n'
    assert read(tmp_path, "a.csv", text) == [
        Row(5, {"asin": "B01", "body": "two\nlines", "input": "B01"}),
        Row(8, {"asin": "B02", "body": "", "input": "B02"}),
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("input,title\n\n", "is empty"),
        ("product,price\nB01,5\n", "line 1: .*no column is named 'input' or 'id' or 'asin'"),
        ("tent\nstove\nid\nkayak\n", "line 3: 'id' could be a header or an entry"),
        ("input,title\nB01,a\n,b\n", "line 3: the 'input' cell is empty"),
        ("input,title\nB01,a, b\n", "line 2: the row has 3 cells"),
        ('input,title\nB01,"a\nB02,"b"\n', "line 2: a double quote is not closed"),
        ("input,title,Title\nB01,a,b\n", "line 1: two columns are named 'title'"),
        ("input,price\nB01,5\nTotal,5\n", "line 3: .*totals"),
        ("B01\n9.78013E+12\n", "line 2: a spreadsheet has turned an id"),
        ("input\n#NAME?\n", "line 2: a spreadsheet has turned an id"),
        pytest.param("a\n" * 1_000_001, "more than 1,000,000 lines", id="lines"),
        pytest.param("input" + ",a" * 1_000, "more than 1,000 columns", id="columns"),
    ],
)
def test_refusals(tmp_path, text, message):
    with pytest.raises(XRayError, match=rf"a\.csv.*{message}"):
        read(tmp_path, "a.csv", text)


def test_workbook_ids_read_as_they_are_shown(tmp_path):
    path = workbook(tmp_path, list=[[9780132350884], [132350882], [], ["NA"], [7.0]])
    book = openpyxl.load_workbook(path)
    book["list"]["A2"].number_format = "0000000000"
    book.save(path)
    assert [row.cells["input"] for row in read_list(path, "input")] == [
        "9780132350884",
        "0132350882",
        "NA",
        "7",
    ]


def test_the_sheet_with_the_header_or_the_name_is_read(tmp_path):
    table, other = [["Title"], ["input", "n"], ["tent", 1]], [["input", "n"], ["old", 1]]
    expected = [Row(3, {"input": "tent", "n": "1"})]
    assert read_list(workbook(tmp_path, notes=[["Read me"]], data=table), "input") == expected
    assert read_list(workbook(tmp_path, old=other, Inputs=table), "input") == expected
    with pytest.raises(XRayError, match="several sheets that could be meant: 'old', 'new'"):
        read_list(workbook(tmp_path, old=other, new=table), "input")


def test_workbooks_that_cannot_be_read(tmp_path):
    path = workbook(tmp_path, data=[["input"], ["=1+1"]])
    with pytest.raises(XRayError, match="cell A2: the formula was never calculated"):
        read_list(path, "input")
    path.write_bytes(path.read_bytes()[:500])
    with pytest.raises(XRayError, match="is damaged"):
        read_list(path, "input")


def test_plain_files_load_no_heavy_library(tmp_path):
    (tmp_path / "a.csv").write_text("input,title\nB01,tent\n")
    script = """
import pathlib, sys
from xray_core import prices
from xray_core.files.lists import inputs
from xray_core.files.lists import list_reader
from xray_core.files.pages import saved
list_reader.read_list(pathlib.Path(sys.argv[1]), "input"), saved.read_page(pathlib.Path(sys.argv[1]))
prices.parse_price("1.199,00 EUR")
print(sorted({"pandas", "numpy", "openpyxl", "babel", "charset_normalizer"} & set(sys.modules)))
"""
    assert subprocess.check_output([sys.executable, "-c", script, tmp_path / "a.csv"], text=True) == "[]\n"
