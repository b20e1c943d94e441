import json
from decimal import Decimal
from html import escape

import pytest

from xray_amazon.scrubbing import scrub
from xray_core import Page, Plugin, Price

SUBJECT, A, B, C = "B0SUBJECT0", "B0AAAAAAAA", "B0BBBBBBBB", "B0CCCCCCCC"
STRANGER = '<header id="navbar"><div id="nav-link-accountList"><a href="/ap/signin?x">Hi</a></div></header>'


def read(body, url="https://www.amazon.com/", **options):
    return Plugin("amazon", options).parse_dom(Page(url, body))


def product(below="", centre=""):
    return f"""{STRANGER}<div id="dp"><div id="ppd"><span id="productTitle"> A  tent </span>{centre}
        <form id="addToCart"><input id="ASIN" name="ASIN" value="{SUBJECT}"></form></div>{below}</div>"""


def price(text, classes=""):
    return f'<span class="a-price {classes}"><span class="a-offscreen">{text}</span></span>'


def card(asin, cost="$5.00", href=None):
    return f'<div><a href="{href or f"/x/dp/{asin}/ref=a"}"><img alt="Name of {asin}"></a>{price(cost)}</div>'


def widget(name, content):
    return f'<div cel_widget_id="{name}">{content}</div>'


def offer(content):
    return f'<div id="corePriceDisplay_desktop_feature_div">{content}</div>'


def found(reading):
    return [(o.id, o.kind, o.price and str(o.price.amount)) for o in reading.outputs]


def test_a_product_page_has_a_subject_and_titled_outputs():
    body = product(widget("p13n-desktop-carousel_0", card(A) + card(B, "$1,006.50")))
    reading = read(body, "https://www.amazon.com/dp/B0PARENT00")
    assert (reading.subject.id, reading.subject.title) == (SUBJECT, "A tent")
    assert found(reading) == [(A, "recommendation", "5.00"), (B, "recommendation", "1006.50")]
    assert reading.outputs[0].title == f"Name of {A}"


@pytest.mark.parametrize(
    "link",
    [
        f"/sspa/click?spc=1&url=%2FName%2Fdp%2F{A}%2Fref%3Dsspa",
        f"/-/en/sspa/click?spc=2&url=%2Fdp%2F{A}",
        f"/gp/slredirect/picassoRedirect.html?url=%2Fdp%2F{A}",
        f"https://aax-eu.amazon.de/x/c/abc/https://www.amazon.de/gp/aw/d/{A}/?x=1",
    ],
)
def test_an_ad_is_known_by_its_link_and_not_by_its_heading(link):
    body = product(widget("p13n-new", f"<h2>Customers also bought</h2>{card(A, href=link)}{card(B)}"))
    assert found(read(body)) == [(A, "ad", "5.00"), (B, "recommendation", "5.00")]


def test_an_ad_whose_link_hides_the_product_is_read():
    ad = f'<div data-asin="{A}">{card(A, href="https://aax-us-east.amazon.com/x/c/opaque")}</div>'
    assert found(read(product(ad))) == [(A, "ad", "5.00")]


@pytest.mark.parametrize(
    "wrapper",
    [
        '<div data-feature-name="sims-somethingNew">{}</div>',
        '<div class="a-carousel-container"><ol><li>{}</li></ol></div>',
        '<div id="rhf">{}</div>',
        '<div id="compare" class="ucc-v2-widget">{}</div>',
    ],
)
def test_a_widget_of_a_new_kind_is_read(wrapper):
    assert found(read(product(wrapper.format(card(A))))) == [(A, "recommendation", "5.00")]


@pytest.mark.parametrize(
    "wrapper",
    [
        '<div id="twister">{}</div>',
        '<div data-feature-name="aplusBrandStory">{}</div>',
        '<div id="customerReviews">{}</div>',
        '<div id="navFooter">{}</div>',
        '<div id="rhf"><div cel_widget_id="p13n-rvi_desktop-rvi_0">{}</div></div>',
    ],
)
def test_variants_advertising_copy_and_the_history_are_not_outputs(wrapper):
    options = escape(json.dumps({"ajax": {"id_list": [f"{B}:"]}}))
    carousel = f'<div class="a-carousel-container" data-a-carousel-options="{options}">{card(A)}</div>'
    assert found(read(product(wrapper.format(carousel) + widget("mes-dp", card(C))))) == [
        (C, "recommendation", "5.00")
    ]


def test_a_carousel_gives_its_whole_list():
    entries = [json.dumps({"id": A}), json.dumps({"id": B}), f"{C}::", "{broken", 7, SUBJECT]
    options = escape(json.dumps({"ajax": {"id_list": entries}}))
    body = product(widget("p13n", f'<div data-a-carousel-options="{options}">{card(A)}</div>'))
    assert found(read(body)) == [
        (A, "recommendation", "5.00"),
        (B, "recommendation", None),
        (C, "recommendation", None),
    ]


def test_a_bundle_of_two_does_not_lend_the_subjects_price():
    tiles = f'<div class="x_faceout-box_1"><img alt="">{price("$99.00")}</div><div>{card(A)}</div>'
    assert found(read(product(widget("p13n-desktop-sims-fbt", f"<div>{tiles}</div>")))) == [
        (A, "recommendation", "5.00")
    ]


def test_a_comparison_table_has_prices_in_another_row():
    names = "".join(f'<td><a href="/dp/{asin}"><img alt="{asin}"></a></td>' for asin in (SUBJECT, A, B))
    costs = "".join(f"<td>{price(cost)}</td>" for cost in ("$1.00", "$2.00", "$3.00"))
    table = f"<table><tr>{names}</tr><tr><td>Details</td></tr><tr><th>Price</th>{costs}</tr></table>"
    assert found(read(product(widget("product-comparison-desktop", table)))) == [
        (A, "recommendation", "2.00"),
        (B, "recommendation", "3.00"),
    ]


@pytest.mark.parametrize(
    ("shop", "markup", "amount", "currency"),
    [
        ("amazon.ca", price("$35.99"), "35.99", "CAD"),
        ("amazon.com.mx", price("$1,299.00"), "1299.00", "MXN"),
        ("amazon.com.br", price("R$303,05"), "303.05", "BRL"),
        ("amazon.de", price("1.199,00&nbsp;€"), "1199.00", "EUR"),
        ("amazon.se", price("249,00kr"), "249.00", "SEK"),
        ("amazon.co.jp", price("￥1,980"), "1980", "JPY"),
        ("amazon.com", price("VND 482,785"), "482785", "VND"),
        ("amazon.com", price("$9.00", "a-text-price") + price("$7.00"), "7.00", "USD"),
        (
            "amazon.com",
            '<span class="a-color-price">-20%</span><b class="_p13n-sc-price_3">$8.10</b>',
            "8.10",
            "USD",
        ),
        (
            "amazon.in",
            '<span id="value-pick-price"><span class="currencyINR"></span> 455.60</span>',
            "455.60",
            "INR",
        ),
        (
            "amazon.de",
            '<span class="a-price"><b class="a-offscreen"> </b><span class="a-price-whole">1.199,</span>'
            '<span class="a-price-fraction">05</span><span class="a-price-symbol">€</span></span>',
            "1199.05",
            "EUR",
        ),
    ],
)
def test_prices_are_read_in_any_currency(shop, markup, amount, currency):
    body = product(widget("p13n", f'<a href="/dp/{A}"><img alt="A"></a>{markup}'))
    assert read(body, f"https://www.{shop}/dp/{SUBJECT}").outputs[0].price == Price(Decimal(amount), currency)


def test_a_saved_page_tells_its_own_marketplace():
    body = '<span class="nav-logo-locale">.com.au</span>' + product(
        centre=offer(price("$5.00", "priceToPay"))
    )
    assert read(body, "").subject.price.currency == "AUD"


@pytest.mark.parametrize(
    ("centre", "amount"),
    [
        (
            f'<div style="display:none;">{offer(price("$1.00", "priceToPay"))}</div>'
            + offer(price("$2.00", "priceToPay")),
            "2.00",
        ),
        (
            f'<div id="buyBoxAccordion"><p class="a-box"><b id="corePrice_a">{price("$1.00")}</b></p>'
            f'<p class="a-box a-accordion-active"><b id="corePrice_a">{price("$3.00")}</b></p></div>',
            "3.00",
        ),
        (f'<div id="corePrice_desktop">{price("$4.00", "a-text-price apexPriceToPay")}</div>', "4.00"),
        (f'<div id="twister">{price("$1.00", "priceToPay")}</div>', None),
        (
            f'<p id="corePrice_a"><b class="a-price-range">{price("$1.00")}-{price("$9.00")}</b></p>',
            None,
        ),
        ('<div id="outOfStock"></div>' + offer(price("$1.00", "priceToPay")), None),
    ],
)
def test_the_subjects_price_is_that_of_the_selected_offer(centre, amount):
    subject = read(product(widget("p13n", card(A)), centre)).subject
    assert subject.price == (amount and Price(Decimal(amount), "USD"))


def test_search_results_are_told_from_ads_and_their_variants_are_left_out():
    def result(asin, content, classes=""):
        return (
            f'<div data-component-type="s-search-result" data-asin="{asin}" class="{classes}">{content}</div>'
        )

    results = result(A, card(A) + f'<a href="/dp/{SUBJECT}">Blue</a>') + result(B, card(B), "AdHolder")
    carousel = widget("MAIN-FEATURED", card(C, href=f"/sspa/click?url=%2Fdp%2F{C}"))
    reading = read(f'<div class="s-main-slot">{results}{carousel}</div>', "https://www.amazon.com/s?k=a")
    assert found(reading) == [(A, "search_result", "5.00"), (B, "ad", "5.00"), (C, "ad", "5.00")]


def test_outputs_come_in_the_pages_order_with_what_it_says_of_them():
    options = escape(json.dumps({"ajax": {"id_list": [f"{A}:", f"{B}:"]}}))
    heading = '<h2>Based on your browsing history <a href="/more">See more</a></h2>'
    shelf = widget("p13n", f'{heading}<div data-a-carousel-options="{options}">{card(A)}</div>')
    result = f"""<div data-component-type="s-search-result" data-asin="{C}" class="AdHolder">
        <div class="a-row"><h2 class="s-line-clamp-1">Lumora</h2></div><a href="/dp/{C}"><h2>Lamp</h2></a>
        <b data-adfeedbackdetails='{{"encryptedMerchantId":"A1B2"}}'></b></div>"""
    body = f'<div class="s-main-slot">{shelf}{result}{widget("p13n", card(SUBJECT))}</div>'
    assert [(output.id, output.attributes) for output in read(body).outputs] == [
        (A, {"shelf": "Based on your browsing history"}),
        (B, {"shelf": "Based on your browsing history"}),
        (C, {"brand": "Lumora", "advertiser": "Seller A1B2"}),
        (SUBJECT, {}),
    ]


def test_a_brands_ad_is_one_output_whatever_its_links():
    def ad(brand, headline, token):
        link = f"https://aax-eu.amazon.de/x/c/{token}/https://www.amazon.de/stores/page/{brand}/?lp_asins={A}"
        words = f'<span class="a-truncate-full">{headline}</span><span>{headline}</span>'
        return f'<div><a href="{link}"><img alt="{brand}"></a><a href="{link}&x=1">{words}</a></div>'

    first, again = (
        read(product(widget("multi-brand", ad("Lumora", "Light up", t) + ad("Panwick", "Cook", t)))).outputs
        for t in ("one", "two")
    )
    assert first == again
    assert [(o.id[:3], o.kind, o.title, o.attributes["advertiser"]) for o in first] == [
        ("ad-", "ad", "Lumora: Light up", "Lumora"),
        ("ad-", "ad", "Panwick: Cook", "Panwick"),
    ]


def test_a_recommendation_of_what_the_page_lists_as_viewed_is_an_echo():
    retargeted = card(A, href=f"/sspa/click?url=%2Fdp%2F{A}")
    cards = widget("quad", card(A) + card(B)) + widget("sp-", retargeted)
    body = f'<div id="gw-layout">{cards}</div><div id="rhf">{widget("p13n-rvi", card(A))}</div>'
    assert found(read(body)) == [(B, "recommendation", "5.00"), (A, "ad", "5.00")]


@pytest.mark.parametrize(
    ("markup", "amount"),
    [
        (price("$0.00"), None),
        (f'<span class="a-button-text">Both: {price("$30.00")}</span>{price("$9.00")}', "9.00"),
        (f'{price("$0.00")}<p data-cy="secondary-offer-recipe">Book 2. Or $6.99 to buy</p>', "6.99"),
        (f'<p data-cy="price-recipe">{price("0,00 €")} im Abo, oder 4,99 € für den Kauf</p>', "4.99"),
    ],
)
def test_a_total_or_a_members_zero_is_not_the_price(markup, amount):
    body = product(widget("p13n", f'<a href="/dp/{A}"><img alt="A"></a>{markup}'))
    assert found(read(body)) == [(A, "recommendation", amount)]


@pytest.mark.parametrize(
    ("path", "words", "title"),
    [
        ("", "<span>+3 colours</span>", ""),
        ("", f'Tote <i class="a-icon-alt">4 out of 5 stars</i><b>1,310</b>{price("$5.00")}', "Tote"),
        ("/Canvas-Tote", f"Acme{price('$5.00')}", "Canvas Tote"),
        ("", "1984", "1984"),
    ],
)
def test_counts_stars_and_prices_are_no_title(path, words, title):
    body = product(f'<ul class="a-carousel-container"><li><a href="{path}/dp/{A}">{words}</a></li></ul>')
    assert [output.title for output in read(body).outputs] == [title]


def test_any_step_of_signing_in_is_a_stop_sign():
    assert read("<h1>Approve the notification</h1>", "https://www.amazon.com/ap/new").state == "signed_out"


def test_each_card_is_anchored_for_the_extension():
    cards = "".join(f'<li data-xray-node="{n}"><a href="/dp/{A}"><img alt="A"></a></li>' for n in (7, 9))
    assert [o.anchor for o in read(f'<div id="gw-layout"><ul>{cards}</ul></div>').outputs] == ["7", "9"]


@pytest.mark.parametrize(
    ("body", "state"),
    [
        (product() + '<form action="/errors/validateCaptcha"><button>Weiter</button></form>', "captcha"),
        ('<div id="challenge-container"></div>', "captcha"),
        ('<meta http-equiv="refresh" content="5; URL=/?bm-verify=abc">', "captcha"),
        ('<form class="cvf-widget-form cvf-widget-form-captcha"></form>', "captcha"),
        ('<form name="signIn"></form>', "signed_out"),
        ('<div id="ap-account-switcher-container"></div>', "signed_out"),
        ('<form action="verify"><input name="otpCode"></form>', "signed_out"),
        (product('<form action="/ap/signin"></form>'), "ok"),
        ('<form id="auth-select-device-form"></form>', "signed_out"),
        ('<div id="navbar-backup-backup"></div><div id="gw-layout"></div>', "unavailable"),
        ('<title>Seite nicht gefunden</title><a href="/ref=cs_404_logo">Amazon</a>', "unavailable"),
        ('<form id="sp-cc"></form><script src="https://a.awswaf.com/c.js"></script>' + product(), "ok"),
        (f'{STRANGER}<div id="gw-layout"></div>', "empty"),
        (f'{STRANGER}<div id="sc-active-cart">{card(A)}</div>', "unrecognised"),
        ("", "unrecognised"),
    ],
)
def test_states(body, state):
    assert read(body, f"https://www.amazon.com/dp/{SUBJECT}").state == state


@pytest.mark.parametrize("options", [{"signed_in": True}, {"action": "wishlist"}])
def test_a_lapsed_session_is_noticed_on_an_ordinary_page(options):
    assert read(product(), **options).state == "signed_out"
    assert read(product().replace("/ap/signin", "/gp/css/homepage.html"), **options).state == "ok"


def test_a_stored_page_reads_the_same_without_its_secrets():
    secrets = """<script>var id = "SECRET"</script><meta name="anti-csrftoken-a2z" content="SECRET">
        <input type="hidden" value="SECRET" name="session-id"><p data-aapi-csrf="SECRET">
        <b id="nav-link-accountList-nav-line-1">SECRET</b>
        <p data-state='{"csrfToken":"SECRET","inner":"{\\"ipAddress\\":\\"SECRET\\"}"}'>
        <a href="/help/ref=x/131-7654321-1234567?csrfT=SECRET&amp;a=1">Help</a>"""
    page = Page(
        "https://www.amazon.com/ref=x/131-7654321-1234567", product(secrets + widget("p13n", card(A)))
    )
    stored = scrub(page)
    assert "SECRET" not in stored.body
    assert "7654321" not in stored.body + stored.url
    assert read(stored.body) == read(page.body)


@pytest.mark.parametrize(("words", "amount"), [("Or $6.99 to buy", "6.99"), ("Save <b>$5.00</b>", None)])
def test_money_off_is_not_the_price_of_what_is_free(words, amount):
    offer = f'<div data-cy="price-recipe">{price("$0.00")}<div>{words}</div></div>'
    (output,) = read(f'<div data-component-type="s-search-result" data-asin="{A}">{offer}</div>').outputs
    assert output.price == (amount and Price(Decimal(amount), "USD"))


def test_a_tables_price_stands_beside_a_deal_and_other_colours_are_no_outputs():
    cost = '<div class="x__price"><b>$8.00</b><i>Deal 20% off</i><i>Was: <s>$10.00</s></i></div>'
    colours = f'<div class="x-color-swatch-container"><a href="/dp/{B}"><img alt="Red"></a></div>'
    cell = f'<td><a href="/dp/{A}"><img alt="Lamp"></a>{colours}{cost}</td>'
    outputs = read(product(f'<table class="ucc-v2"><tr>{cell}<tr>{cell}</table>')).outputs
    assert [(each.id, each.price.amount) for each in outputs] == [(A, 8)]
