from decimal import Decimal

import pytest
from babel.numbers import format_currency, get_currency_precision
from hypothesis import given, settings
from hypothesis import strategies as st

from xray_core.prices import Price, parse_price, settled

quick = settings(derandomize=True, database=None, deadline=None, max_examples=200)


@pytest.mark.parametrize(
    ("text", "amount", "currency"),
    [
        ("$35.99", "35.99", "USD"),
        (" US $ 1,035.99\n", "1035.99", "USD"),
        ("$35.99 CAD", "35.99", "CAD"),
        ("$.99", "0.99", "USD"),
        ("$3.459", "3.459", "USD"),
        ("CA$5", "5", "CAD"),
        ("R$303,05", "303.05", "BRL"),
        ("1.199,00\xa0€", "1199.00", "EUR"),
        ("1.199 €", "1199", "EUR"),
        ("1\u202f299,00 €", "1299.00", "EUR"),
        ("12€50", "12.50", "EUR"),
        ("₹1,24,799.00", "124799.00", "INR"),
        ("Rs.500", "500", "INR"),
        ("VND 482,785", "482785", "VND"),
        ("12.500₫", "12500", "VND"),
        ("TWD1,200", "1200", "TWD"),
        ("￥1,200", "1200", "JPY"),
        ("12,99 zł", "12.99", "PLN"),
        ("2 990 Ft", "2990", "HUF"),
        ("CHF 1’299.–", "1299", "CHF"),
        ("AED 1,234.50", "1234.50", "AED"),
        ("KWD 1.250", "1.250", "KWD"),
        ("\u200f٣٥٫٥٠ ر.س.", "35.50", "SAR"),
        ("0.00", "0.00", None),
        ("0,999", "0.999", None),
    ],
)
def test_spelling(text, amount, currency):
    price = parse_price(text)
    assert (str(price.amount), price.currency) == (amount, currency)


@pytest.mark.parametrize(
    ("text", "hint", "currency"),
    [
        ("$5", "CAD", "CAD"),
        ("$5", "EUR", "USD"),
        ("US$5", "CAD", "USD"),
        ("¥5", "cny", "CNY"),
        ("5 kr", "NOK", "NOK"),
        ("5", "PLN", "PLN"),
        ("5", "", None),
        ("5 €", "USD", "EUR"),
    ],
)
def test_a_hint_settles_only_what_the_text_leaves_open(text, hint, currency):
    assert parse_price(text, hint) == Price(Decimal(5), currency)


@pytest.mark.parametrize(
    "text",
    [
        *("", "Free", "$", "$44.99 - $247.20", "10-20", "-$5", "-5", "5%", "4.5 stars", "6 ft", "top 10"),
        *("XYZ 5", "1,2,3", "1 2", "NaN", "-Infinity", "1e9"),
    ],
)
def test_no_price(text):
    assert parse_price(text) is None


MARKETS = """en_US:USD en_GB:GBP de_DE:EUR fr_FR:EUR nl_NL:EUR es_ES:EUR pt_BR:BRL en_IN:INR ja_JP:JPY
zh_CN:CNY pl_PL:PLN sv_SE:SEK da_DK:DKK tr_TR:TRY de_CH:CHF fr_CA:CAD es_MX:MXN es_CL:CLP vi_VN:VND
ko_KR:KRW id_ID:IDR en_ZA:ZAR ar_AE:AED ar_EG:EGP ar_KW:KWD cs_CZ:CZK he_IL:ILS"""


@quick
@given(st.sampled_from(MARKETS.split()), st.integers(0, 10**9))
def test_reads_what_each_market_writes(market, minor_units):
    locale, currency = market.split(":")
    amount = Decimal(minor_units).scaleb(-get_currency_precision(currency))
    assert parse_price(format_currency(amount, currency, locale=locale), currency) == Price(amount, currency)


@quick
@given(st.text("0123456789.,' -$€R²٣½\xa0", max_size=12))
def test_any_text_gives_an_amount_or_none(text):
    price = parse_price(text)
    assert price is None or price.amount >= 0


def test_a_currency_is_always_a_code():
    assert [parse_price("5", hint).currency for hint in ("€", " eur", "what")] == ["EUR", "EUR", None]
    with pytest.raises(ValueError, match="currency code"):
        Price(Decimal(5), "€")


@pytest.mark.parametrize(
    ("column", "amount"),
    [
        (["€1.045"], "1045"),
        (["€1.045", "€0.950"], "1.045"),
        (["€1.045", "€1.05"], "1.045"),
        (["€1.045", "€12,50"], "1045"),
        (["$1.045", "$12,50"], "1045"),
        (["€1.045", "$0.950"], "1045"),
        (["€1.045", "€1.05", "€12,50"], "1045"),
    ],
)
def test_prices_with_the_same_sign_settle_the_decimal_mark(column, amount):
    assert parse_price(settled(column)[0]).amount == Decimal(amount)
