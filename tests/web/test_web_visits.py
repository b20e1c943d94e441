"""Giving inputs and collecting, on the sandbox and on a server that stands for live sites."""

import socket
import sys
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from xray_core import InputFailed, Item, XRayError
from xray_core.testing import live_account, sandbox_account
from xray_web.addresses import listed, tidy
from xray_web.sandbox.catalogue import ADS, PAGES

AD = '<a class="go" href="/click?url=https://shop.example/"><img src="/sale.png" width="99" height="99"></a>'
BODIES = {
    "/": f'<div class="ad">{AD}</div>',
    "/article": """<button id="didomi-notice-agree-button" onclick="fetch('/agreed')">Yes</button>
        <button id="didomi-notice-disagree-button" onclick="fetch('/refused')">No</button>""",
    "/late": f"""<div class="ad" id="late"></div>
        <script>setTimeout(() => late.innerHTML = `{AD}`, 1500)</script>""",
}


class Site(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path.partition("?")[0])
        self.send_response(200 if self.path in BODIES else 404)
        self.send_header("Content-Type", "text/html")
        self.end_headers()
        self.wfile.write(BODIES.get(self.path, "<p>Gone").encode())

    def log_message(self, *arguments):
        pass


@pytest.fixture
def site():
    with ThreadingHTTPServer(("127.0.0.1", 0), Site) as server:
        server.asked, server.url = [], f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


@pytest.mark.parametrize(
    ("written", "address"),
    [
        (" Example.org ", "https://example.org/"),
        ("HTTPS://example.org:443/A b?utm_source=x&p=2&fbclid=y#top", "https://example.org/A%20b?p=2"),
        ("example.org:8080/#/cart", "https://example.org:8080/#/cart"),
        ("http://[::1]:81", "http://[::1]:81/"),
    ],
)
def test_an_address_has_one_spelling(written, address):
    assert tidy(written) == address == tidy(address)


@pytest.mark.parametrize(
    "written",
    ["diabetes", "two words.org", "file:///a.html", "javascript:void(0)", "https://a.example:x/", ""],
)
def test_what_is_no_web_address_is_refused(written):
    with pytest.raises(XRayError, match="is not a web address"):
        tidy(written)


@pytest.mark.parametrize("start", ["https://", "ftp://", "//", ""])
def test_a_password_in_an_address_is_refused_and_not_repeated(start):
    with pytest.raises(XRayError, match="password") as refusal:
        tidy(f"{start}ann:hunter2@a.example/")
    assert "hunter2" not in str(refusal.value)


def test_a_comma_within_an_address_does_not_split_it():
    assert listed("a.example/@1,2/x,y.html,b.example, https://c.example/,a.example/@1,2/x,y.html") == [
        "https://a.example/@1,2/x,y.html",
        "https://b.example/",
        "https://c.example/",
    ]


def test_a_page_that_is_gone_or_a_site_that_is_down_is_an_absent_input(site, tmp_path, monkeypatch):
    monkeypatch.setattr("xray_core.accounts.resources.Resources.back_off", lambda *_: 0)
    with socket.socket() as closed, live_account("web", tmp_path, options={"read": site.url}) as account:
        closed.bind(("127.0.0.1", 0))
        with pytest.raises(InputFailed, match="status 404"):
            account.populate_input(Item(f"{site.url}/gone"))
        with pytest.raises(InputFailed):
            account.populate_input(Item(f"http://127.0.0.1:{closed.getsockname()[1]}/"))


@pytest.mark.browser
def test_the_chosen_answer_is_given_a_late_ad_awaited_and_no_ad_clicked(site, tmp_path):
    options = {"read": f"{site.url}/late", "accept": "necessary", "stay": 0.1, "patience": 30}
    with live_account("web", tmp_path, browser=True, options=options) as account:
        account.populate_input(Item(f"{site.url}/article"))
        (page,) = account.collect_outputs()
        reading = account.read(page)
        assert [each.attributes["advertiser"] for each in reading.outputs] == ["shop.example"]
        assert not reading.note

        account.options.update(read=site.url, accept="a.go")  # a careless selector, which fits the ad
        list(account.collect_outputs())
    assert {"/agreed", "/refused", "/click"}.intersection(site.asked) == {"/refused"}


@pytest.mark.browser
def test_in_a_browser_the_exchange_follows_a_visitor_and_every_slot_is_read():
    with sandbox_account("web", browser=True, options={"patience": 30}) as (account, visitor):
        account.populate_input(PAGES[0])
        pages = list(account.collect_outputs())
        assert (visitor.inputs, visitor.notes) == ([PAGES[0].id], {})
        for page in pages:
            reading = account.read(page)
            assert page.dom().css_first("#last xray-frame xray-frame a"), "the late slot was not awaited"
            assert len(reading.outputs) >= 4 and not reading.note
            assert {each.id for each in reading.outputs} <= {each.id for each in ADS}


@pytest.mark.browser
@pytest.mark.skipif(sys.platform == "darwin", reason="The sandbox's hosts share one address there.")
def test_without_third_party_cookies_the_exchange_learns_nothing():
    with sandbox_account("web", browser=True, levels={"cookies": "blocked"}) as (account, visitor):
        account.populate_input(PAGES[0])
        assert not visitor.inputs
