"""Whole audits of the sandbox, through the command."""

from pathlib import Path

import pytest

from xray_core.testing import PluginContract, audit, xray
from xray_web.sandbox.catalogue import NEWS, PAGES


class TestContract(PluginContract):
    service = "web"
    pages = Path(__file__).with_name("pages")


def test_a_stepped_audit_needs_only_eight_accounts():
    accuracy = audit("web", "--stepped", "--accounts", 8, "--seed", 1)["accuracy"]
    assert min(accuracy["precision"], accuracy["recall"]) >= 0.85


def test_a_killed_audit_records_every_holder(killed_audit, tmp_path):
    (tmp_path / "pages.txt").write_text("\n".join(page.id for page in PAGES[:4]))
    slowly = ("--pace", 0.01)
    killed_audit("web", "--inputs", tmp_path / "pages.txt", "--accounts", 10, *slowly, moments=(3, 12))


@pytest.mark.parametrize(
    ("option", "remedy"),
    [
        ("read=front page", "In the option read: 'front' is not a web address"),
        (f"read={PAGES[0].id},{NEWS[0]}", "is also in the option read"),
        ("slots=div[", "Give a CSS selector"),
        ("accept=>>", "Give a CSS selector"),
        ("stay=601", "Give 0 to 600 seconds"),
    ],
)
def test_a_bad_option_is_explained(tmp_path, option, remedy):
    (tmp_path / "pages.txt").write_text(PAGES[0].id)
    done = xray("run", "--service", "web", "--inputs", tmp_path / "pages.txt", "--option", option)
    assert done.returncode and remedy in " ".join(done.stderr.split()) and "Traceback" not in done.stderr
