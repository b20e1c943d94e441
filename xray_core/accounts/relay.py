"""A port on this machine that leads to a proxy and signs in to it.

Chrome takes no password for a proxy, and shows its command line to everyone. The relay also sees which
faults are the proxy's, where a client sees only a page that did not come.
"""

from __future__ import annotations

import re
import socket
import threading
from base64 import b64encode
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from socketserver import ThreadingTCPServer

from xray_core.accounts import wire
from xray_core.accounts.proxies import Proxy
from xray_core.accounts.refusals import Refusal
from xray_core.errors import TryAgain, XRayError

_NO_LOGIN, _PASSWORD = b"\x00", b"\x02"  # the ways of signing in that SOCKS5 has
# These say that the host could not be reached, where others say that the proxy would not try.
_HTTP_UNREACHED = (0, 500, 502, 503, 504)
_SOCKS_UNREACHED = (1, 3, 4, 5, 6)
_OWN_ERROR = re.compile(rb"(?i)\r\nx-squid-error:")


class Relay:
    def __init__(self, proxy: Proxy, timeout: float) -> None:
        self.proxy = proxy
        self._patience = min(15, timeout / 2)  # less than a client's, or the site would get the blame
        self.fault: XRayError | None = None  # of the proxy as a whole
        self.needed: set[str] = set()  # the hosts that a browser's pages have asked for
        self._refusals: list[Refusal] = []
        self._server = ThreadingTCPServer(("127.0.0.1", 0), self._serve, bind_and_activate=False)  # type: ignore[arg-type]
        self._server.daemon_threads, self._server.request_queue_size = True, 128
        self._server.server_bind()
        self._server.server_activate()
        self.address = f"{proxy.scheme}://127.0.0.1:{self._server.server_address[1]}"
        threading.Thread(target=self._server.serve_forever, args=(0.05,), daemon=True).start()

    def close(self) -> None:
        self._server.shutdown()
        self._server.server_close()

    def take_fault(self, counts: Callable[[Refusal], bool]) -> XRayError | None:
        """What has gone wrong since this was last asked, whether or not a page was loading then."""
        fault, self.fault = self.fault, None
        refusals = [self._refusals.pop(0) for _ in range(len(self._refusals))]
        return fault or next((each.fault() for each in refusals if counts(each)), None)

    def reaches(self, host: str, port: int) -> bool:
        """Whether the proxy connects to a host. Nothing is sent there."""
        with suppress(OSError, XRayError):
            if self.proxy.scheme != "socks5":
                return not wire.is_failure(self._answer_to_tunnel(host, port))
            with self._connect() as upstream:
                self._sign_in_to_socks(upstream)
                upstream.sendall(bytes([5, 1, 0, 3, len(host), *host.encode(), *port.to_bytes(2)]))
                return wire.socks_message(upstream)[1] == 0
        return False

    def _serve(self, client: socket.socket, *_: object) -> None:
        carry = self._socks if self.proxy.scheme == "socks5" else self._http
        try:
            with suppress(OSError):
                carry(client)
        except XRayError as fault:
            self.fault = fault

    def _socks(self, client: socket.socket) -> None:
        wire.take(client, wire.take(client, 2)[1])
        with self._connect() as upstream:
            self._sign_in_to_socks(upstream)
            client.sendall(b"\x05" + _NO_LOGIN)
            upstream.sendall(request := wire.socks_message(client))
            reply = b"\x05\x01\x00\x01" + bytes(6)  # a general failure, unless the proxy says otherwise
            with suppress(OSError):
                reply = wire.socks_message(upstream)
            if code := reply[1]:
                self._note(
                    *wire.socks_place(request), f"SOCKS reply {code}", unreached=code in _SOCKS_UNREACHED
                )
            client.sendall(reply)
            wire.keep_pouring(client, upstream)
            wire.pour(upstream, client)

    def _sign_in_to_socks(self, upstream: socket.socket) -> None:
        user, password = self.proxy.user.encode(), self.proxy.password.encode()
        ways = _NO_LOGIN + (_PASSWORD if user else b"")
        with self._dead_on_error():
            upstream.sendall(bytes([5, len(ways)]) + ways)
            answer = wire.take(upstream, 2)
            if answer[0] != 5:
                raise self._refusal("does not speak SOCKS5")
            admitted = answer[1:] == _NO_LOGIN
            if answer[1:] == _PASSWORD:
                upstream.sendall(bytes([1, len(user), *user, len(password), *password]))
                admitted = wire.take(upstream, 2)[1] == 0
        if not admitted:
            raise self._refusal("refused the user name or the password")

    def _http(self, client: socket.socket) -> None:
        head, _, body = wire.read_head(client).partition(wire.END_OF_HEAD)
        tunnel = head.startswith(b"CONNECT ")
        host, port = wire.http_place(head)
        with self._connect() as upstream:
            upstream.sendall(self._signed(head if tunnel else wire.closing(head)) + body)
            client_left = threading.Event() if tunnel else wire.keep_pouring(client, upstream)
            answer = b""
            with suppress(OSError):
                answer, _, body = wire.read_head(upstream).partition(wire.END_OF_HEAD)
            if client_left.is_set() and not answer:
                return
            status = wire.status_of(answer)
            if wire.is_failure(status) and (tunnel or status == 407 or self._is_its_own(answer, host, port)):
                if status in (401, 407):  # some proxies answer a wrong password as a site would
                    raise self._refusal(f"refused the user name or the password (status {status})")
                said = f"status {status}" if status else "no answer"
                self._note(host, port, said, unreached=status in _HTTP_UNREACHED)
            if not answer:
                return
            client.sendall((answer if tunnel else wire.closing(answer)) + wire.END_OF_HEAD + body)
            if tunnel:
                wire.keep_pouring(client, upstream)
            wire.pour(upstream, client)

    def _is_its_own(self, answer: bytes, host: str, port: int) -> bool:
        """Without a tunnel, the proxy's refusal looks like the site's. A request for a tunnel tells which."""
        if _OWN_ERROR.search(answer):
            return True
        status, to_tunnel = wire.status_of(answer), self._answer_to_tunnel(host, port)
        if not wire.is_failure(to_tunnel):
            return False
        if status in (401, 404, 410):  # these are nearly always a site's
            return to_tunnel in (status, 407)
        # Many proxies make tunnels only to the port of https.
        return port != 80 or wire.is_failure(self._answer_to_tunnel(host, 443))

    def _answer_to_tunnel(self, host: str, port: int) -> int:
        place = (f"[{host}]:{port}" if ":" in host else f"{host}:{port}").encode()
        with self._connect() as upstream, suppress(OSError):
            upstream.sendall(self._signed(b"CONNECT %s HTTP/1.1\r\nHost: %s" % (place, place)))
            return wire.status_of(wire.read_head(upstream))
        return 0

    def _note(self, host: str, port: int, said: str, *, unreached: bool) -> None:
        self._refusals.append(Refusal(self.proxy.name, host, port, said, unreached))

    def _signed(self, head: bytes) -> bytes:
        if self.proxy.user:
            login = b64encode(f"{self.proxy.user}:{self.proxy.password}".encode())
            head += b"\r\nProxy-Authorization: Basic " + login
        return head + wire.END_OF_HEAD

    def _connect(self) -> socket.socket:
        with self._dead_on_error():
            return socket.create_connection((self.proxy.host, self.proxy.port), self._patience)

    @contextmanager
    def _dead_on_error(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            cause = error.strerror or str(error)
            raise TryAgain(
                f"The proxy {self.proxy.name!r} did not answer ({cause}). {self.proxy.remedy}"
            ) from None

    def _refusal(self, what: str) -> XRayError:
        return XRayError(f"The proxy {self.proxy.name!r} {what}. {self.proxy.remedy}")
