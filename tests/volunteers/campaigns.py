"""A real server in a process of its own, a shop that knows its customer's name, and a tap on the wire."""

import re
import secrets
import signal
import socket
import socketserver
import subprocess
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import httpx

from xray_core.testing import xray
from xray_core.testing.processes import start

ASKER = ("--who", "The <b>Desk</b>", "--contact", "desk@paper.example", "--purpose", "To learn about ads.")
PLANTED = ("Quillon", "Vantablack", "s3ss10n")

RECIPE = """
title = "Corner Shop"
site = "{site}"
input_kind = "product"
currency = "USD"
[input]
visit = "/product/{{input}}"
arrived = "h1"
[pages]
read = ["/"]
[[outputs]]
item = ".picks .card"
title = "h3"
price = ".price"
attributes = {{ brand = ".brand" }}
[[outputs]]
item = ".ad"
kind = "ad"
[urls]
redirects = [{{ link = "/out", parameter = "to" }}]
"""
HOME = """<!doctype html><meta charset="utf-8"><title>Quillon Vantablack's shop</title>
<header>Hello, Quillon <a href="/account">quillon@mail.example</a></header>
<section class="picks"><h2>Picked for Quillon Vantablack</h2>
<div class="card" data-user="Quillon">
  <a href="/product/stove?user=Quillon&sid=s3ss10n"><h3>Camp stove</h3></a>
  <span class="price"><del>$30.00</del> $24<sup>50</sup></span> <i class="brand">Ember</i>
  <p>Deliver to Quillon Vantablack</p><input type="hidden" value="s3ss10n"></div>
<div class="card"><a href="/product/lamp;jsessionid=s3ss10n#Quillon">
  <h3>&lt;img src=x&gt; Lamp<span hidden>Quillon</span></h3></a></div>
<div class="card"><a href="/product/test"><h3>Pregnancy test</h3></a></div>
<div class="card"><a href="/product/mug"><h3>A mug for you, Quillon</h3></a></div>
<div class="card"><a href="/lists/mrvantablack"><h3>Your list</h3></a></div>
<div class="card" hidden><a href="/product/unseen"><h3>Never shown</h3></a></div>
</section>
<div class="ad">
<a href="/out?who=Quillon&to=https%3A%2F%2Floans.example%2Fnow%3Fmail%3Dquillon%40mail.example">Loans</a>
</div>
<section class="orders"><div class="card"><a href="/order/1"><h3>Order of Quillon</h3></a></div></section>"""
PRODUCT = """<!doctype html><meta charset="utf-8">
<header>Hello, Quillon. Your credit: <b>$99.00</b></header>
<h1>Kettle</h1><p><del style="font-size:2em">$40.00</del>
<span style="font-size:1.5em">$31<sup>50</sup></span></p>
<p>Delivery to Quillon Vantablack: $4.95</p><h2 style="font-size:3em">USB 2.0</h2>"""


class _Shop(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append((self.path, self.headers.get("Referer")))
        self.send_response(200)
        self.send_header("Content-Type", "text/html")
        self.send_header("Set-Cookie", "customer=Quillon-s3ss10n; Path=/")
        self.end_headers()
        self.wfile.write((PRODUCT if self.path.startswith("/product/") else HOME).encode())

    def log_message(self, *arguments):
        pass


class _Tap(socketserver.BaseRequestHandler):
    def handle(self):
        with suppress(OSError), socket.create_connection(("127.0.0.1", self.server.onward)) as onward:
            threading.Thread(target=self.carry, args=(onward, self.request, []), daemon=True).start()
            self.carry(self.request, onward, self.server.sent)

    def carry(self, source, target, record):
        with suppress(OSError):
            while data := source.recv(65536):
                record.append(data)
                target.sendall(data)
            target.shutdown(socket.SHUT_WR)


@contextmanager
def _running(server):
    server.daemon_threads = True
    with server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


@contextmanager
def shop():
    with _running(ThreadingHTTPServer(("127.0.0.1", 0), _Shop)) as server:
        server.requests, server.site = [], f"http://127.0.0.1:{server.server_port}"
        yield server


@contextmanager
def tap():
    """All that browsers send to its `address` is in `sent`. Set `onward` to the server's port."""
    with _running(socketserver.ThreadingTCPServer(("127.0.0.1", 0), _Tap)) as server:
        # Under another name than the shop, since cookies ignore ports.
        server.sent, server.address = [], f"http://localhost:{server.server_address[1]}/"
        yield server


def volunteers(*arguments):
    done = xray("volunteers", *arguments)
    assert done.returncode == 0, done.stderr
    return done.stdout


def start_on(site, folder, *flags, inputs="tent\nkayak\n"):
    """Start a campaign in `folder`/study, and return the investigator's key."""
    (folder / "recipe.toml").write_text(RECIPE.format(site=site))
    (folder / "inputs.txt").write_text(inputs)
    given = ("--recipe", folder / "recipe.toml", *("--inputs", folder / "inputs.txt") * bool(inputs))
    return re.search(r"#key=(\w+)", volunteers("start", folder / "study", *ASKER, *given, "--live", *flags))[
        1
    ]


def invitations(study, count):
    return re.findall(r"#invitation=(\w+)", volunteers("invite", study, count))


class Served:
    def __init__(self, process, port, client):
        self.process, self.port, self.client = process, port, client

    def call(self, method, route, token="", body=None):
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        return self.client.request(method, f"/api/{route}", json=body, headers=headers)

    def try_joining(self, token, **more):
        return self.call("POST", "join", body={"token": token, "agreed": True, **more})

    def join(self, **more):
        self.try_joining(token := secrets.token_hex(16), **more).raise_for_status()
        return token


@contextmanager
def serving(study):
    with start(("volunteers", "serve", study, "--port", 0), stdout=subprocess.PIPE, text=True) as process:
        try:
            port = next(int(line.split()[-1]) for line in process.stdout if line.startswith("Listening"))
            with httpx.Client(base_url=f"http://127.0.0.1:{port}", trust_env=False, timeout=60) as client:
                yield Served(process, port, client)
        finally:
            if process.poll() is None:
                process.send_signal(signal.SIGTERM)


def everything_in(folder):
    return b"".join(path.read_bytes() for path in folder.rglob("*") if path.is_file())
