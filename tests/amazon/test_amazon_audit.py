import json

import pytest

from xray_amazon.sandbox.catalogue import products
from xray_core import Plugin
from xray_core.sandbox.starting import Sandbox
from xray_core.testing import PluginContract, audit, xray


class TestContract(PluginContract):
    service = "amazon"


@pytest.mark.long
def test_a_wish_list_audit_of_pasted_addresses_matches_the_two_camping_products(tmp_path):
    every = [item.id for item in products("input")]
    with Sandbox(Plugin("amazon", {}), {}).running(tmp_path, 2) as sandbox:
        dearer = [key for rule in sandbox.target.truth(every)["prices"].values() for (key,) in rule]
    chosen = list(dict.fromkeys([*every[:2], *dearer, *every]))[:5]
    inputs = tmp_path / "products.txt"
    inputs.write_text("".join(f"https://www.amazon.de/dp/{asin}/ref=sr_1_1\n" for asin in chosen))
    options = ("--option", "action=wishlist", "--option", "marketplace=amazon.de")
    size = ("--accounts", 24, "--rounds", 2, "--seed", 2)
    result = audit("amazon", "--inputs", inputs, *size, *options)
    assert result["groups"] == [chosen[:2]]
    assert result["collection"]["inputs_absent"] == []
    assert result["accuracy"]["recall"] >= 0.9
    assert result["accuracy"]["prices_right"] > 0
    assert {price["currency"] for price in result["prices"]} == {"EUR"}


@pytest.fixture
def four_products(tmp_path):
    (tmp_path / "products.txt").write_text("".join(f"{item.id}\n" for item in products("input")[1:5]))
    return "--inputs", tmp_path / "products.txt"


def test_a_killed_audit_records_every_holder(killed_audit, four_products):
    unchecked = ("--option", "dwell=0.03")  # so that a kill falls between a view and its check
    killed_audit("amazon", *four_products, "--accounts", 12, "--seed", 31, *unchecked, moments=(3, 12))


@pytest.mark.browser
def test_an_audit_in_chromium(four_products):
    size = ("--accounts", 10, "--rounds", 1, "--no-matching", "--option", "product_pages=1")
    result = audit("amazon", *four_products, *size, "--browser", "--workers", 2, "--seed", 1)
    collection = result["collection"]
    assert (collection["pages"], collection["inputs_absent"]) == ({"ok": 10 * 2}, [])
    assert result["accuracy"]["right"] >= 8 and result["accuracy"]["precision"] >= 0.8


def test_a_trial_keeps_a_history_that_it_cannot_read_and_names_no_file_that_is_gone(tmp_path):
    done = xray("try", "--service", "amazon", "--sandbox", "history_changed=a01", "--out", tmp_path / "out")
    message = done.stderr.partition("Error: ")[2]
    assert done.returncode == 1 and "verify=no" in message and "xray bug-report" in message
    assert "unreadable-history" not in message and "put another first" not in message
    assert "/gp/history" in json.loads((tmp_path / "out" / "try.json").read_text())["pages"][0]["url"]
