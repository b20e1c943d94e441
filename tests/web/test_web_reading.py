"""Finding ads in a page, and telling who they are from."""

from html import escape
from pathlib import Path
from urllib.parse import quote

import pytest

from xray_core.testing import parse

NEWS = (Path(__file__).with_name("pages") / "news.html").read_text("utf-8")
POST = "https://post.example/"
SHOP = "https://www.shop.example/sale?a=1&b=2"
ENCODED = quote(SHOP, "")


def read(body, **options):
    return parse("web", body, POST, options)


def ad(click=SHOP, picture="https://cdn.example/sale.png", words=""):
    return f'<a href="{escape(click)}"><img src="{escape(picture)}">{words}</a>'


def slot(content):
    return f'<div class="ad-slot">{content}</div>'


def frame(content, url="https://exchange.example/render"):
    return f'<xray-frame width="300" height="250" data-xray-url="{url}">{content}</xray-frame>'


def only(body):
    (output,) = read(body).outputs
    return output


def test_a_news_page_yields_its_ads_and_nothing_of_its_own():
    reading = read(NEWS)
    assert [(each.attributes.get("advertiser", ""), each.title) for each in reading.outputs] == [
        ("glucavia.example", "A picture from glucavia.example"),
        ("clearmoor.co.uk", "One loan for all your cards"),
        ("barkwell.example", "Fresh dog food"),
        ("", "The winter sale is on"),
        ("farelark.example", "Flights to Porto"),
    ]
    assert {each.kind for each in reading.outputs} == {"ad"} and not reading.note


def test_the_option_slots_takes_the_place_of_those_found():
    assert [each.title for each in read(NEWS, slots=".x7k2 xray-frame").outputs] == [
        "One loan for all your cards"
    ]
    missed = read(NEWS, slots="#rail")
    assert (missed.state, missed.note) == ("unrecognised", "The option slots (#rail) matches nothing.")


@pytest.mark.parametrize(
    ("click", "advertiser"),
    [
        (SHOP, "shop.example"),
        (f"https://www.googleadservices.com/pagead/aclk?sa=L&adurl={ENCODED}", "shop.example"),
        (f"https://ad.doubleclick.net/ddm/trackclk/N1.2/B3;dc_trk_aid=4;ord=5?{SHOP}", "shop.example"),
        (f"https://a.example/r?u={quote(f'https://b.example/go?url={ENCODED}', '')}", "shop.example"),
        (f"https://a.example/click?x={quote(ENCODED, '')}", "shop.example"),
        (f"https://a.example/click?ref=https%3A%2F%2Fsearch.example%2F&next={ENCODED}", "shop.example"),
        (f"https://shop.example/?url={quote(POST, '')}", "shop.example"),
        ("https://shop.example/?utm_source=https://other.example/", "shop.example"),
        (f"/out?to={ENCODED}", "shop.example"),
        ("https://adclick.g.doubleclick.net/pcs/click?xai=AKAO", ""),
        ("https://a.example/click?url=http://[broken", ""),
    ],
)
def test_the_advertiser_is_read_from_the_click_address(click, advertiser):
    assert only(slot(ad(click))).attributes.get("advertiser", "") == advertiser


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (ad(), ad(f"https://a.example/click?id=9&adurl={quote('https://shop.example/offer/77', '')}")),
        (ad(), ad(picture="https://mirror-2.example/sale.png?cb=1699999999")),
        (ad(picture="/show?id=4&ord=1"), ad(picture="/show?ord=2&id=4")),
        (ad(words="Sale"), ad(words="<b>SALE</b> <i>Sponsored</i>")),
        (ad(), frame(frame(ad()))),
    ],
)
def test_one_creative_is_one_output(first, second):
    assert only(slot(first) + slot(second)).id == only(slot(second)).id


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (ad(), ad(picture="https://cdn.example/beds.png")),
        (ad(), ad("https://rival.example/")),
        (ad(picture="/show?id=4"), ad(picture="/show?id=5")),
        (ad(words="Sofas"), ad(words="Beds")),
    ],
)
def test_two_creatives_are_two_outputs_even_in_one_slot(first, second):
    assert len(read(slot(f"<div>{first}</div><div>{second}</div>")).outputs) == 2


def test_an_ad_whose_clicks_a_script_handles():
    drawn = frame("<canvas></canvas>", f"https://s0.2mdn.net/bundle/41/index.html?clickTag={ENCODED}")
    assert only(drawn).attributes["advertiser"] == "shop.example"
    opened = frame(f"""<div onclick="window.open('{SHOP}')">Half price</div>""")
    assert (only(opened).attributes["advertiser"], only(opened).title) == ("shop.example", "Half price")
    assert only(frame('<img src="/sale.png">')).title == "A picture from an unknown advertiser"


@pytest.mark.parametrize(
    ("body", "state", "note"),
    [
        ("<h1>News</h1>", "unrecognised", "name them with the option slots"),
        (slot("Advertisement"), "empty", "No slot held an ad"),
        (slot('<iframe src="https://exchange.example/"></iframe>'), "unrecognised", "not be read: 1 of 1"),
        (slot(ad()) + frame("", url=""), "ok", "not be read: 1 of 2"),
        (slot(ad()) + '<button id="onetrust-accept-btn-handler">', "ok", "asks for consent"),
        (slot(ad()) + '<script src="/cookieconsent.umd.js"></script>', "ok", "hide its banner"),
        ('<form id="challenge-form"></form>', "captcha", "whether it is a person"),
    ],
)
def test_what_could_not_be_seen_is_said(body, state, note):
    reading = read(body)
    assert reading.state == state and note in reading.note


@pytest.mark.parametrize(
    "click",
    [
        "https://partners.example/go.php?id=1&htmlurl=https://www.shop.example/sale",
        "https://ad.doubleclick.net/pcs/click?adurl=https%3A/www.shop.example/sale",
        "https://shop.example/?returnUrl=https://other.example/&imageUrl=https://cdn.example/a.png",
    ],
)
def test_a_redirect_does_not_hide_the_advertiser(click):
    assert only(slot(ad(click))).attributes["advertiser"] == "shop.example"


@pytest.mark.parametrize(
    "own",
    [
        f'<ul data-ad="1"><li>{ad("/story/1", "/1.jpg", "Bridge opens")}</ul>',
        slot(ad("/story/1", "/1.jpg") + '<h3><a href="/story/1">Bridge opens</a></h3>'),
        '<p class="ad-preferences"><a href="https://group.example/">Valg</a></p>',
        '<footer><a class="ads" href="https://sales.example/">Reklama</a></footer>',
        f"<footer>{ad('https://c.example/redirect?url=https://apps.example/', '/badge.png')}</footer>",
        '<div id="DialogCookieTabsAdvertising"><a href="https://vendor.example/">Learn more</a></div>',
    ],
)
def test_what_is_the_publishers_own_is_no_ad(own):
    assert only(slot(ad()) + own).attributes["advertiser"] == "shop.example"


def test_drawn_ads_in_one_container_are_told_apart_by_what_they_show():
    def contained(content):
        icon = '<a href="https://adssettings.google.com/"><svg><path d="M0 0"/></svg><img src="/i.png"></a>'
        return frame(content + icon, "https://1f.safeframe.example/html/container.html")

    drawings = [f'<canvas data-xray-pixels="{n}"></canvas>' for n in (1, 2, 1)] + [
        "<svg><text>Sale</text></svg>"
    ]
    assert len(read("".join(map(contained, drawings))).outputs) == 3
    assert read(contained("")).state == "empty"
    assert "could not be read" in read(contained("<canvas></canvas>")).note
