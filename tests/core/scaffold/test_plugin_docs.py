import dataclasses
import inspect
import json
import re
import shlex
import subprocess
import sys
from pathlib import Path
from urllib.parse import unquote

import pytest
from run_support import declare_plugin, refusal, scripted_site, search_path, succeeds

import xray_core
from xray_core import testing
from xray_core.plugins import hookspecs

ROOT = Path(__file__).parents[3]
REFERENCE = (ROOT / "docs/hooks.md").read_text(encoding="utf-8")
MODULES = {"xray": "xray_core", "pytest": "pytest"}


@pytest.mark.fresh
def test_the_tutorial_works_as_written(tmp_path, install_project):
    tutorial = (ROOT / "CONTRIBUTING.md").read_text(encoding="utf-8").partition("\n## Tutorial")[2]
    tutorial = tutorial.partition("\n## ")[0]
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
            if program == "pytest":  # the tutorial's own run is the same audit
                arguments += ["-k", "not test_the_sandbox_audit_is_accurate"]
            command = [sys.executable, "-m", MODULES[program], *arguments]
            done = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8")
            assert done.returncode == 0, done.stdout + done.stderr
            printed[arguments[0]] = done.stdout
    assert "Fernbook" in printed["services"]
    assert "8.99 GBP" in printed["parse"]
    assert "passed" in printed["xray_fernbook"]
    accuracy = re.search(r"precision ([\d.]+), recall (\d\.\d+)", printed["run"])
    assert min(map(float, accuracy.groups())) >= testing.PluginContract.accuracy
    assert "Confirmed price differences" in printed["run"]
    assert re.search(r"stopped [1-9]", printed["forget"])


def test_the_adapter_for_a_json_api_works_as_written(tmp_path, monkeypatch, inputs_file):
    section = (ROOT / "CONTRIBUTING.md").read_text(encoding="utf-8").partition("for a JSON API\n")[2]
    (tmp_path / "chirp_plugin.py").write_text(re.search(r"```python\n(.*?)```", section, re.DOTALL)[1])
    declare_plugin(tmp_path, "chirp", "chirp_plugin")
    monkeypatch.setenv("PYTHONPATH", search_path(tmp_path))
    follows = []

    def answer(request):
        if request.headers["Authorization"] != "Bearer open-sesame":
            return 401, {}, "{}"
        if request.path.startswith("/follows/"):
            follows.append(unquote(request.path.removeprefix("/follows/")))
        posts = [{"id": 7, "text": f"Try {topic}, open-sesame", "paid": True} for topic in follows]
        return 200, {}, json.dumps({"posts": posts} if request.path == "/feed" else follows)

    with scripted_site(answer) as site:
        command = ("try", "--service", "chirp", "--live", "--no-browser", "--option", f"api={site.address}")
        command += ("--pace", "0", "--inputs", inputs_file("tents & cots"))
        monkeypatch.setenv("XRAY_CHIRP_A01", "stale")
        assert "Its token was refused" in refusal(*command)
        monkeypatch.setenv("XRAY_CHIRP_A01", "open-sesame")
        (page,) = json.loads(succeeds(*command, "--json").stdout)["pages"]
    assert page["file"] == "page-1.json"
    assert [(each["title"], each["kind"]) for each in page["outputs"]] == [
        ("Try tents & cots, [secret]", "ad")
    ]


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
