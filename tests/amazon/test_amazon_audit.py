import sqlite3
import subprocess
import time
from contextlib import closing, suppress

import pytest

from xray_amazon.sandbox.catalogue import products
from xray_core.testing import PluginContract, audit, processes


class TestContract(PluginContract):
    service = "amazon"


def test_a_wish_list_audit_of_pasted_addresses_matches_the_two_camping_products(tmp_path):
    chosen = [item.id for item in products("input")[:5]]
    inputs = tmp_path / "products.txt"
    inputs.write_text("".join(f"https://www.amazon.de/dp/{asin}/ref=sr_1_1\n" for asin in chosen))
    options = ("--option", "action=wishlist", "--option", "marketplace=amazon.de")
    size = ("--accounts", 24, "--rounds", 2, "--seed", 2)  # with this seed, these five change prices
    result = audit("amazon", "--inputs", inputs, *size, *options)
    assert result["groups"] == [chosen[:2]]
    assert result["collection"]["inputs_absent"] == []
    assert result["accuracy"]["recall"] >= 0.9
    assert result["accuracy"]["prices_right"] > 0
    assert {price["currency"] for price in result["prices"]} == {"EUR"}


def viewed(study):
    """How many products the sandbox has credited to accounts."""
    with closing(sqlite3.connect(f"{(study / 'sandbox.sqlite').as_uri()}?mode=ro", uri=True)) as memory:
        return memory.execute("SELECT count(*) FROM notes WHERE value = 'yes'").fetchone()[0]


def test_an_audit_that_is_killed_while_it_places_records_every_holder(tmp_path):
    inputs, study = tmp_path / "products.txt", tmp_path / "study"
    inputs.write_text("".join(f"{item.id}\n" for item in products("input")[:4]))
    arguments = ("--inputs", inputs, "--study", study, "--accounts", 12, "--rounds", 1, "--seed", 31)
    arguments += ("--no-matching", "--option", "dwell=0.03")  # so that a kill finds a view unchecked
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    for moment in (3, 12):
        with processes.start(("run", "--service", "amazon", *arguments), **quiet) as process:
            while process.poll() is None:
                with suppress(sqlite3.OperationalError):
                    if viewed(study) >= moment:
                        process.kill()
                time.sleep(0.01)
        assert process.returncode and viewed(study) >= moment
    collection = audit("amazon", *arguments)["collection"]
    assert (collection["inputs_absent"], collection["inputs_pending"]) == ([], 0)
    assert collection["inputs_placed"] == viewed(study)


@pytest.mark.browser
def test_the_default_audit_passes_in_a_browser():
    result = audit("amazon", "--browser", "--seed", 1)
    accuracy = result["accuracy"]
    assert accuracy["precision"] >= 0.9
    assert accuracy["recall"] >= 0.9
    assert accuracy["prices_right"] == accuracy["prices_personalised"] > 0
    assert accuracy["prices_wrong"] == 0
    assert result["groups"] == [[item.id for item in products("input") if item.fields["topic"] == "camping"]]
    assert result["collection"]["inputs_absent"] == []
