import pytest

from xray_core.errors import XRayError
from xray_core.files.data.column_roles import Layout
from xray_core.files.data.from_files import read_tables
from xray_core.files.data.labels import read_labels
from xray_core.files.lists.list_reader import read_list
from xray_core.files.text import read_text, to_utf8

TEXT = "tent\nNESCAFÉ® „Gruß“ 5 €\näöüß ação\n"


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"])
def test_encodings_and_line_ends(encoding, end):
    assert to_utf8(TEXT.replace("\n", end).encode(encoding), "list.txt") == TEXT.encode()


@pytest.mark.parametrize(
    "text", ["5 €\n", "ÅÄÖ\nÉÈÊ\n", "₹500\nstove\n5€\n", "tent\nпалатка\n", "a;b\n£5;€6\n"]
)
def test_short_utf8_is_not_taken_for_another_encoding(text, caplog):
    assert to_utf8(text.encode(), "list.txt").decode() == text
    assert not caplog.messages


@pytest.mark.parametrize(
    "read",
    [
        lambda path: read_list(path, "account")[0].cells["output"],
        lambda path: read_tables(path, Layout(factors=["topic"])).observations["output"][0],
        lambda path: read_labels(path, Layout()).kinds.index[0],
    ],
    ids=["list", "table", "labels"],
)
def test_an_assumed_code_page_is_noted_once(tmp_path, caplog, read):
    path = tmp_path / "a.csv"
    path.write_text("account,output,topic\na,crème,food\nb,tent,camping\n", encoding="cp1252")
    assert read(path) == read(path) == "crème"
    (note,) = caplog.messages
    assert str(path) in note and "Windows-1252" in note and "Save it as UTF-8" in note


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("палатка", "cp1251"),
        ("帐篷和炉子", "gbk"),
        ("テントとストーブ", "cp932"),
        ("텐트와 난로", "cp949"),
        ("książka", "cp1250"),
        ("stove", "utf-16-le"),
    ],
)
def test_other_code_pages_are_refused_not_garbled(text, encoding):
    with pytest.raises(XRayError, match=r"list\.txt .*Save it as UTF-8"):
        to_utf8(f"tent\n{text}\n".encode(encoding), "list.txt")


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (bytes(range(256)), "binary"),
        (bytes(100), "binary"),
        (b"%PDF-1.7", "PDF"),
        (b"{\\rtf1 tent}", "Rich Text"),
        ("tent".encode("utf-16")[:-1], "cut off"),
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
