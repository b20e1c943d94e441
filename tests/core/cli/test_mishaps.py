"""Things that happen to a person around a command, and must end in advice that works."""

import subprocess
import sys

import pytest
from run_support import SMALL_KIOSK, outcome, progress, refusal, start, succeeds, wait_until

from xray_core import Item, XRayError
from xray_core.study import tracked


@pytest.mark.posix
def test_a_study_that_is_moved_goes_on_in_its_new_place(tmp_path):
    old, new = tmp_path / "old", tmp_path / "new"
    process = start("run", *SMALL_KIOSK, "--study", old, "--every", "1s")
    wait_until(lambda: progress(old) >= 3, process)
    old.rename(new)
    said = process.communicate()[1]
    assert process.returncode == 1 and "was moved" in said and "Traceback" not in said
    assert not old.exists()
    succeeds("run", "--study", new)
    succeeds("verify", new)
    assert outcome(new)


@pytest.mark.parametrize("module", ["typer", "pandas"])
def test_ctrl_c_while_a_library_loads(module):
    code = f"""
import sys
class Interrupting:
    def find_spec(self, name, *rest):
        if name == {module!r}:
            raise KeyboardInterrupt
sys.meta_path.insert(0, Interrupting())
from xray_core.cli import main
main()
"""
    done = subprocess.run([sys.executable, "-c", code, "analyze", "x"], capture_output=True, text=True)
    assert (done.returncode, done.stderr.strip()) == (130, "")


@pytest.mark.parametrize("address", ["https://www.myshoes.example/sale", "www.myshoes.example"])
def test_a_new_recipe_is_not_named_after_an_address(tmp_path, monkeypatch, address):
    monkeypatch.chdir(tmp_path)
    assert "xray new-recipe myshoes.toml" in refusal("new-recipe", address)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "text",
    [
        *(b"", b'{"id": "te', b"\xff", b"[]", b"{}", b'{"id": 1}', b'{"id": "other"}'),
        *(b'{"id": "tent", "fields": []}', b'{"id": "tent", "title": null}', b'{"id": "tent", "x": 1}'),
    ],
)
def test_a_damaged_tracked_input_is_named(tmp_path, text):
    tracked.track(tmp_path, tent := Item("tent", "Tent", {"url": "/tent"}))
    assert tracked.waiting(tmp_path) == [tent]
    (file,) = (tmp_path / "tracked").iterdir()
    file.write_bytes(text)
    with pytest.raises(XRayError, match=f"{file.name} is not as XRay wrote it.*Delete it"):
        tracked.waiting(tmp_path)
