"""Sites made of real third-party software, each on a loopback address of its own."""

import mimetypes
import threading
from contextlib import ExitStack
from http.cookies import SimpleCookie
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import count
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import pytest

BUNDLES = Path(__file__).parents[2] / "build/npm"
PAGES = Path(__file__).with_name("pages")


class Visit(BaseHTTPRequestHandler):
    """The server's `answer(visit)` gives a body, and may add to `visit.reply`, the headers."""

    def do_GET(self):
        url = urlsplit(self.path)
        self.place, self.query = url.path, dict(parse_qsl(url.query))
        self.cookies = {name: each.value for name, each in SimpleCookie(self.headers["Cookie"]).items()}
        kind = mimetypes.guess_type(url.path)[0] or "text/html"
        self.reply = {
            "Content-Type": f"{kind}; charset=utf-8",
            "Cache-Control": "no-store",
            "X-DNS-Prefetch-Control": "off",
        }
        if url.path.startswith("/npm/"):
            body = (BUNDLES / Path(url.path).name).read_text("utf-8")
        else:
            body = "" if url.path == "/favicon.ico" else self.server.answer(self)
        self.send_response(200)
        for name, value in self.reply.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body.encode())

    def page(self, name, **gaps):
        text = (PAGES / name).read_text("utf-8")
        for gap, value in gaps.items():
            text = text.replace(gap, value)
        return text

    def log_message(self, *arguments):
        pass


@pytest.fixture
def host():
    """Serve a function, and give the site's address."""
    if not (BUNDLES / "installed").exists():
        pytest.skip("The third-party software is not installed. Run scripts/npm-packages.")
    numbers = count(2)

    def host(answer):
        try:
            server = stack.enter_context(ThreadingHTTPServer((f"127.0.0.{next(numbers)}", 0), Visit))
        except OSError:
            pytest.skip("This system has only one loopback address.")
        server.answer = answer
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        stack.callback(server.shutdown)
        return "http://{}:{}".format(*server.server_address)

    with ExitStack() as stack:
        yield host


@pytest.fixture
def live(tmp_path):
    """The arguments of a quick audit of these sites. Its workers spend most of their time waiting."""
    study = ("--study", tmp_path / "study", "--seed", 1, "--rounds", 1)
    return ("--live", "--yes", "--pace", 0, "--workers", 4, *study)
