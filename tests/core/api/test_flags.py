"""`xray run` and `xray_core.run` come from one declaration, and must make the same request."""

import inspect
import pydoc
import subprocess
import sys
from dataclasses import asdict
from pathlib import Path

import pytest
from typer import BadParameter
from typer.main import get_command

import xray_core
from xray_core.api import audits
from xray_core.audit import loop
from xray_core.audit.request import FLAGS, AuditRequest
from xray_core.cli import app

COMMAND = get_command(app).commands["run"]
ONLY_FOR_PRINTING = {"everything", "json"}
# By what the help calls a flag's value: an example as it is typed, and as Python passes it.
EXAMPLES = {
    "NAME": ("word", "word"),
    "ADDRESS": ("word", "word"),
    "QUESTION": ("word", "word"),
    "DIR": ("place", "place"),
    "FILE": ("place", Path("place")),
    "N|FILE": ("7", 7),
    "N": ("7", 7),
    "S": ("7", 7),
    "SECONDS": ("2.5", 2.5),
    "TIME": ("10h", "10h"),
    "NAME=VALUE": ("a=no", {"a": False}),
    "NAME=A,B": ("a=b,c", {"a": ("b", "c")}),
}


@pytest.fixture
def requests(monkeypatch):
    """What each way in asks for, with no audit behind it."""
    made = []
    for module in (loop, audits):
        monkeypatch.setattr(module, "run_audit", lambda request, progress: made.append(request) or ())
    return made


def option(name):
    return next(each for each in COMMAND.params if each.name == name)


def said(request):
    return {name: value for name, value in asdict(request).items() if value not in (FLAGS[name].default, {})}


def test_both_take_the_same_flags():
    arguments = inspect.signature(xray_core.run).parameters
    assert {each.name for each in COMMAND.params} - ONLY_FOR_PRINTING == set(arguments) == set(FLAGS)
    assert {name: each.default for name, each in arguments.items()} == asdict(AuditRequest())


@pytest.mark.parametrize("flag", FLAGS.values(), ids=FLAGS)
def test_a_flag_and_its_argument_make_the_same_request(requests, flag):
    *typed, passed = EXAMPLES[flag.metavar] if flag.metavar else (not flag.default,)
    app(["run", option(flag.name).opts[0], *typed], standalone_mode=False)
    xray_core.run(**{flag.name: passed})
    from_command, from_python = map(said, requests)
    assert from_command == from_python and list(from_python) == [flag.name]


@pytest.mark.parametrize("name", [name for name, flag in FLAGS.items() if flag.limits])
def test_both_keep_a_flags_limits(requests, name):
    low, high = FLAGS[name].limits
    for value in (low - 1, *([2 * high] if high else [])):
        with pytest.raises(BadParameter):
            app(["run", f"{option(name).opts[0]}={value}"], standalone_mode=False)
        with pytest.raises(xray_core.XRayError, match="must be a number from"):
            xray_core.run(**{name: value})
    assert not requests


def test_the_function_looks_like_any_other():
    shown = pydoc.plain(pydoc.render_doc(xray_core.run))
    assert "workers: 'int' = 4" in shown and "Audit a service" in shown
    with pytest.raises(TypeError, match=r"^run\(\) got an unexpected keyword argument 'round'"):
        xray_core.run(round=3)


def test_the_help_loads_nothing_heavy():
    code = "import sys, xray_core.cli; print(*{'numpy', 'pandas', 'httpx'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""
