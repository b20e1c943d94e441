"""Prices as shops mark them up."""

from decimal import Decimal

import pytest

from xray_core import Page, Price, read_price


@pytest.mark.parametrize(
    ("markup", "amount"),
    [
        ("<p id=p>€68<sup>50</sup>", "68.50"),
        ("<p id=p>1.299<sup>,00</sup> €", "1299.00"),
        ("<p id=p>68€<sup>50</sup>", "68.50"),
        ("<p id=p><sup>€</sup><b>1,299.</b><span class=price-cents>95</span>", "1299.95"),
        ("<p id=p>€19.99<sup>1</sup>", "19.99"),
        ("<p id=p>99¢", "0.99"),
        ("<p id=p><del>€9</del> <ins>€7</ins> <i>-22%</i>", "7"),
        ("<p id=p class=has-old-price><b class=old-price>€9</b> €7 <i>Save €2</i>", "7"),
        ("<p id=p><i>€7.50</i><i aria-hidden=true>€7<sup>50</sup></i>", "7.50"),
        ("<p id=p><i aria-hidden=true>€7.50</i>", "7.50"),
        ("<p id=p>from €7", "7"),
        ("<meta id=p content=7.50>", "7.50"),
        ("<button>Save</button><b id=p>€7</b> <i>20% off</i>", "7"),
        ("<s><b id=p>€9</b></s>", None),
        ("<b id=p style='text-decoration: line-through'>€9</b>", None),
        ("<p>You save: <b id=p>€2</b>", None),
        ("<p><b id=p>€2</b><span> off</span>", None),
        ("<p id=p><i>Save</i> <b>€2</b>", None),
        ("<p id=p><b>€7</b> <i>- €9</i>", None),
    ],
)
def test_the_price_to_pay(markup, amount):
    price = read_price(Page("", markup).dom().css_first("#p"), "EUR", words=["from"])
    assert price == (amount and Price(Decimal(amount), "EUR"))
