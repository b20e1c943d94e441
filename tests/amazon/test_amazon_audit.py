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
