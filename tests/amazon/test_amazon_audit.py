import pytest

from xray_amazon.sandbox.catalogue import products
from xray_core.testing import PluginContract, audit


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
