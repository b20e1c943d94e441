import csv
import os

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from xray_core.errors import XRayError
from xray_core.files.lists.list_reader import read_list
from xray_core.files.writing import write_csv, write_text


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
