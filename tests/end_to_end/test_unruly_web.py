"""Pop-ups, dialogs, slow bids, another banner on each host, and a proxy that refuses the host of the ads."""

import socket
import threading
from collections import defaultdict
from contextlib import ExitStack
from html import escape
from secrets import token_hex
from socketserver import BaseRequestHandler, ThreadingTCPServer
from urllib.parse import urlsplit

import pytest

from xray_core.accounts import wire
from xray_core.testing import audit

RUDE = '<meta charset="utf-8"><script>open("about:blank"); confirm("Stay?")</script><main>A story</main>'
IN_A_SHADOW = """<div><template shadowrootmode="open"><p>Nous utilisons des cookies.</p>
<button onclick="fetch('/paid')">Refuser et s’abonner</button>
<button onclick="track(); this.getRootNode().host.remove()">Accepter et continuer</button></template></div>"""
FRAMED = """<p>Usamos cookies.</p><button>Rechazar</button>
<button onclick="parent.track(); frameElement.remove()">Aceptar todo</button>"""
IN_A_FRAME = f'<iframe srcdoc="{escape(FRAMED)}"></iframe>'
# Every ad has the same address and the same markup, and only its pixels tell it from another.
CONTAINER = """<canvas width="300" height="250"></canvas><script>
const pen = document.querySelector("canvas").getContext("2d");
pen.font = "40px sans-serif";
pen.fillText(name === "lazy-ad" ? "{}" : "Fizzwell", 20, 120);</script>"""


class Network:
    def __init__(self, host):
        self.visited, self.paid = defaultdict(set), []
        self.tracker, self.ads = host(self.as_tracker), host(self.as_ads)

    def as_tracker(self, visit):
        user = visit.cookies.get("uid") or token_hex(8)
        visit.reply["Set-Cookie"] = f"uid={user}; Max-Age=9999; SameSite=None; Secure"
        if "site" in visit.query:
            self.visited[user].add(visit.query["site"])
        return CONTAINER.format("Glucavia" if "health" in self.visited[user] else "Fizzwell")

    def as_ads(self, visit):
        """It leads on to the container, which keeps the frame's name."""
        return f'<script>location.replace("{self.tracker}{visit.place}")</script>'

    def site(self, name, banner):
        def answer(visit):
            self.paid += [visit.place] * (visit.place == "/paid")
            pixel = f"{self.tracker}/pixel?site={name}"
            return f'{RUDE}{banner}<script>function track() {{ new Image().src = "{pixel}"; }}</script>'

        return answer


class Proxy(BaseRequestHandler):
    """It connects to the server's `allowed` places, and refuses every other."""

    def handle(self):
        head = wire.read_head(self.request)
        place, is_tunnel = wire.http_place(head), head.startswith(b"CONNECT")
        if place not in self.server.allowed:
            self.request.sendall(b"HTTP/1.1 403 No\r\nContent-Length: 0\r\n\r\n")
            return
        with socket.create_connection(place) as site:
            self.request.sendall(b"HTTP/1.1 200 OK\r\n\r\n" * is_tunnel)
            site.sendall(b"" if is_tunnel else head)
            wire.keep_pouring(self.request, site)
            wire.pour(site, self.request)


@pytest.fixture
def proxy(monkeypatch):
    """Start a proxy of this name, which lets only these sites through."""

    def proxy(name, *sites):
        server = stack.enter_context(ThreadingTCPServer(("127.0.0.1", 0), Proxy))
        server.daemon_threads, server.handle_error = True, lambda *arguments: None
        server.allowed = [(url.hostname, url.port) for url in map(urlsplit, sites)]
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        stack.callback(server.shutdown)
        monkeypatch.setenv(f"XRAY_PROXY_{name}", f"http://127.0.0.1:{server.server_address[1]}")

    with ExitStack() as stack:
        yield proxy


@pytest.mark.browser
@pytest.mark.usefixtures("confined")
def test_the_planted_targeting_is_confirmed_and_nothing_else(host, live, proxy, tmp_path):
    network = Network(host)
    publisher = host(lambda visit: visit.page("unruly.html", ADS=network.ads))
    health, pets = host(network.site("health", IN_A_SHADOW)), host(network.site("pets", IN_A_FRAME))
    proxy("BERLIN", publisher, health, pets, network.tracker)
    (tmp_path / "sites.txt").write_text(f"{health}\n{pets}")
    options = [f"--option={each}" for each in (f"read={publisher}", "accept=all", "stay=0.2", "patience=20")]
    design = ("--inputs", tmp_path / "sites.txt", "--vary", "proxy=none,berlin", "--accounts", 20)

    result = audit("web", *live, *options, *design)

    assert [each["rule"] for each in result["findings"] if each["confirmed"]] == [[[f"{health}/"]]]
    assert len(result["findings"]) == 2, "the two drawn ads were not told apart"
    assert {each["input"] for each in result["effects"] if each["confirmed"]} <= {f"{health}/"}
    assert result["collection"]["failed_attempts"]["proxy"] and not network.paid
    hosts = ", ".join(sorted(urlsplit(each).hostname for each in (publisher, health, pets)))
    assert f"All cookies were accepted on {hosts}." in result["caveats"]
