"""Proxies that let the page through, and refuse the host of its ads."""

import json
import socket
import threading
from contextlib import closing, contextmanager
from dataclasses import replace
from socketserver import ThreadingTCPServer
from types import SimpleNamespace

import pytest
from loopback_web import loopback_web
from run_support import query, succeeds

from xray_core import TryAgain, XRayError
from xray_core.accounts import wire
from xray_core.accounts.resources import Resources
from xray_core.testing import live_account

pytestmark = pytest.mark.usefixtures("confined")

AD_HOST = "127.0.0.2"
PAGES = {
    "/": "<li id=x>x</li>",
    "/framed": "<li id=x>x</li><iframe src='@C/exchange'></iframe>",
    "/exchange": "<iframe src='@B/ad'></iframe>",
    "/news": "<div class=ad><iframe src='@B/ad' width=300 height=250></iframe></div>",
    "/ad": "<a href='@B/click?url=https://shop.example/'>Tents for all seasons</a>",
}


@contextmanager
def refusing_proxy(scheme, code):
    """It answers `code` for the ad host, and connects to no host but the other two of `loopback_web`."""
    proxy = SimpleNamespace(refused=[])

    def serve(client, *_):
        if scheme == "socks5":
            wire.take(client, wire.take(client, 2)[1])
            client.sendall(b"\x05\x00")
            place, first = wire.socks_place(wire.socks_message(client)), b""
            refusal, welcome = (bytes([5, each, 0, 1, *bytes(6)]) for each in (code, 0))
        else:
            head = wire.read_head(client)
            place, tunnel = wire.http_place(head), head.startswith(b"CONNECT")
            first = b"" if tunnel else head.replace(b"http://%s:%d" % (place[0].encode(), place[1]), b"", 1)
            refusal = b"HTTP/1.1 %d No\r\nContent-Length: 0\r\n\r\n" % code
            welcome = b"HTTP/1.1 200 OK\r\n\r\n" * tunnel
        if place[0] not in ("127.0.0.1", "127.0.3.10"):
            client.sendall(refusal)
            proxy.refused.append(place[0])
            return
        with socket.create_connection(place) as site:
            client.sendall(welcome)
            site.sendall(first)
            wire.keep_pouring(client, site)
            wire.pour(site, client)

    with ThreadingTCPServer(("127.0.0.1", 0), serve) as server:
        server.daemon_threads, server.handle_error = True, lambda *arguments: None
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        proxy.address = f"{scheme}://127.0.0.1:{server.server_address[1]}"
        try:
            yield proxy
        finally:
            server.shutdown()


@pytest.fixture
def web(monkeypatch):
    monkeypatch.setattr(Resources, "back_off", lambda self, attempt: 0)
    with loopback_web(PAGES) as web:
        yield web


@pytest.fixture
def behind(web, tmp_path, monkeypatch):
    @contextmanager
    def account_behind(scheme, code, browser=False):
        with refusing_proxy(scheme, code) as proxy:
            monkeypatch.setenv("XRAY_PROXY_BERLIN", proxy.address)
            how = {"browser": browser, "options": {"address": web.A}, "levels": {"proxy": "berlin"}}
            with live_account("kiosk", tmp_path, **how) as account:
                yield account

    return account_behind


@pytest.mark.parametrize(
    ("scheme", "code"),
    [*(("http", code) for code in (402, 403, 404, 429, 502, 561)), ("socks5", 2), ("socks5", 4)],
)
def test_any_refusal_names_the_proxy_and_the_host(web, behind, scheme, code):
    with behind(scheme, code) as account:
        for url in (web.B, web.B.replace("http:", "https:")):
            with pytest.raises(TryAgain, match=rf"^The proxy 'berlin' .* {AD_HOST} \(.* {code}\)") as fault:
                account.request("GET", url)
            assert fault.value.reason == "proxy"
        assert account.open("/").status == 200


def test_a_host_that_is_down_by_every_route_is_not_the_proxys_fault(web, behind):
    with behind("http", 502) as account, socket.socket() as unheard:
        resources = account._session.resources
        resources.access = replace(resources.access, factors={"proxy": ["none", "berlin"]})
        unheard.bind((AD_HOST, 0))
        with pytest.raises(TryAgain, match="did not answer") as fault:
            account.request("GET", f"https://{AD_HOST}:{unheard.getsockname()[1]}/")
        assert fault.value.reason == "network"
        with pytest.raises(TryAgain, match="'berlin' could not reach"):
            account.request("GET", web.B)


@pytest.mark.browser
def test_a_refusal_counts_within_frames_and_between_calls_but_not_for_chromes_own_hosts(web, behind):
    with behind("http", 403, browser=True) as account:
        session = account._session
        account.open("/")
        with closing(
            socket.create_connection(("127.0.0.1", int(session._route.relay.address.split(":")[2])))
        ) as own:
            own.sendall(b"CONNECT updates.example:443 HTTP/1.1\r\n\r\n")
            assert wire.status_of(wire.read_head(own)) == 403
        account.snapshot()

        def tracked_late():
            script = "fetch(arguments[0], {mode: 'no-cors'}).finally(arguments[1])"
            account.browser.execute_async_script(script, web.B)

        tracked_late()
        with pytest.raises(TryAgain, match=f"refused {AD_HOST}"):
            account.snapshot()
        with pytest.raises(TryAgain, match=f"refused {AD_HOST}"), session.watching_proxy():
            tracked_late()  # after the hook's last look at the page
        with pytest.raises(TryAgain, match=f"refused {AD_HOST}"):
            account.open("/framed")


def test_a_fault_that_a_plugin_catches_still_spoils_its_hook(web, behind):
    with behind("http", 407) as account:
        with pytest.raises(XRayError, match="status 407"), account._session.watching_proxy():
            with pytest.raises(XRayError):
                account.request("GET", web.B)
            account.open("/")
        with account._session.watching_proxy():
            account.open("/")


@pytest.mark.browser
def test_an_ad_that_a_proxy_withholds_is_missing_data_and_the_others_go_on(web, study, monkeypatch):
    with refusing_proxy("http", 403) as proxy:
        monkeypatch.setenv("XRAY_PROXY_BERLIN", proxy.address)
        monkeypatch.setenv("XRAY_SKIP_CHECK", "1")
        done = succeeds(
            *("run", "--service", "web", "--option", f"read={web.A}/news", "--live", "--yes"),
            *("--option", "stay=0", "--option", "patience=0"),
            *("--accounts", 4, "--rounds", 1, "--pace", 0, "--seed", 1),
            *("--vary", "proxy=none,berlin", "--study", study, "--json"),
        )
    result = json.loads(done.stdout)
    assert not [each for each in result["findings"] if each["confirmed"]]
    assert f"The proxy 'berlin' refused {AD_HOST} (status 403). Accounts that it cost a visit" in done.stdout
    assert len(query(study, "SELECT 1 FROM pages WHERE state = 'ok'")) == 2
