import dataclasses
import inspect
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import xray_core
from xray_core import testing
from xray_core.plugins import hookspecs

ROOT = Path(__file__).parents[3]
REFERENCE = (ROOT / "docs/hooks.md").read_text(encoding="utf-8")
MODULES = {"xray": "xray_core", "pytest": "pytest"}


@pytest.mark.fresh
def test_the_tutorial_works_as_written(tmp_path, install_project):
    tutorial = (ROOT / "CONTRIBUTING.md").read_text(encoding="utf-8").partition("\n## Tutorial")[2]
    printed = {}
    for language, block in re.findall(r"^```(\w+)\n(.*?)^```$", tutorial, re.DOTALL | re.MULTILINE):
        if language != "sh":
            heading, _, code = block.partition("\n")
            path = tmp_path / heading.split()[1].rstrip(",")
            before = path.read_text(encoding="utf-8")  # it replaces or continues a generated file
            if heading.endswith("continued"):
                code = f"{before}\n\n{code}"
            elif path.name == "plugin.py":
                assert len(block.splitlines()) < 60
            path.write_text(code, encoding="utf-8")
            continue
        for program, *arguments in map(shlex.split, block.splitlines()):
            if program == "pip":
                install_project(tmp_path / arguments[-1].removesuffix("[test]"))
                continue
            command = [sys.executable, "-m", MODULES[program], *arguments]
            done = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8")
            assert done.returncode == 0, done.stdout + done.stderr
            printed[arguments[0]] = done.stdout
    assert "Fernbook" in printed["services"]
    assert "8.99 GBP" in printed["parse"]
    assert "passed" in printed["xray_fernbook"]
    assert "Confirmed price differences" in printed["run"]
    assert re.search(r"stopped [1-9]", printed["forget"])


def spelt(name, function):
    arguments = [each for each in inspect.signature(function).parameters if each != "self"]
    return f"`{name}({', '.join(arguments)})`"


def test_the_reference_has_every_hook_and_helper_with_its_arguments():
    hooks = {name: value for name, value in vars(hookspecs).items() if hasattr(value, "xray_spec")}
    assert hooks.keys() > set(hookspecs.REQUIRED)
    helpers = {name: getattr(testing, name) for name in testing.__all__ if name.islower()}
    classes = "Item Page Reading Output Subject Price Option Part Request Response Link"
    for name, function in (hooks | helpers | {n: getattr(xray_core, n) for n in classes.split()}).items():
        assert spelt(name, function) in REFERENCE.replace("*, ", "").replace("*", "")


@pytest.mark.parametrize("name", ["Account", "Service", "SandboxSite", "Visitor", "PluginContract"])
def test_the_reference_has_every_member(name):
    owner = getattr(xray_core, name, None) or getattr(testing, name)
    section = REFERENCE.partition(f"# {name}\n")[2].partition("\n#")[0]
    members = {*vars(owner), *inspect.get_annotations(owner)}
    if dataclasses.is_dataclass(owner):
        members = {field.name for field in dataclasses.fields(owner)}
    for member in sorted(each for each in members if not each.startswith("_")):
        value = getattr(owner, member, None)
        takes_arguments = inspect.isfunction(value) and not member.startswith("test_")
        assert (spelt(member, value) if takes_arguments else f"`{member}`") in section
