import os
import shutil

import pytest

from xray_core import XRayError
from xray_core.accounts.browser import chrome

# Tests run several at a time, and the arrays are small.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

skipped = []


def missing(marker):
    if marker == "browser":
        try:
            chrome.find_browser()
            chrome.find_driver()
        except XRayError as error:
            return str(error)
    if marker == "dovecot" and not shutil.which("dovecot", path=f"{os.environ['PATH']}:/usr/sbin"):
        return "Dovecot is not installed (on Debian: apt-get install dovecot-imapd)."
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
