import secrets
import threading
from contextlib import contextmanager
from http.cookies import SimpleCookie
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import count
from urllib.parse import parse_qsl

import pytest

PAGE = """<html><body><header><a id="where" href="/deliver">Deliver to <b>{postcode}</b></a></header>
<main>{main}</main></body></html>"""
PRODUCT = '<h1>Kettle {number}</h1><p class="price">${price:.2f}</p><button>Add to basket</button>'
FORM = """<form method="post" action="/deliver"><input type="hidden" name="token" value="t">
<input id="zip" name="zip"><button id="save">Save</button></form>"""


class Storefront(BaseHTTPRequestHandler):
    """Every other new visitor pays 12% more, and Chicago pays 5% more."""

    def do_GET(self):
        shop, jar = self.server, self.cookies()
        if self.path == "/deliver":
            return self.answer(jar, FORM)
        if not self.path.startswith("/p/"):
            return self.answer(jar, "<h1>Welcome</h1>")
        number = int(self.path.removeprefix("/p/"))
        if shop.is_blocked(number):
            return self.answer(jar, "<h1>Sign in</h1>", 401)
        shop.seen.append((jar["sid"], number, jar.get("zip")))
        markup = (1.12 if jar["trial"] == "dear-side" else 1) * (1.05 if jar.get("zip") == "60601" else 1)
        return self.answer(jar, PRODUCT.format(number=number, price=(20 + number) * markup))

    def do_POST(self):
        form = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        jar = self.cookies()
        if form["token"] == "t" and self.server.delivers(form["zip"]):
            jar["zip"] = form["zip"]
        self.answer(jar, "<h1>Thank you</h1>")

    def cookies(self):
        jar = {name: each.value for name, each in SimpleCookie(self.headers.get("Cookie", "")).items()}
        if "sid" not in jar:
            side = "dear-side" if next(self.server.visitors) % 2 else "cheap-side"
            jar |= {"sid": secrets.token_hex(8), "trial": side, "theme": "light"}
        return jar

    def answer(self, jar, main, status=200):
        self.send_response(status)
        self.send_header("Content-Type", "text/html")
        for name, value in jar.items():
            self.send_header("Set-Cookie", f"{name}={value}; Path=/")
        self.end_headers()
        self.wfile.write(PAGE.format(postcode=jar.get("zip", "nowhere"), main=main).encode())

    def log_message(self, *arguments):
        pass


@contextmanager
def serving():
    with ThreadingHTTPServer(("127.0.0.1", 0), Storefront) as shop:
        shop.seen, shop.visitors = [], count()
        shop.is_blocked, shop.delivers = lambda number: False, lambda postcode: True
        shop.site = f"http://127.0.0.1:{shop.server_port}"
        threading.Thread(target=shop.serve_forever, args=[0.01], daemon=True).start()
        yield shop
        shop.shutdown()


@pytest.fixture
def storefront(tmp_path):
    """A shop on loopback. `audit` runs or resumes one live study of its first few products."""
    from xray_core import run

    def audit(products, options=None, **flags):
        links = tmp_path / "links.txt"
        links.write_text("".join(f"{shop.site}/p/{number}\n" for number in range(products)))
        flags = {"live": True, "yes": True, "browser": False, "pace": 0, "seed": 1, **flags}
        return run("shop", study=shop.study, options={"products": links, **(options or {})}, **flags)

    with serving() as shop:
        shop.audit, shop.study = audit, tmp_path / "study"
        yield shop
