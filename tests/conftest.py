import gc
import os
import shutil
import signal
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, suppress
from functools import cache
from importlib.metadata import entry_points
from pathlib import Path

import pytest

from xray_core import XRayError
from xray_core.accounts.browser import chrome
from xray_core.plugins import discovery
from xray_core.testing import audit
from xray_core.testing.processes import forking, start

# Tests run several at a time, and the arrays are small.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# A test never downloads a driver.
os.environ["SE_OFFLINE"] = "true"
# Or the collector walks every imported library again and again.
gc.set_threshold(20_000)
# A shell's background job ignores Ctrl-C, and so would every command that a test starts.
with suppress(ValueError):  # raised outside the main thread
    signal.signal(signal.SIGINT, signal.default_int_handler)

SLOW = ("long", "browser", "cluster", "fresh")

skipped = []


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help=f"Leave out the tests marked {', '.join(SLOW)}.")


def pytest_configure(config):
    # Threads that hand Python's lock from core to core cost an audit a fifth more. The full run lets them.
    worker = getattr(config, "workerinput", None)
    if worker and config.getoption("--quick") and hasattr(os, "sched_setaffinity"):
        cores = sorted(os.sched_getaffinity(0))
        if worker["workercount"] == len(cores):
            os.sched_setaffinity(0, {cores[int(worker["workerid"].removeprefix("gw")) % len(cores)]})


def pytest_collection_modifyitems(config, items):
    for item in items:
        if item.name == "test_the_sandbox_audit_is_accurate":  # the contract knows none of our markers
            item.add_marker(pytest.mark.long)
    if config.getoption("--quick"):
        slow = [item for item in items if any(map(item.get_closest_marker, SLOW))]
        config.hook.pytest_deselected(items=slow)
        items[:] = [item for item in items if item not in slow]


@pytest.fixture(scope="session", autouse=True)
def commands_start_with_their_imports_done():
    with forking():
        yield


@pytest.fixture(scope="session", autouse=True)
def plugins_are_sought_once_for_each_path():
    """A search reads every installed package's metadata. The commands that tests start still do it all."""

    @cache
    def search(installed):
        return entry_points(group=discovery.GROUP)

    def remembered(**selection):
        folders = [folder for folder in sys.path if Path(folder).is_dir()]
        installed = tuple((folder, *os.listdir(folder)) for folder in folders)  # noqa: PTH208
        return search(installed).select(**selection)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(discovery, "entry_points", remembered)
        yield


@pytest.fixture
def killed_audit(tmp_path):
    """Kill an audit whenever its sandbox has credited so many inputs, and then finish it in `study`.

    The study must record exactly the inputs that the sandbox credited.
    """
    study = tmp_path / "study"

    def rows(file, sql):
        with closing(sqlite3.connect(f"{(study / file).as_uri()}?mode=ro", uri=True)) as database:
            return sorted(database.execute(sql))

    def credited():
        with suppress(sqlite3.OperationalError):
            return rows("sandbox.sqlite", "SELECT DISTINCT visitor, input FROM holdings WHERE NOT removed")
        return []

    def run(service, *arguments, moments):
        arguments = ("--study", study, "--rounds", 1, "--no-matching", *arguments)
        for moment in moments:
            with start(("run", "--service", service, *arguments), stderr=subprocess.DEVNULL) as process:
                while process.poll() is None and len(credited()) < moment:
                    time.sleep(0.005)
                process.kill()
            assert process.returncode and len(credited()) >= moment
        result = audit(service, *arguments)
        recorded = rows("study.sqlite", "SELECT account, input, arrival, unsure FROM placement")
        assert recorded == [(account, key, "done", 0) for account, key in credited()]
        return result

    return run


def missing(marker):
    if marker == "browser":
        try:
            chrome.find_browser()
            chrome.find_driver()
        except XRayError as error:
            return str(error)
    if marker == "dovecot" and not shutil.which("dovecot", path=f"{os.environ['PATH']}:/usr/sbin"):
        return "Dovecot is not installed (on Debian: apt-get install dovecot-imapd)."
    if marker == "posix" and os.name != "posix":
        return "Windows lacks what this test needs."
    if marker == "proxy" and not (shutil.which("tinyproxy") and shutil.which("microsocks")):
        return "The proxy servers are not installed (on Debian: apt-get install tinyproxy-bin microsocks)."
    return None


def pytest_runtest_setup(item):
    for marker in item.iter_markers():
        if reason := missing(marker.name):
            pytest.skip(reason)


def pytest_runtest_logreport(report):
    if report.skipped:
        skipped.append(report.nodeid)


pytest_collectreport = pytest_runtest_logreport


def pytest_terminal_summary(terminalreporter):
    if skipped and os.environ.get("XRAY_NO_SKIPS"):
        terminalreporter.write_line(
            f"FAILED: XRAY_NO_SKIPS is set, and these were skipped: {skipped}", red=True
        )


def pytest_sessionfinish(session):
    if skipped and os.environ.get("XRAY_NO_SKIPS"):
        session.exitstatus = pytest.ExitCode.TESTS_FAILED


@pytest.fixture
def confined(request, tmp_path_factory, monkeypatch):
    """A live browser that has no window and, even behind a proxy, reaches nothing beyond this machine."""
    if not request.node.get_closest_marker("browser"):
        return
    browser = tmp_path_factory.mktemp("confined") / "browser"
    rules = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.*"
    flags = "${@/#--proxy-bypass-list=/--proxy-bypass-list=*;}"
    browser.write_text(f'#!/bin/bash\nexec "{chrome.find_browser()}" --headless "{rules}" "{flags}"\n')
    browser.chmod(0o755)
    monkeypatch.setenv("XRAY_BROWSER", str(browser))
