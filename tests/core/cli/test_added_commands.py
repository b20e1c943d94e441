import os
import subprocess
import sys

import pytest

GREETING = """
import sys, typer, xray_core
print("imported", file=sys.stderr)
app = typer.Typer()

@app.command()
def greet(name: str, loud: bool = False):
    if name == "nobody":
        raise xray_core.XRayError("Name somebody.")
    print(name.upper() if loud else name)
"""
ENTRIES = "[xray.commands]\ngreet = greeting:app\nbroken = missing_module:app\nservices = greeting:app\n"


@pytest.fixture
def xray(tmp_path):
    (tmp_path / "greeting.py").write_text(GREETING)
    (record := tmp_path / "greeting-1.dist-info").mkdir()
    (record / "METADATA").write_text(
        "Metadata-Version: 2.1\nName: greeting\nVersion: 1\nSummary: Say hello.\n"
    )
    (record / "entry_points.txt").write_text(ENTRIES)

    def run(*arguments):
        command = [sys.executable, "-m", "xray_core", *arguments]
        environment = {**os.environ, "PYTHONPATH": str(tmp_path)}
        return subprocess.run(command, capture_output=True, text=True, env=environment)

    return run


def test_help_lists_a_command_without_importing_its_package(xray):
    done = xray("--help")
    assert "greet Say hello." in " ".join(done.stdout.split())
    assert done.stderr == ""


def test_an_added_command_gets_its_arguments_and_has_its_errors_printed(xray):
    assert xray("greet", "ada", "--loud").stdout == "ADA\n"
    assert "Usage: xray greet" in xray("greet", "--help").stdout
    failed = xray("greet", "nobody")
    assert (failed.returncode, failed.stderr) == (1, "imported\nError: Name somebody.\n")


def test_a_broken_package_breaks_only_its_own_command_and_replaces_none(xray):
    assert "The plugin broken is broken (ModuleNotFoundError" in xray("broken").stderr
    assert "List the installed services" in xray("services", "--help").stdout
