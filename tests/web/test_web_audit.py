"""Whole audits of the sandbox, through the command."""

from pathlib import Path

import pytest

from xray_core.testing import PluginContract, audit, xray
from xray_web.sandbox.catalogue import NEWS, PAGES


class TestContract(PluginContract):
    service = "web"
    pages = Path(__file__).with_name("pages")


@pytest.mark.long
def test_a_stepped_audit_needs_only_eight_accounts(tmp_path):
    (tmp_path / "pages.txt").write_text("\n".join(page.id for page in PAGES[::3]))
    size = ("--inputs", tmp_path / "pages.txt", "--accounts", 8, "--rounds", 10)
    accuracy = audit("web", "--stepped", *size, "--seed", 1)["accuracy"]
    assert min(accuracy["precision"], accuracy["recall"]) >= 0.85


@pytest.mark.long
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


def test_a_pictures_address_among_the_links_is_skipped(tmp_path):
    (tmp_path / "pages.txt").write_text(f"{PAGES[0].id}\nhttps://cdn.example/a/tent.JPG?w=300\n")
    done = xray("run", "--service", "web", "--inputs", tmp_path / "pages.txt", "--accounts", 4, "--rounds", 1)
    assert "line 2: It is a picture's address" in " ".join(done.stderr.split())
    assert done.returncode == 0 and "tent.JPG" not in done.stdout


@pytest.mark.parametrize(("accept", "said"), [("", "was not answered on"), ("necessary", "was refused on")])
def test_the_result_says_what_became_of_each_sites_banner(tmp_path, accept, said):
    (tmp_path / "pages.txt").write_text(PAGES[0].id)
    small = ("--inputs", tmp_path / "pages.txt", "--accounts", 12, "--rounds", 1, "--seed", 1)
    done = xray("run", "--service", "web", *small, "--option", f"accept={accept}")
    text = " ".join(done.stdout.split())
    assert f"{said} 127.0.0." in text
    assert text.count("The parser remarked") == text.count("such as: Slots that stayed empty")
    assert accept or "would probably have confirmed" not in text
