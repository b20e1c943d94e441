import subprocess
import sys

import pytest

from xray_core import XRayError, scaffold
from xray_core.scaffold import write_plugin, write_recipe
from xray_core.testing import parse, xray


@pytest.mark.fresh
def test_the_generated_plugin_passes_its_own_tests(tmp_path, install_project):
    done = xray("new-plugin", "daily_bugle2", "--out", tmp_path / "new folder")
    assert "xray run --service daily_bugle2" in done.stdout
    folder = tmp_path / "new folder" / "xray_daily_bugle2"
    assert len((folder / "src/xray_daily_bugle2/plugin.py").read_text().splitlines()) < 60
    install_project(folder)
    tests = subprocess.run([sys.executable, "-m", "pytest", "-v"], cwd=folder, capture_output=True, text=True)
    assert tests.returncode == 0, tests.stdout
    assert "test_the_sandbox_audit_is_accurate PASSED" in tests.stdout


@pytest.mark.parametrize(
    ("name", "suggestion"),
    [
        ("My-Shop", "my_shop"),
        ("xray_stall", "stall"),
        ("../stall", "stall"),
        ("9gag", "gag"),
        ("stall_", "stall"),
        ("stall\n", "stall"),
        ("", "myshop"),
        ("магазин", "myshop"),
        ("a" * 5000, "a" * 24),
    ],
    ids=lambda text: ascii(text[:12]),
)
def test_a_bad_name_gets_a_suggestion_that_works(tmp_path, name, suggestion):
    with pytest.raises(XRayError, match=f"cannot name a plugin.*such as {suggestion}.$"):
        write_plugin(name, tmp_path)
    assert not list(tmp_path.iterdir())
    assert write_plugin(suggestion, tmp_path).name == f"xray_{suggestion}"


@pytest.mark.parametrize("name", ["site", "core"])
def test_a_taken_name_is_refused(tmp_path, name):
    with pytest.raises(XRayError, match=f"{name} is taken"):
        write_plugin(name, tmp_path)


def test_what_exists_is_left_untouched(tmp_path):
    mine = tmp_path / "xray_stall" / "README.md"
    mine.parent.mkdir()
    mine.write_text("mine")
    with pytest.raises(XRayError, match="xray_stall exists already"):
        write_plugin("stall", tmp_path)
    with pytest.raises(XRayError, match="exists already"):
        write_recipe(mine)
    with pytest.raises(XRayError, match="Cannot write"):
        write_plugin("stall", mine)
    assert list(mine.parent.iterdir()) == [mine] and mine.read_text() == "mine"


def test_a_failure_half_way_leaves_no_folder(tmp_path, monkeypatch):
    write_text = scaffold.write_text

    def fill_the_disk(path, text):
        if path.name == "sandbox.py":
            raise XRayError("The disk is full.")
        write_text(path, text)

    monkeypatch.setattr(scaffold, "write_text", fill_the_disk)
    with pytest.raises(XRayError, match="full"):
        write_plugin("stall", tmp_path)
    assert not list(tmp_path.iterdir())


def test_the_generated_recipe_is_the_example(tmp_path):
    recipe = tmp_path / "shop.toml"
    assert f"recipe={recipe}" in xray("new-recipe", recipe).stdout
    assert parse("site", '<form id="robot-check">', options={"recipe": recipe}).state == "captcha"
