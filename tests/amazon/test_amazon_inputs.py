import pytest

from xray_core import Item, Plugin, XRayError


def read(written, **options):
    return Plugin("amazon", options).parse_input({"input": written})


@pytest.mark.parametrize(
    "written",
    [
        "B0TENT2345",
        " b0tent2345 ",
        "ASIN: B0TENT2345",
        "ASIN \u200f : \u200e B0TENT2345",
        "Ｂ０ＴＥＮＴ２３４５",
        "https://www.amazon.com/dp/B0TENT2345",
        "<https://www.amazon.com/dp/B0TENT2345>",
        "amazon.com/dp/B0TENT2345/",
        "https://smile.amazon.com/Tent/dp/B0TENT2345/ref=sr_1_3?keywords=tent&pd_rd_i=B0OTHER234#reviews",
        "https://www.amazon.com/-/es/gp/product/B0TENT2345?psc=1",
        "https://www.amazon.com/gp/aw/d/B0TENT2345",
        "http://www.amazon.com/exec/obidos/ASIN/B0TENT2345/tag-20",
        "https://www.amazon.com/product-reviews/B0TENT2345",
        "https://www.amazon.com/sspa/click?spc=x&url=%2FTent%2Fdp%2FB0TENT2345%2Fref%3Dsspa",
        "https://www.amazon.com/d/Tents/Green-Tent/B0TENT2345",
        "https://amzn.com/B0TENT2345",
        "/dp/B0TENT2345",
    ],
)
def test_a_product_is_read_in_every_usual_form(written):
    assert read(written).id == "B0TENT2345"


@pytest.mark.parametrize(
    ("written", "asin"),
    [
        ("0306406152", "0306406152"),
        ("0-306-40615-2", "0306406152"),
        ("ISBN 978-0-306-40615-7", "0306406152"),
        ("ISBN-13: 9780804429573", "080442957X"),
        ("080442957x", "080442957X"),
        ("1849757097.0", "1849757097"),
    ],
)
def test_a_book_is_known_by_its_isbn(written, asin):
    assert read(written).id == asin


@pytest.mark.parametrize(
    ("written", "message"),
    [
        ("306406152", "ISBN 0306406152 without its leading zero"),
        ("306406152.0", "write 0306406152"),
        ("60935464", "write 0060935464"),
        ("9.78031E+12", "spreadsheet has rounded"),
        ("9780306406158", "check digit"),
        ("9791090636071", "Give the book's address"),
        ("B0TENT234", "not an ASIN"),
        ("B0TENT23456", "not an ASIN"),
        ("binoculars", "not an ASIN"),
        ("https://amzn.to/3abcdef", "short link"),
        ("https://www.amazon.com/s?k=tent", "not the address of one product"),
        ("https://shop.example/dp/B0TENT2345", "not an address on Amazon"),
        ("https://[broken/dp/B0TENT2345", "not a web address"),
        ("https://www.amazon.com.br/dp/B0TENT2345", "--option marketplace=amazon.com.br"),
    ],
)
def test_a_malformed_product_gets_its_own_message(written, message):
    with pytest.raises(XRayError, match=message):
        read(written)


def test_an_address_names_the_product_unless_the_person_does():
    url = "https://www.amazon.de/Zelt-f%C3%BCr-zwei/dp/B0TENT2345"
    plugin = Plugin("amazon", {"marketplace": "amazon.de"})
    assert plugin.parse_input({"input": url}).title == "Zelt für zwei"
    assert plugin.parse_input({"input": url, "title": "Tent"}).title == "Tent"
    assert plugin.service.site == "https://www.amazon.de"


def test_of_an_order_only_the_product_and_its_name_are_kept():
    order = {"input": "B0TENT2345", "website": "Amazon.com", "product name": "Tent", "gift message": "Love"}
    assert Plugin("amazon", {}).parse_input(order) == Item("B0TENT2345", "Tent")
    with pytest.raises(XRayError, match=r"ordered on amazon\.com"):
        Plugin("amazon", {"marketplace": "amazon.de"}).parse_input(order)
