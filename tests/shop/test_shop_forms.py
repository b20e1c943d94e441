"""Invented pages in the forms of common shop platforms and of many countries."""

from decimal import Decimal

import pytest
from selectolax.lexbor import LexborHTMLParser

from xray_core import Price
from xray_shop.reader.product import read_product


def read(content, stated="", url="https://shop.example/kettle"):
    head = f'<meta property="product:price:amount" content="{stated}">' if stated else ""
    body = f"<title>Steel kettle</title>{head}<main><h1>Steel kettle</h1>{content}</main>"
    return read_product(LexborHTMLParser(body), url)


PLATFORMS = {
    "prestashop": """<div class="product-prices"><div class="product-discount">
        <span class="regular-price">40,00 €</span></div><div class="product-price has-discount">
        <div class="current-price"><span>36,00 €</span><span class="discount">Économisez 4,00 €</span></div>
        </div><p class="price-ecotax">Dont 0,50 € d'éco-participation</p><div>TTC</div></div>""",
    "opencart": """<ul><li><span style="text-decoration: line-through;">$40.00</span></li>
        <li><h2>$36.00</h2></li><li>Ex Tax: $30.00</li><li>Price in reward points: 400</li>
        <li>10 or more $33.00</li><li>20 or more $31.00</li></ul>""",
    "bitrix": """<div class="product-item-detail-price-old">40 руб.</div>
        <div class="product-item-detail-price-current">36 руб.</div>
        <div class="item_economy_price">Экономия 4 руб.</div>""",
    "shopware": """<div class="product--price price--discount"><span class="price--content">36,00 € *</span>
        <span class="content--discount"><span class="price--line-through">40,00 € *</span>
        <span>(10% gespart)</span></span></div>
        <div class="product--price price--unit">Inhalt: 2 Liter (18,00 € * / 1 Liter)</div>""",
    "vtex": """<p class="descricao-preco"><em class="valor-de">De: <b class="skuListPrice">R$ 40,00</b></em>
        <em class="valor-por">Por: <b class="skuBestPrice">R$ 36,00</b></em>
        <em class="valor-dividido">ou <label>2</label>X de <b>R$ 18,00</b></em></p>""",
    "vtex in parts": """<span class="sellingPriceValue"><span>R$</span><span>&nbsp;</span>
        <span class="currencyInteger">36</span><span>,</span><span class="currencyFraction">00</span>""",
    "salesforce": """<div class="price"><span class="strike-through list"><span class="value">
        <span class="sr-only">Price reduced from</span> $40.00 <span class="sr-only">to</span></span></span>
        <span class="sales"><span class="value">$36.00</span></span></div>""",
    "bigcommerce": """<div class="price-section">MSRP: <span class="price price--rrp">$45.00</span></div>
        <div class="price-section">Was: <span class="price price--non-sale">$40.00</span></div>
        <div class="price-section">Now: <span class="price price--withoutTax">$36.00</span></div>
        <div class="price-section--saving">(You save <span class="price">$9.00</span>)</div>""",
    "wix": """<div><span data-hook="formatted-secondary-price">$40.00</span><span>Regular Price</span></div>
        <div><span data-hook="formatted-primary-price">$36.00</span><span>Sale Price</span></div>""",
    "next.js": """<div class="flex"><p class="text-xl">$<!-- -->36.00<span class="ml-1">USD</span></p>
        <p class="text-sm line-through">$40.00</p></div>""",
    "magento tiers": """<span class="price">$36.00</span><ul class="prices-tier">
        <li>Buy 5 for <span class="price">$33.00</span> each and save 8%</li></ul>""",
    "a lone original price": '<span class="original-price">$36.00</span>',
    "a lone maximum price": "<p>MRP: ₹36</p>",
    "after a discount": "<p>Precio: $40.00</p><p>Precio con descuento: $36.00</p>",
    "tax named first": "<p>Cena s DPH: 36,00 €</p><p>Cena bez DPH: 30,00 €</p>",
    "other sellers": """<p class="price">$36.00</p>
        <div><div class="title">Other sellers</div><p class="price">$35.00</p></div>""",
    "other sizes": """<p class="price">$36.00</p><ul><li><button>Small <b class="price">$30.00</b></button>
        <li><button>Large <b class="price">$50.00</b></button></ul>""",
    "turkish instalments": "<p>36,00 TL</p><p>Taksitli: 12,50 TL</p><p>Kargo: 9,90 TL</p>",
    "japanese": "<p>希望小売価格 40円</p><p>価格 36円(税込)</p><p>送料 5円</p>",
    "no sign": '<p class="price"><i class="icon-currency"></i>36</p>',
}


@pytest.mark.parametrize("stated", ["", "36.00", "40.00", "32.14"], ids=["none", "true", "list", "stale"])
@pytest.mark.parametrize("platform", PLATFORMS)
def test_a_platforms_price_is_read_whatever_its_markup(platform, stated):
    assert read(PLATFORMS[platform], stated).price.amount == 36


@pytest.mark.parametrize(
    ("shown", "price", "currency"),
    [
        ("١٬٢٩٩٫٥٠ ر.س", "1299.50", "SAR"),
        ("۱۲۹,۰۰۰ تومان", "129000", "IRT"),
        ("12.500 د.ك", "12.5", "KWD"),
        ("129 ر.ق", "129", "QAR"),
        ("129,500 DT", "129.5", "TND"),
        ("L.E 1,299", "1299", "EGP"),
        ('129 ש"ח', "129", "ILS"),
        ("৳ ১,২৯৯", "1299", "BDT"),
        ("₹ 1,29,900/-", "129900", "INR"),
        ("1 299 грн.", "1299", "UAH"),
        ("12,99 бел. руб.", "12.99", "BYN"),
        ("129 000 сўм", "129000", "UZS"),
        ("12<sup>99</sup> лв.", "12.99", "BGN"),
        ("1.299<sup>99</sup> Lei", "1299.99", "RON"),
        ("12 990 Ft", "12990", "HUF"),
        ("12.990,- Ft", "12990", "HUF"),
        ("1.299,00 kn", "1299", "HRK"),
        ("1 299:-", "1299", None),
        ("kr 1 299,-", "1299", "SEK"),
        ("1.299,95 DKK", "1299.95", "DKK"),
        ("1.299.000₫", "1299000", "VND"),
        ("Rp1.299.000", "1299000", "IDR"),
        ("Php 1,299.00", "1299", "PHP"),
        ("￥１,２９９", "1299", "JPY"),
        ("S/. 1,299.00", "1299", "PEN"),
        ("U$S 1.299,00", "1299", "USD"),
        ("Gs. 129.000", "129000", "PYG"),
        ("12 500 FCFA", "12500", "XOF"),
        ("R 1 299.00", "1299", "ZAR"),
        ("N1,299", "1299", None),
        ("1,299 birr", "1299", None),
    ],
)
def test_local_spellings(shown, price, currency):
    assert read(f'<p class="price">{shown}</p>').price == Price(Decimal(price), currency)


@pytest.mark.parametrize(
    "content",
    [
        '<p class="price">$30.00 ex. VAT</p><p class="price">$36.00 inc. VAT</p>',
        '<p class="price"><span>$30.00</span> <span>($36.00 inc VAT)</span></p>',
        '<p>bez DPH <b class="price">30,00 €</b></p><p>s DPH <b class="price">36,00 €</b></p>',
    ],
)
def test_a_shop_that_leads_with_the_untaxed_price_is_marked_so(content):
    product = read(content)
    assert (product.price.amount, product.attributes["price_kind"]) == (30, "untaxed")
    assert "list_price" not in product.attributes


def test_the_markup_settles_between_taxed_and_untaxed():
    assert read('<p class="price">$30 ex. VAT</p><p class="price">$36 inc. VAT</p>', "36").price.amount == 36


@pytest.mark.parametrize(
    "content",
    [
        "<p>Sold out</p><p>RRP $40.00</p>",
        "<p>Sold out</p><p>Free delivery over $50</p>",
        '<p class="price">Call us</p><p>2200 W</p><p>Since 1985</p>',
        '<p class="price">120 points</p>',
        '<p>Vyprodáno</p><div><p class="title">Související zboží</p><p class="price">299 Kč</p></div>',
        '<p class="price"><span class="buy-count">957 orders</span></p>',
        '<p class="price">SKU 579695999</p>',
        """<div><a href="/pan"><img src="p.png"></a><a href="/pan">Copper pan with a lid and two handles</a>
        <p class="price">$29.99</p></div><p>Currently unavailable</p>""",
        "<p>Range: up to 120 KM on one charge</p>",
    ],
)
def test_no_other_number_stands_in_for_a_missing_price(content):
    product = read(content)
    assert not (product and product.price)
