import csv
import os

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from xray_core.errors import XRayError
from xray_core.files.lists import read_list
from xray_core.files.text import decode, read_text
from xray_core.files.writing import write_csv, write_text

TEXT = "tent\nNESCAFÉ® „Gruß“ 5 €\näöüß ação\n"


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_line_ends(encoding, end):
    assert decode(TEXT.replace("\n", end).encode(encoding)) == TEXT


def test_utf8_that_an_older_editor_added_to():
    assert decode("café 日本\n".encode() + "crème\n".encode("cp1252")) == "café 日本\ncrème\n"


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("палатка", "cp1251"),
        ("帐篷和炉子", "gbk"),
        ("テントとストーブ", "cp932"),
        ("텐트와 난로", "cp949"),
        ("książka", "cp1250"),
        ("café", "mac-roman"),
    ],
)
def test_other_code_pages_are_refused_not_garbled(text, encoding):
    with pytest.raises(XRayError, match=r"list\.txt, line 2: .*Save it as UTF-8"):
        decode(f"tent\n{text}\n".encode(encoding), "list.txt")


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (bytes(range(256)), "binary"),
        (bytes(100), "binary"),
        (b"%PDF-1.7", "PDF"),
        (b"{\\rtf1 tent}", "Rich Text"),
        ("tent".encode("utf-16")[:-1], "cut-off"),
        (b"x" * 1001, "larger than the limit"),
    ],
)
def test_what_is_not_text(tmp_path, data, cause):
    (tmp_path / "f").write_bytes(data)
    with pytest.raises(XRayError, match=cause):
        read_text(tmp_path / "f", limit=1000)


def test_paths_that_are_no_files(tmp_path):
    (tmp_path / "file").touch()
    for name, cause in {".": "is a folder", "gone": "does not exist", "file/below": "Cannot read"}.items():
        with pytest.raises(XRayError, match=cause):
            read_text(tmp_path / name)


def test_formulas_are_defused_and_numbers_are_not(tmp_path):
    cells = ["=1+1", "+1", "@a", "-dQw4w9WgXc", " =1", "\t=1", -5, -0.25, -1e-07, None, "'tis"]
    write_csv(tmp_path / "t.csv", ["=a", "b"], [(cell, 1) for cell in cells])
    with (tmp_path / "t.csv").open(encoding="utf-8", newline="") as file:
        written = [row["'=a"] for row in csv.DictReader(file)]
    assert written == [
        "'=1+1",
        "'+1",
        "'@a",
        "'-dQw4w9WgXc",
        "' =1",
        "'\t=1",
        "-5",
        "-0.25",
        "-1e-07",
        "",
        "'tis",
    ]


@settings(derandomize=True, database=None, deadline=None, max_examples=100)
@given(
    st.lists(st.text("-=+@'\",;|\t\n a0é", min_size=1).map(str.strip).filter(bool), min_size=1, max_size=5)
)
def test_ids_come_back_as_written(tmp_path_factory, ids):
    path = tmp_path_factory.getbasetemp() / "ids.csv"
    write_csv(path, ["input", "n"], [(name, 1) for name in ids])
    assert [row.cells["input"] for row in read_list(path, "input")] == ids


def test_a_failed_write_leaves_the_old_file(tmp_path):
    def rows():
        yield ["new"]
        raise OSError(28, os.strerror(28))

    write_text(tmp_path / "t.csv", "old")
    with pytest.raises(XRayError, match=r"t\.csv: No space left"):
        write_csv(tmp_path / "t.csv", ["a"], rows())
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.posix
def test_rewriting_keeps_links_and_permissions(tmp_path):
    real, link = tmp_path / "new" / "real", tmp_path / "link"
    write_text(real, "old")
    real.chmod(0o600)
    link.symlink_to(real)
    write_text(link, "new")
    assert (real.read_text(), real.stat().st_mode & 0o777, link.is_symlink()) == ("new", 0o600, True)


def test_a_folder_is_not_overwritten(tmp_path):
    with pytest.raises(XRayError, match="Cannot write"):
        write_text(tmp_path, "text")
