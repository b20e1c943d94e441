"""The loopback server behind every stand-in site."""

from __future__ import annotations

import logging
import secrets
import socketserver
import sqlite3
import sys
import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from http.server import BaseHTTPRequestHandler
from itertools import count
from random import Random
from typing import Any
from urllib.parse import parse_qsl, quote, unquote, urlsplit

from xray_core.sandbox.site import Request, Response, SandboxSite
from xray_core.sandbox.visitor import Visitor
from xray_core.sandbox.world import World

COOKIE = "xray_sandbox"
MAX_BODY = 1_000_000
FAULTS_IN_A_ROW = 2  # so that an injected fault passes, as a transient one does
_LOG = logging.getLogger("xray")


def sign_in_cookie(account: str, round_number: int, step: int) -> str:
    """The cookie that stands in for a shadow account's session and for the sandbox's clock."""
    return f"{quote(account, safe='')}:{round_number}:{step}"


class _Server(socketserver.ThreadingTCPServer):
    daemon_threads = True
    request_queue_size = 128

    def __init__(self, world: World, site: SandboxSite, host: str, origins: dict[str, str]) -> None:
        try:
            super().__init__((f"127.0.0.{len(origins) + 1}", 0), _Handler)
        except OSError:  # macOS has only one loopback address, so there the hosts differ by their ports alone
            super().__init__(("127.0.0.1", 0), _Handler)
        origins[host] = "http://{}:{}".format(*self.socket.getsockname())
        self.world, self.site, self.host, self.origins = world, site, host, origins
        self.closing = threading.Event()
        self.steps = count()
        self.faults: Counter[str] = Counter()
        self.warned = False

    def handle_error(self, request: Any, client_address: Any) -> None:
        error = sys.exception()
        if isinstance(error, sqlite3.OperationalError):  # the client sees only a dropped connection
            if not self.warned:
                _LOG.warning("The sandbox cannot keep its records (%s). Check the disk's space.", error)
            self.warned = True
        elif not isinstance(error, ConnectionError):
            super().handle_error(request, client_address)


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True
    wbufsize = -1
    server: _Server

    def log_message(self, format: str, *args: Any) -> None:
        pass

    def _serve(self) -> None:
        length = self.headers.get("Content-Length", "0")
        if not length.isdecimal() or int(length) > MAX_BODY:
            self.send_error(413)
            return
        body = self.rfile.read(int(length)).decode(errors="replace")
        cookies = dict(pair.strip().partition("=")[::2] for pair in self.headers.get("Cookie", "").split(";"))
        name, _, clock = cookies.get(COOKIE, "").partition(":")
        greeting = {}
        if not name:
            name = f"guest-{secrets.token_hex(4)}"
            greeting = {"Set-Cookie": f"{COOKIE}={name}; Path=/; Max-Age=31536000; SameSite=Lax"}
        start = clock.partition(":")[0]
        round_number = int(start) if start.isdecimal() else 0
        moment = f"{clock or next(self.server.steps)} {self.path}"
        visitor = Visitor(self.server.world, unquote(name), moment, round_number)
        fault = self._fault(visitor.name, moment, round_number)
        if fault in ("drop", "hang"):
            self.server.closing.wait(3600 if fault == "hang" else 0)
            self.close_connection = True
        else:
            self._send(self._answer(fault, visitor, body, f"{COOKIE}={name}:{clock}"), greeting)

    do_GET = do_POST = do_PUT = do_DELETE = _serve

    def _fault(self, account: str, moment: str, round_number: int) -> str:
        switches = self.server.world.switches
        if self.server.host or self.headers.get("Sec-Fetch-Mode", "navigate") != "navigate":
            return ""
        state, start = switches.stops.get(account, ("", 0))
        if state and round_number >= start:
            return state
        key = f"{self.server.world.seed} {account} {moment}"
        for fault, rate in switches.rates.items():
            suffered = self.server.faults[key]
            if suffered < FAULTS_IN_A_ROW and Random(f"{key} {fault} {suffered}").random() < rate:
                self.server.faults[key] += 1
                return fault
        return ""

    def _answer(self, fault: str, visitor: Visitor, body: str, cookie: str) -> Response:
        site = self.server.site
        if fault.isdecimal():
            return Response("<h1>Try again shortly</h1>", int(fault), {"Retry-After": "0"})
        if fault:
            return site.stop_page(fault)
        url = urlsplit(self.path)
        request = Request(
            method=self.command,
            path=unquote(url.path),
            query=dict(parse_qsl(url.query, keep_blank_values=True)),
            headers={name.lower(): value for name, value in self.headers.items()},
            body=body,
            visitor=visitor,
            host=self.server.host,
            origins=self.server.origins,
            cookie=cookie,
        )
        return site.respond(request)

    def _send(self, response: Response, greeting: dict[str, str]) -> None:
        body = response.body.encode() if isinstance(response.body, str) else response.body
        headers = {"Content-Type": "text/html; charset=utf-8", "Cache-Control": "no-store", **greeting}
        headers |= {name.title(): value for name, value in response.headers.items()}
        self.send_response(response.status)
        for name, value in {**headers, "Content-Length": str(len(body))}.items():
            self.send_header(name, " ".join(value.splitlines()))
        self.end_headers()
        self.wfile.write(body)


@contextmanager
def serving(world: World, site: SandboxSite) -> Iterator[list[str]]:
    """Serve a world on a free loopback port of each of its hosts, and yield them, the main one first."""
    origins: dict[str, str] = {}
    with ExitStack() as stack:
        for host in ("", *site.other_hosts):
            server = stack.enter_context(_Server(world, site, host, origins))
            threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
            stack.callback(server.shutdown)
            stack.callback(server.closing.set)
        yield list(origins.values())
