"""Frames, shadow roots and clicks, in one browser on a sandbox account."""

import pytest
from loopback_web import loopback_web

from xray_core import TryAgain, XRayError
from xray_core.testing import sandbox_account

pytestmark = pytest.mark.browser

SHADOW = "<template shadowrootmode=open>{}</template>".format
CARD = SHADOW("<style>b {color: red}</style><div><b>$5</b><slot></slot></div>")
PAGES = {
    "/": f"""<title>Top</title><p id=slot><iframe id=outer width=300 src="@B/ads/outer"></iframe></p>
        <p><x-card>{CARD}<i>Tent</i></x-card></p>
        <x-box>{SHADOW('<iframe srcdoc="<u>written</u>"></iframe>')}</x-box>""",
    "/ads/outer": "<title>Ad</title><body class=ad><div><iframe src='@C/ads/inner'></iframe></div>",
    "/ads/inner": "<a href='go?to=1'><img src=/ad.png>Buy</a><script>1</script>",
    "/late": """<script>onload = () => setTimeout(() =>
        document.body.innerHTML = '<iframe src="@B/ads/outer"></iframe>', 700)</script>""",
    "/buttons": f"""<button hidden onclick="fetch('/wrong')">Yes</button>
        <iframe style="display: none" src="@C/hidden"></iframe>
        <x-wall>{SHADOW('<iframe src="@B/consent"></iframe>')}</x-wall><a id=next href=/ads/inner>Next</a>
        <x-more>{SHADOW('<b onclick="more()">More</b>')}</x-more><ul></ul>
        <a href=/wrong style="position: fixed; inset: 0"></a><script>
        onmessage = () => document.querySelector("x-wall").remove();
        const more = async () => document.querySelector("ul").innerHTML = await (await fetch("/more")).text();
        </script>""",
    "/hidden": "<button onclick=\"fetch('/wrong')\">Yes</button>",
    "/consent": "<button onclick=\"parent.postMessage('yes', '*')\">Yes</button>",
    "/more": "<li id=x>x</li>",
    "/tracked": "<iframe src='@C/track'></iframe>",
}


@pytest.fixture(scope="module")
def web():
    with loopback_web(PAGES) as web:
        yield web


@pytest.fixture(scope="module")
def account():
    with sandbox_account("kiosk", browser=True) as (account, _):
        yield account


def test_a_deep_page_holds_its_frames_and_shadow_roots_in_place(web, account):
    dom = account.open(web.A, deep=True).dom()
    outer = dom.css_first("#slot > xray-frame#outer[width='300']")
    assert outer.attrs["data-xray-url"] == f"{web.B}/ads/outer"
    assert outer.text() == "Buy"
    assert outer.css_first("div xray-frame a").attrs["href"] == f"{web.C}/ads/go?to=1"
    assert outer.css_first("img").attrs["src"] == f"{web.C}/ad.png"
    assert dom.css_first("p x-card").text() == "$5Tent"
    assert dom.css_first("x-card div slot i") and dom.css_first("x-box xray-frame u")
    assert len(dom.css("title")) == 1 and not dom.css("body.ad, [data-xray-node]")


def test_reading_deeply_leaves_the_plain_page_as_it_was(web, account):
    plain = account.open(web.A)
    assert "Buy" in account.snapshot(deep=True).body
    assert account.snapshot().body == plain.body == account.browser.page_source


def test_wait_for_looks_into_frames(web, account):
    assert "Buy" in account.open(f"{web.A}/late", deep=True, wait_for="xray-frame xray-frame a").body


def test_a_click_hits_the_first_visible_match_and_nothing_that_covers_it(web, account):
    account.open(f"{web.A}/buttons")
    assert account.click("#absent") is None
    assert not account.click("button", wait_for="body:not(:has(x-wall))").dom().css("x-wall")
    assert account.click("button") is None
    assert account.click("x-more", deep=True).dom().css("ul li")
    assert account.click("#next").url == f"{web.A}/ads/inner"
    assert not web.headers("/wrong")
    with pytest.raises(XRayError, match="not a CSS selector"):
        account.click("a[")


def test_third_party_cookies_are_allowed(web, account):
    for site in (web.A, web.B):
        account.open(f"{site}/tracked")
    assert [headers["Cookie"] for headers in web.headers("/track")] == [None, "id=7"]


def test_a_sandbox_browser_reaches_loopback_by_number_only(web, account):
    account.open(web.B)
    with pytest.raises(TryAgain):
        account._browser().load(web.A.replace("127.0.0.1", "localhost") + "/named", scroll=False, wait_for="")
    assert not web.headers("/named")
