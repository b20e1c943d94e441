from decimal import Decimal

import pytest

from xray_core import Page, XRayError
from xray_core.testing import PluginContract, parse, sandbox_account
from xray_shop.links import asked_for, listed
from xray_shop.sandbox.shop import Shop


class TestContract(PluginContract):
    service = "shop"


def visit(**settings):
    with sandbox_account("shop", **settings) as (account, _):
        return [account.read(page).outputs[0] for page in account.collect_outputs()]


def is_the_drifted_price(output):
    ordinary = {item.id: item for item in Shop([], {}).outputs}[output.id].fields["price"]
    return 0 < abs(output.price.amount / Decimal(ordinary) - 1) < 0.031


def test_every_form_is_read_but_a_scripts_price_is_not_guessed_from_markup():
    *plain, scripted = visit(switches={"notice": "yes"})
    assert [(is_the_drifted_price(each), each.attributes["notice"]) for each in plain] == [
        (True, "beside")
    ] * 5
    assert scripted.price is None


@pytest.mark.browser
def test_a_browser_reads_the_price_that_a_script_sets():
    assert [is_the_drifted_price(each) for each in visit(browser=True)] == [True] * 6


def test_a_change_for_everybody_cuts_some_prices():
    pairs = zip(visit(switches={"change": "0.2"})[:5], visit()[:5], strict=True)
    assert {round(cut.price.amount / usual.price.amount, 2) for cut, usual in pairs} == {1, Decimal("0.8")}


def test_a_product_keeps_its_link_as_its_id_after_a_redirect():
    [link] = listed(
        "# kettles\n\nShop.example/kettle?variant=2&utm_source=x\r\nhttps://shop.example/kettle?variant=2"
    )
    page = asked_for(
        Page("https://shop.example/en/kettle?session=9", "<h1>Kettle</h1><p class=price>$9.00"), link
    )
    assert parse("shop", page.body, page.url).subject.id == "https://shop.example/kettle?variant=2"


@pytest.mark.parametrize(
    "line", ["kettle", "file:///tmp/a", "https://me:secret@shop.example/", "a.example b.example"]
)
def test_a_line_that_is_no_link_is_named_by_its_number(line):
    with pytest.raises(XRayError, match="Line 2 ") as error:
        listed(f"https://shop.example/kettle\n{line}")
    assert "secret" not in str(error.value)
