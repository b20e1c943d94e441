"""Accounts behind real proxy servers. These leave from a loopback address of their own, which a site sees."""

import gzip
import json
import os
import socket
import subprocess
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest
from run_support import scripted_site, succeeds, wait_until

from xray_core import AccountPaused, TryAgain, XRayError
from xray_core.accounts.proxies import Proxy
from xray_core.accounts.relay import Relay
from xray_core.accounts.resources import Resources
from xray_core.testing import live_account

pytestmark = [pytest.mark.proxy, pytest.mark.usefixtures("confined")]

EXITS = {"http": "127.0.0.7", "socks5": "127.0.0.8"}
CARD = "<li id=x>x</li>"

both = pytest.mark.parametrize("browser", [False, pytest.param(True, marks=pytest.mark.browser)])
either = pytest.mark.parametrize("scheme", EXITS)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@contextmanager
def serving(port, *command):
    def listens():
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as server:
        try:
            wait_until(listens, server)
            yield
        finally:
            server.kill()


@pytest.fixture(scope="module")
def ports(tmp_path_factory):
    http, socks = free_port(), free_port()
    folder = tmp_path_factory.mktemp("proxy")
    (folder / "allowed").write_text("^127\\.0\\.0\\.1$\n")
    (folder / "settings").write_text(
        f"Port {http}\nListen 127.0.0.1\nBind {EXITS['http']}\nBasicAuth me hush\nTimeout 60\n"
        f'MaxClients 100\nFilter "{folder / "allowed"}"\nFilterDefaultDeny Yes\n'
    )
    login = ("-u", "me", "-P", "hush", "-b", EXITS["socks5"])
    with (
        serving(http, "tinyproxy", "-d", "-c", folder / "settings"),
        serving(socks, "microsocks", "-i", "127.0.0.1", "-p", str(socks), *login),
    ):
        yield {"http": http, "socks5": socks}


@pytest.fixture
def site(monkeypatch):
    monkeypatch.setattr(Resources, "back_off", lambda self, attempt: 0)
    with scripted_site(lambda request: (200, {}, CARD)) as site:
        yield site


def account_on(site, folder, browser=False, **levels):
    return live_account("kiosk", folder, browser=browser, options={"address": site.address}, levels=levels)


@both
@either
def test_every_request_leaves_through_the_accounts_proxy(ports, site, tmp_path, monkeypatch, scheme, browser):
    monkeypatch.setenv("XRAY_PROXY_FAR", f"{scheme}://me:hu%73h@127.0.0.1:{ports[scheme]}")
    with account_on(site, tmp_path, browser, proxy="far") as account:
        assert account.read(account.open("/")).outputs
        account.request("POST", "/call", body="x" * 200_000)
    assert [(each.sender, len(each.body)) for each in site.requests] == [
        (EXITS[scheme], n) for n in (0, 200_000)
    ]
    assert not any(each.headers["Proxy-Authorization"] for each in site.requests)
    kept = b"".join(file.read_bytes() for file in tmp_path.rglob("*") if file.is_file())
    assert b"me:hu" not in kept and f"127.0.0.1:{ports[scheme]}".encode() not in kept


def test_an_audit_finds_a_price_by_proxy_states_the_caveat_and_keeps_no_address(ports, study, monkeypatch):
    monkeypatch.setenv("XRAY_PROXY_NEAR", f"http://me:hush@127.0.0.1:{ports['http']}")
    monkeypatch.setenv("XRAY_PROXY_FAR", f"socks5://me:hush@127.0.0.1:{ports['socks5']}")
    hosts = [f"127.0.0.1:{port}" for port in ports.values()]

    def answer(request):
        price = 11 if request.sender == EXITS["socks5"] else 10
        return 200, {}, f"<li id=x data-price=${price}.00>x</li><footer>Via {hosts}</footer>"

    with scripted_site(answer) as site:
        live = (
            "--service",
            "kiosk",
            "--option",
            f"address={site.address}",
            "--live",
            "--yes",
            "--no-browser",
        )
        size = ("--accounts", 16, "--rounds", 1, "--seed", 1)
        done = succeeds("run", *live, *size, "--vary", "proxy=near,far", "--study", study, "--json")
    assert {each.sender for each in site.requests} == set(EXITS.values())
    ((cause,),) = [each["causes"] for each in json.loads(done.stdout)["prices"] if each["confirmed"]]
    assert (cause["rule"], cause["effect"]) == ([["proxy=far"]], pytest.approx(0.1))
    monkeypatch.delenv("XRAY_PROXY_FAR")  # the caveat must outlast the secret
    said = " ".join(succeeds("analyze", study).stdout.split())
    for text in (done.stdout, said, (study / "report.html").read_text("utf-8")):
        assert "proxy=far used a single proxy, so that level is confounded with that one address" in text
    files = [file.read_bytes() for file in study.rglob("*") if file.is_file()]
    kept = b"".join(gzip.decompress(data) if data.startswith(b"\x1f\x8b") else data for data in files)
    assert b"Via ['[secret]', '[secret]']" in kept
    for secret in ("hush", *hosts):
        assert secret.encode() not in kept and secret not in done.stdout + done.stderr


def test_a_tunnel_carries_bytes_both_ways(ports, site):
    """As it does for every https page."""
    proxy = Proxy("far", "http", "127.0.0.1", ports["http"], "me", "hush")
    with (
        closing(Relay(proxy, 20)) as relay,
        closing(HTTPConnection(urlsplit(relay.address).netloc)) as client,
    ):
        client.set_tunnel(urlsplit(site.address).netloc)
        client.request("GET", "/")
        assert client.getresponse().read().decode() == CARD
    assert site.requests[0].sender == EXITS["http"]


@both
def test_a_proxys_fault_names_the_proxy_and_not_its_address(ports, site, tmp_path, monkeypatch, browser):
    faults = {
        f"http://me:wrong@127.0.0.1:{ports['http']}": "refused the user name",
        f"socks5://me:hush@127.0.0.1:{free_port()}": "did not answer",
    }
    if not browser:
        faults[f"http://127.0.0.1:{ports['http']}"] = "status 407"
        faults[f"socks5://me:wrong@127.0.0.1:{ports['socks5']}"] = "refused the user name"
        faults[f"socks5://127.0.0.1:{ports['socks5']}"] = "refused the user name"
        faults[f"http://127.0.0.1:{free_port()}"] = "did not answer"
        faults[f"http://127.0.0.1:{ports['socks5']}"] = "could not reach 127.0.0.1 (no answer)"
    for address, words in faults.items():
        monkeypatch.setenv("XRAY_PROXY_FAR", address)
        with account_on(site, tmp_path, browser, proxy="far") as account, pytest.raises(XRayError) as fault:
            account.open("/")
        said = str(fault.value)
        assert "proxy 'far'" in said and words in said, address
        assert "wrong" not in said and address.rpartition("/")[2].rpartition("@")[2] not in said
        assert isinstance(fault.value, TryAgain) == ("answer" in words)
    assert not site.requests


def test_a_sites_own_401_is_not_put_down_to_the_proxy(ports, tmp_path, monkeypatch):
    monkeypatch.setenv("XRAY_PROXY_FAR", f"http://me:hush@127.0.0.1:{ports['http']}")
    with (
        scripted_site(lambda request: (401, {}, "")) as site,
        account_on(site, tmp_path, proxy="far") as account,
        pytest.raises(AccountPaused, match="signed out"),
    ):
        account.open("/")


@both
def test_the_machines_own_proxy_is_named_too(ports, site, tmp_path, monkeypatch, browser):
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("no_proxy", "<-loopback>")
    faults = [f"http://127.0.0.1:{ports['http']}", f"http://127.0.0.1:{free_port()}"]
    if not browser:
        faults += [f"socks5://me:wrong@127.0.0.1:{ports['socks5']}", "socks4://me:wrong@127.0.0.1:1"]
        monkeypatch.setenv("http_proxy", f"socks5://me:hush@127.0.0.1:{ports['socks5']}")
        with account_on(site, tmp_path) as account:
            account.open("/")
        assert site.requests.pop().sender == EXITS["socks5"]
    for address in faults:
        monkeypatch.setenv("http_proxy", address)
        monkeypatch.setenv("https_proxy", address)
        with account_on(site, tmp_path, browser) as account:
            for url in (site.address, site.address.replace("http:", "https:")):
                with pytest.raises(XRayError, match=r"^The proxy in http_proxy and https_proxy") as fault:
                    account.open(url)
                assert "wrong" not in str(fault.value)
    assert not site.requests
