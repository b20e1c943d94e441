from decimal import Decimal
from html import escape
from urllib.parse import quote

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from xray_core import Item, Plugin, Price, Subject, Visitor, XRayError
from xray_core.site.inputs import input_id
from xray_core.site.recipe import load
from xray_core.testing import parse, sandbox_account

SITE = "https://www.shop.example"
RECIPE = f"""
site = "{SITE}"
currency = "CAD"
[input]
visit = "/p/{{input}}/"
arrived = "main.product"
title = "h1"
price = ".cost"
[history]
page = "/seen"
entry = "ol li"
empty = ".never"
[pages]
read = "/"
[[outputs]]
item = ".card"
title = "h3"
price = "b"
empty = ".none"
[[outputs]]
item = "a.ad"
kind = "ad"
optional = true
[stop]
consent = "#cookies"
unavailable = ".gone"
[urls]
noise = ["ref", "s_*"]
keep = ["s_size"]
trim = [';jsessionid=.*']
redirects = [{{ link = "/out", parameter = "to" }}, {{ link = "https://*.ads.example/c*", parameter = "u" }}]
"""
CARD = (
    '<div class="card"><a href="/p/tent/?ref=1"><h3>A <i>tent</i><script>x()</script></h3></a><b>$5</b></div>'
)
AD = '<a class="ad" href="https://loans.example/" data-xray-node="7">Loans</a>'
PRODUCT = '<main class="product"><h1>Stove</h1><p class="cost">$9.50</p></main>'


@pytest.fixture
def read(recipe):
    return lambda body, url="/", *changes: parse(
        "site", body, url and SITE + url, recipe(*changes, text=RECIPE)
    )


def test_outputs_have_ids_titles_kinds_prices_and_anchors(read):
    outputs = read(CARD + AD + CARD).outputs
    assert [(o.id, o.title, o.kind, o.price, o.anchor) for o in outputs] == [
        ("tent", "A tent", "recommendation", Price(Decimal(5), "CAD"), ""),
        ("loans.example/", "Loans", "ad", None, "7"),
    ]


@pytest.mark.parametrize(
    ("body", "url", "key"),
    [
        ("<p>Welcome", "/", "outputs[1].item (.card)"),
        (AD, "/", "outputs[1].item (.card)"),
        (CARD.replace("h3", "h4"), "/", "outputs[1].title (h3)"),
        (CARD.replace("b>", "i>"), "/", "outputs[1].price (b)"),
        (CARD.replace("href", "data-href"), "/", "outputs[1].link (a[href])"),
        (CARD.replace("/p/tent/", "javascript:go()"), "/", "outputs[1].id (link)"),
        (CARD + PRODUCT.replace("h1", "h2"), "/p/stove/", "input.title (h1)"),
        (CARD + PRODUCT.replace("cost", "price"), "/p/stove/", "input.price (.cost)"),
        ("<ul><li>Tent", "/seen", "history.entry (ol li)"),
        ("<ol><li>Tent", "/seen", "history.name (a[href])"),
    ],
)
def test_a_selector_that_matches_nothing_is_named(read, body, url, key):
    reading = read(body, url)
    assert reading.state == "unrecognised" and key in reading.note


@pytest.mark.parametrize(
    ("body", "url", "state", "note"),
    [
        ('<p class="none">', "/", "empty", ""),
        ('<p class="none">' + AD, "/", "ok", ""),
        (CARD + '<div id="cookies">', "/", "consent", "stop.consent"),
        (CARD + '<div class="gone">', "/", "unavailable", "stop.unavailable"),
        (CARD, "/p/stove/", "ok", "input.arrived (main.product) matches nothing"),
        (CARD.replace("$5", "Now $5, was $6"), "/", "ok", "outputs[1].price (b) gives 'Now $5, was $6'"),
        (CARD + '<div class="card">', "/", "ok", "1 of 2 in outputs[1].item"),
        ('<ol><li><a href="/p/tent/">Tent</a>', "/seen", "empty", "lists tent."),
    ],
)
def test_states_and_notes(read, body, url, state, note):
    reading = read(body, url)
    assert reading.state == state and note in reading.note and bool(note) == bool(reading.note)


def test_optional_outputs_alone_never_make_a_page_empty(read):
    assert read("<p>Welcome", "/", 'empty = ".none"', "optional = true").state == "unrecognised"


def test_a_page_without_what_is_required_is_unrecognised(read):
    change = ('read = "/"', 'read = "/"\nrequire = "footer"')
    assert "pages.require" in read(CARD, "/", *change).note
    assert read(CARD + "<footer>", "/", *change).state == "ok"


def test_outputs_may_belong_to_some_pages(read):
    change = ('item = ".card"', 'item = ".card"\non = ["/list?page=*", "/deals"]')
    for url, ids in (("/list?page=2", 2), ("/deals?day=1", 2), ("/lists", 1), ("", 2)):
        assert len(read(CARD + AD, url, *change).outputs) == ids
    assert read(AD, "/deals", *change).state == "unrecognised"
    assert read(AD, "", *change).state == "ok"


def test_an_inputs_page_has_a_subject_which_is_no_output(read):
    stove = Subject("stove", "Stove", price=Price(Decimal("9.50"), "CAD"))
    body = PRODUCT + CARD + CARD.replace("tent", "stove")
    reading = read(body, "/p/stove/?ref=2")
    assert reading.subject == stove and [output.id for output in reading.outputs] == ["tent"]
    assert read('<link rel="canonical" href="/p/stove/">' + body, "").subject == stove


@pytest.mark.parametrize(("source", "expected"), [("title", "A tent"), ("@data-SKU", "T-1")])
def test_other_sources_of_ids(read, source, expected):
    card = CARD.replace('href="/p/tent/?ref=1"', 'data-sku=" T-1 "')
    assert read(card, "/", 'title = "h3"', f'title = "h3"\nid = "{source}"').outputs[0].id == expected


def test_a_card_has_the_attributes_that_the_recipe_names(read):
    named = 'shelf = "Picks"\nattributes = { brand = "i", seller = "@data-Seller", colour = ".colour" }'
    reading = read(CARD.replace("<b>", '<b data-seller="Ridge">'), "/", 'price = "b"', named)
    assert reading.outputs[0].attributes == {"shelf": "Picks", "brand": "tent", "seller": "Ridge"}
    unmatched = [name for name, matched in reading.selectors.items() if not matched]
    assert "the recipe's outputs[1].attributes.colour (.colour)" in unmatched


@pytest.mark.parametrize(
    ("layout", "heading", "shelves"),
    [
        ("<h2>New</h2><div>{}{}</div>", "", ["New", "New"]),
        ("<div><h2>New</h2></div>{}<header><h2>Old</h2> See all</header>{}", "", ["New", "Old"]),
        ("<div><h2>New</h2>{}</div><div>{}</div>", "", ["New", None]),
        ("<h2>New</h2>{}<aside>{}</aside>", "", ["New", None]),
        ("<h1>Tent</h1>{}{}", "", [None, None]),
        ("<p><u>New</u> See all</p><section>{}</section><u>Old</u>{}", "u", ["New", "Old"]),
    ],
)
def test_a_shelf_is_named_by_its_own_heading(read, layout, heading, shelves):
    change = ('price = "b"', f'heading = "{heading}"') if heading else ()
    outputs = read(layout.format(CARD, CARD.replace("tent", "stove")), "/", *change).outputs
    assert [output.attributes.get("shelf") for output in outputs] == shelves


def test_a_shortened_title_is_taken_whole(read):
    ad = '<a class="ad" href="/a" title="Padded harness with straps">Padded harness …</a><p class="none">'
    assert read(ad).outputs[0].title == "Padded harness with straps"


def test_links_start_at_the_base(read):
    assert read('<base href="/p/">' + CARD.replace("/p/tent/", "tent/"), "/a/b/").outputs[0].id == "tent"


@pytest.mark.parametrize(
    ("link", "expected"),
    [
        ("/p/tent", "tent"),
        ("http://SHOP.example:80/p/t%65nt/?utm_source=a&REF=b#top", "tent"),
        ("../../p/tent/;jsessionid=12", "tent"),
        ("/out?to=%2Fp%2Ftent%2F", "tent"),
        ("/p/caf%C3%A9/", "café"),
        ("/p/tent/reviews", "/p/tent/reviews"),
        ("/p/tent/?s_size=2&s_id=9&colour=red", "/p/tent/?colour=red&s_size=2"),
        ("/out?from=here", "/out?from=here"),
        ("//other.example/p/tent/", "other.example/p/tent/"),
        ("https://other.example/out?to=/x", "other.example/out?to=%2Fx"),
        ("/out?to=" + quote("https://eu.ads.example/click?u=https://www.a.example?gclid=1"), "a.example/"),
        ("/caf%E9", "/caf%E9"),
        *((link, "") for link in ("", "#top", "mailto:a@b.example", "http://[", "http://a.example:x/")),
    ],
)
def test_a_link_is_reduced_to_an_id(link, expected):
    assert load(RECIPE).addresses.id_of(link, f"{SITE}/a/b/") == expected


@pytest.mark.parametrize(
    ("visit", "typed", "expected"),
    [
        ("/p/{input}/", "https://shop.example/p/tent?ref=1", "tent"),
        ("/p/{input}/", "a/b?c#d", "a/b?c#d"),
        ("/p/{input}/", "..", None),
        ("/p/{input}/", "https://other.example/p/tent/", None),
        ("/p/{input}/", "/about", None),
        ("/s?q={input}&all=1", f"{SITE}/s?all=1&q=dog+food", "dog food"),
        ("/s?q={input}&all=1", "https://other.example/", "https://other.example/"),
        ("{input}", f"{SITE}/news/one?ref=1", "/news/one"),
        ("{input}", f"{SITE}//other.example/", "/other.example/"),
        ("{input}", "//other.example/", None),
        ("{input}", "tent", None),
    ],
)
def test_what_a_person_may_write_as_an_input(visit, typed, expected):
    plugin = Plugin("site", {"recipe": RECIPE.replace("/p/{input}/", visit)})
    if expected:
        assert plugin.parse_input({"input": typed}).id == expected
    else:
        with pytest.raises(XRayError, match=r"does not fit the recipe's input\.visit"):
            plugin.parse_input({"input": typed})


@settings(derandomize=True, deadline=None, max_examples=200)
@given(st.sampled_from(["/p/{input}/", "/p/{input}.html", "/s?q={input}"]), st.text("aé/?&#%2+= <\"'\\"))
def test_an_input_has_the_id_that_its_link_gets(visit, rest):
    recipe = load(RECIPE.replace("/p/{input}/", visit))
    key = input_id(recipe, f"x{rest}")
    assert key == " ".join(f"x{rest}".split())
    link = recipe.addresses.of_input(key)
    assert recipe.addresses.id_of(link) == key and escape(link) == link


def test_positions_are_counted_on_each_shelf(recipe):
    text = 'site = "https://a.example"\n[pages]\nread = "/"\n[[outputs]]\nitem = "a"\nheading = "h2"'
    page = '<h2>New</h2><a href="/a">A</a><a>No id</a><a href="/b">B</a><h2>Old</h2><a href="/c">C</a>'
    outputs = parse("site", page, options=recipe(text=text)).outputs
    assert [(each.id, each.position) for each in outputs] == [("/a", 1), ("/b", 3), ("/c", 1)]


def test_the_sandbox_shows_outputs_that_its_catalogue_lacks(monkeypatch):
    monkeypatch.setattr(Visitor, "shown", lambda *_, kind, **__: [Item(f"one-off {kind}", "<New>")])
    with sandbox_account("site") as (account, _):
        outputs = account.read(account.open("/")).outputs
    assert [(each.id, each.title) for each in outputs] == [
        ("one-off recommendation", "<New>"),
        ("one-off ad", "<New>"),
    ]
