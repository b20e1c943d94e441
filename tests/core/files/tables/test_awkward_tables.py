"""Tables that were cut off, or that other programs wrote in their own way."""

import zipfile

import openpyxl
import pandas as pd
import pytest

from xray_core.analysis.data.design_file import fingerprint
from xray_core.errors import XRayError
from xray_core.files.tables.sources import open_source
from xray_core.files.writing import write_csv

WHOLE = "account,output,price\na,tent,40.50\nb,tent,40.50\nc,tent,40.50"


def cells(path, text=None):
    if text:
        path.write_text(text)
    source = open_source(path, ["account"])
    return source.read(source.header)


@pytest.mark.parametrize("lost", range(1, len("c,tent,40.50")))
def test_a_cut_anywhere_in_the_last_row_is_noticed(tmp_path, caplog, lost):
    if lost > len("40.50"):
        with pytest.raises(XRayError, match="line 4: the file seems to be cut off"):
            cells(tmp_path / "t.csv", WHOLE[:-lost])
    else:
        cells(tmp_path / "t.csv", WHOLE[:-lost])
        assert "line 4: the file may be cut off" in caplog.text


@pytest.mark.parametrize(
    "text", [WHOLE, WHOLE + "\nd\n", WHOLE + "\nd\ne", WHOLE + "\nd,tent,7", WHOLE + "\n```"]
)
def test_a_whole_table_needs_no_last_line_end(tmp_path, caplog, text):
    assert len(cells(tmp_path / "t.csv", text)) >= 3
    assert not caplog.text


def test_binary_ids_stay_distinct(tmp_path):
    ids = [b"\xff\x01", b"\xfe\x01", b"\x09\x00", b"\x0a\x00", "café".encode()]
    pd.DataFrame({"account": ids}).to_parquet(tmp_path / "t.parquet")
    assert cells(tmp_path / "t.parquet")["account"].tolist() == [
        "0xff01",
        "0xfe01",
        "0x0900",
        "0x0a00",
        "café",
    ]


def test_workbooks_as_excel_saves_them(tmp_path):
    book = openpyxl.Workbook()
    for cell in ("account", "two_x000D_\nlines", "b1_x000D_", "a_x1234_b"):
        book.active.append([cell])
    book.save(tmp_path / "t.xlsx")
    assert cells(tmp_path / "t.xlsx")["account"].tolist() == ["two\nlines", "b1", "a_x1234_b"]
    usual, strict = b"schemas.openxmlformats.org/spreadsheetml/2006", b"purl.oclc.org/ooxml/spreadsheetml"
    with zipfile.ZipFile(tmp_path / "t.xlsx") as old, zipfile.ZipFile(tmp_path / "strict.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(usual, strict))
    with pytest.raises(XRayError, match="Strict Open XML"):
        cells(tmp_path / "strict.xlsx")


def test_no_text_is_written_that_reverses_a_row(tmp_path):
    placement = pd.DataFrame({"account": "a", "input": ["tent", "tent\u202e", "\u2067אוהל\u2069"]})
    write_csv(tmp_path / "t.csv", list(placement), placement.itertuples(index=False))
    read = cells(tmp_path / "t.csv")
    assert read["input"].tolist() == ["tent", "tent\\u202e", "\\u2067אוהל\\u2069"]
    assert fingerprint(read) == fingerprint(placement)
