import json
from decimal import Decimal

import pytest

from xray_core import Price, XRayError
from xray_core.testing import parse

URL = "https://shop.example/kettle"
NEIGHBOURS = "<section><ul>{}</ul></section>".format(
    "".join(
        f'<li><a href="/other-{n}"><img src="{n}.png">Other thing</a><span class="price">${n}.00</span></li>'
        for n in (11, 40, 13)
    )
)


def markup(price, currency="USD", **more):
    offer = {"@type": "Offer", "price": price, "priceCurrency": currency, **more}
    product = {"@type": "Product", "name": "Steel kettle", "offers": offer}
    return f'<script type="application/ld+json">{json.dumps({"@graph": [product]})}</script>'


def page(content, head="", below=NEIGHBOURS):
    return (
        f"<title>Steel kettle | Shop</title>{head}<header>Free shipping over $50</header>"
        f"<main><h1>Steel kettle</h1>{content}<button>Add to cart</button></main>{below}"
    )


def read(body, url=URL, **options):
    return parse("shop", body, url, options)


def amount(body, **options):
    price = read(body, **options).subject.price
    return price and str(price.amount)


SHOWN = {
    "bare": "<p>$36.00</p>",
    "struck": '<p class="price"><del>$40.00</del> <ins>$36.00</ins></p>',
    "struck by a class": '<p><span class="old-price">$40.00</span><span class="price">$36.00</span></p>',
    "struck by an absent sheet": '<p><span class="x1">$40.00</span> <span class="x2">$36.00</span></p>',
    "was": "<p>Was $40.00</p><p>Now $36.00</p><p>You save $4.00</p>",
    "a saving in any language": "<p><s>$40.00</s></p><p>Säästät $4.00</p><p>$36.00</p>",
    "your price": '<p class="price">Price: $40.00</p><p class="price">Your price: $36.00</p>',
    "hidden": '<p style="display:none">$40.00</p><p class="price hidden">$40.00</p><p>$36.00</p>',
    "hidden by a rule": '<style>.price-a{display:none}</style><p class="price-a">$40.00</p><p>$36.00</p>',
    "members": '<p>Members: <b class="price">$30.00</b></p><p class="price">$36.00</p>',
    "a card": '<p class="price">$30.00 with store card</p><p class="price">$36.00</p>',
    "unit": '<p class="price">$18.00 / kg</p><p class="price">$36.00</p>',
    "monthly": '<p class="price">$3.00/month</p><p class="price">$36.00</p><p>4 payments of $9.00</p>',
    "shipping": '<p>Delivery: <b class="price">$4.95</b></p><p>$36.00</p><p>+ $5.00 shipping</p>',
    "before free delivery": '<p><span class="price">$36.00</span><span>Delivery is free</span></p>',
    "without tax": '<p class="price">$36.00 inc. VAT</p><p class="price">$30.00 ex. VAT</p>',
    "a percentage": "<p>Save 10% $36.00 <s>$40.00</s></p>",
    "a second currency": '<p class="price"><b>$36.00</b> <small>(€31.00)</small></p>',
    "digit by digit": '<p class="price"><b>$</b><b>36</b><b>.</b><b>0</b><b>0</b></p>',
    "raised cents": '<p class="price"><sup>$</sup>36<sup>00</sup></p>',
    "in blocks": '<div class="price"><div>$</div><div>36</div><div>.00</div></div>',
    "after a count": "<p><span>Reviews 12</span><span>$36.00</span></p>",
    "a stale bar": '<p class="price">$36.00</p>'
    + "<p>It boils water.</p>" * 40
    + '<p class="price">$40.00</p>',
}


@pytest.mark.parametrize("head", ["", markup("36.00"), markup("40.00")], ids=["no markup", "true", "stale"])
@pytest.mark.parametrize("form", SHOWN)
def test_the_shown_price_is_read_whatever_the_markup_says(form, head):
    assert amount(page(SHOWN[form], head)) == "36.00"


def test_a_higher_personal_price_is_read_and_the_markup_is_kept_beside_it():
    [own, *_] = read(page('<p class="price">$44.80</p>', markup("40.00"))).outputs
    assert (own.price, own.attributes["markup_price"]) == (Price(Decimal("44.80"), "USD"), "40.00")


@pytest.mark.parametrize(
    ("shown", "url", "price", "currency"),
    [
        ("$24.990", "https://shop.cl/kettle", "24990", "CLP"),
        ("$24.990", URL, "24990", None),
        ("$1,299.00", "https://shop.ca/kettle", "1299", "CAD"),
        ("$20.00 AUD", URL, "20", "AUD"),
        ("1.299,00 €", URL, "1299", "EUR"),
        ("1&nbsp;299,- Kč", URL, "1299", "CZK"),
        ("<b>1</b> <b>299</b> zł", URL, "1299", "PLN"),
        ("19<sup>€99</sup>", URL, "19.99", "EUR"),
        ("19€99", URL, "19.99", "EUR"),
        ("19<!-- -->,<!-- -->99<!-- --> €", URL, "19.99", "EUR"),
        ("Rs.1,23,456", URL, "123456", "INR"),
        ("R$ 1.299,90", URL, "1299.90", "BRL"),
        ("KWD 12.500", URL, "12.5", "KWD"),
        ("CHF 1'299.–", URL, "1299", "CHF"),
        ("12 990 руб.", URL, "12990", "RUB"),
        ("2,900원", URL, "2900", "KRW"),
        ("1,980円(税込)", URL, "1980", "JPY"),
    ],
)
def test_separators_follow_the_currency(shown, url, price, currency):
    assert read(page(f'<p class="price">{shown}</p>'), url).subject.price == Price(Decimal(price), currency)


@pytest.mark.parametrize("shown", ["$20.00 – $30.00", "20,00 - 30,00 €", "From $20.00"])
def test_a_range_gives_its_lowest_price_and_says_so(shown):
    own = read(page(f'<p class="price">{shown}</p>')).outputs[0]
    assert (own.price.amount, own.attributes["price_kind"]) == (20, "lowest")


def test_shopify_shows_the_chosen_variant_and_not_the_cheapest():
    head = (
        '<meta property="og:price:amount" content="19,00"><meta property="og:price:currency" content="EUR">'
    )
    own = read(
        page(
            """<div class="price price--on-sale"><div class="price__regular">
            <span class="visually-hidden">Regular price</span>
            <span class="price-item--regular">€24,00</span></div>
            <div class="price__sale"><span class="visually-hidden">Regular price</span><s>€30,00</s>
            <span class="visually-hidden">Sale price</span><span class="price-item--sale">€24,00</span></div>
            <span class="badge price__badge-sold-out">Sold out</span></div>
            <select name="Size"><option>Small - €19,00</option>
            <option selected>Large - €24,00</option></select>""",
            head,
        )
    ).outputs[0]
    assert own.price == Price(Decimal(24), "EUR")
    assert (own.attributes["variant"], own.attributes["list_price"]) == ("Large", "30.00")
    assert "stock" not in own.attributes


def test_woocommerce():
    sums = [{"price": "18.00"}, {"price": "20.00", "priceType": "https://schema.org/ListPrice"}]
    head = markup(None, "GBP", priceSpecification=sums, availability="https://schema.org/OutOfStock")
    tag = '<span class="woocommerce-Price-amount amount"><bdi><span>£</span>{}</bdi></span>'.format
    content = f"""<p class="price"><del aria-hidden="true">{tag("20.00")}</del>
        <span class="screen-reader-text">Original price was: £20.00.</span>
        <ins aria-hidden="true">{tag("18.00")}</ins>
        <span class="screen-reader-text">Current price is: £18.00.</span></p>"""
    own = read(page(content, head)).outputs[0]
    assert own.price == Price(Decimal(18), "GBP")
    assert own.attributes == {
        "currency": "GBP",
        "list_price": "20.00",
        "stock": "out",
        "notice": "none",
        "price_kind": "out of stock",
    }


def test_magento():
    content = """<div itemscope itemtype="http://schema.org/Product"><div class="price-box">
        <span class="old-price"><span>Regular Price</span>
        <span data-price-type="oldPrice"><span class="price">$45.00</span></span></span>
        <span itemprop="offers" itemscope itemtype="http://schema.org/Offer">
        <span data-price-type="finalPrice"><span class="price">$32.00</span></span>
        <meta itemprop="price" content="32">
        <meta itemprop="priceCurrency" content="NZD"></span></div></div>"""
    assert read(page(content)).subject.price == Price(Decimal(32), "NZD")


def test_django_oscar():
    reading = read(
        """<title>Steel kettle | Oscar</title>
        <header><div class="basket-mini">Basket total: £7.00</div></header>
        <article class="product_page"><div class="product_main"><h1>Steel kettle</h1>
        <p class="price_color">£12.99</p><p class="instock availability">In stock (5 available)</p>
        <form><button class="btn-add-to-basket">Add to basket</button></form></div>
        <table><tr><th>Price (excl. tax)</th><td>£10.83</td></tr>
        <tr><th>Price (incl. tax)</th><td>£12.99</td></tr>
        <tr><th>Tax</th><td>£2.16</td></tr></table></article>"""
    )
    assert (reading.subject.price.amount, reading.outputs[0].attributes["stock"]) == (Decimal("12.99"), "in")


@pytest.mark.parametrize(
    ("content", "why"),
    [
        ('<p class="price"></p>', "Its markup says 40.00"),
        ('<div><h2>Similar items</h2><p>Pan</p><p class="price">$20.00</p></div>', "no price"),
        ("<p>Currently unavailable</p>", "no price"),
        ('<p class="price">$9.00 a month</p>', "no price"),
        ('<p class="price"><s>$40.00</s> See the price in your cart</p>', "no price"),
    ],
)
def test_neither_the_markup_nor_a_neighbour_stands_in_for_a_missing_price(content, why):
    reading = read(page(content, markup("40.00")))
    assert (reading.state, reading.subject.price) == ("ok", None)
    assert why in reading.note


def test_two_prices_that_nothing_tells_apart_give_none():
    reading = read(page('<p class="price">Steel finish $36.00</p><p class="price">Copper finish $52.00</p>'))
    assert reading.subject.price is None
    assert "could be 36.00 or 52.00" in reading.note


def test_a_selector_overrides_the_choice_and_never_falls_back():
    body = page('<p class="price">$36.00</p><p id="club">Members: <s>$33.00</s> $30.00</p>')
    assert amount(body, price="#club") == "30.00"
    assert amount(body, price="#gone") is None
    with pytest.raises(XRayError, match="CSS selector"):
        read(body, price="p[")


def test_the_anchor_is_that_of_the_price():
    body = page('<p data-xray-node="1"><s data-xray-node="2">$40.00</s><b data-xray-node="3">$36.00</b></p>')
    assert read(body).outputs[0].anchor == "3"


@pytest.mark.parametrize(
    ("body", "state"),
    [
        (f"<title>Kettles</title><h1>Kettles</h1>{NEIGHBOURS}", "unrecognised"),
        (
            "<title>News</title><h1>News</h1><p>The council spent $400 on a kettle, and would not say why.",
            "unrecognised",
        ),
        ("<h1>Sorry</h1><p>We need to make sure that you’re not a robot.", "captcha"),
        ('<title>Just a moment</title><form id="challenge-form"></form>', "captcha"),
        (page('<p class="price">$36.00</p>', below="<form>I am not a robot</form>"), "ok"),
    ],
)
def test_other_pages_are_told_from_products(body, state):
    assert read(body).state == state


@pytest.mark.parametrize(
    ("sentence", "place"),
    [
        ("THIS PRICE WAS SET BY AN ALGORITHM USING YOUR PERSONAL DATA", "beside"),
        ("Note that this price was set by an <b>algorithm</b> using your personal data.", "beside"),
        ("THIS PRICE WAS INCREASED USING YOUR PERSONAL DATA", "beside"),
        ("The price was personalised on the basis of automated decision-making.", "beside"),
        (
            "Der Preis wurde auf der Grundlage einer automatisierten Entscheidungsfindung personalisiert.",
            "beside",
        ),
        ("Le prix a été personnalisé sur la base d’une prise de décision automatisée.", "beside"),
        ("El precio se ha personalizado basándose en la toma de decisiones automatizada.", "beside"),
        ("Il prezzo è stato personalizzato sulla base di un processo decisionale automatizzato.", "beside"),
        ("De prijs is gepersonaliseerd op basis van geautomatiseerde besluitvorming.", "beside"),
        ("Our prices are never personalised by automated decisions.", "none"),
        ("A personalised kettle at a fair price.", "none"),
        ("<span hidden>This price was set by an algorithm using your personal data</span>", "none"),
        (
            "It boils water. " * 40 + "This price was set by an algorithm using your personal data.",
            "elsewhere",
        ),
    ],
)
def test_a_notice_is_recorded_with_its_place(sentence, place):
    own = read(page(f'<p class="price">$36.00</p><p>{sentence}</p>')).outputs[0]
    assert (own.price.amount, own.attributes["notice"]) == (36, place)
