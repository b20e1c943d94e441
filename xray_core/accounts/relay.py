"""A port on this machine that leads to a proxy and signs in to it.

Chrome takes no password for a proxy, and shows its command line to everyone. The relay also sees which
faults are the proxy's, where a client sees only a page that did not come.
"""

from __future__ import annotations

import re
import socket
import threading
from base64 import b64encode
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from socketserver import ThreadingTCPServer

from xray_core.accounts.proxies import Proxy
from xray_core.errors import TryAgain, XRayError

_LONGEST_HEAD = 1 << 18
_END_OF_HEAD = b"\r\n\r\n"
_NO_LOGIN, _PASSWORD = b"\x00", b"\x02"  # the ways of signing in that SOCKS5 has


class Relay:
    def __init__(self, proxy: Proxy, timeout: float) -> None:
        self.proxy = proxy
        self._patience = min(15, timeout / 2)  # less than a client's, or the site would get the blame
        self.fault: XRayError | None = None
        self._server = ThreadingTCPServer(("127.0.0.1", 0), self._serve, bind_and_activate=False)  # type: ignore[arg-type]
        self._server.daemon_threads, self._server.request_queue_size = True, 128
        self._server.server_bind()
        self._server.server_activate()
        self.address = f"{proxy.scheme}://127.0.0.1:{self._server.server_address[1]}"
        threading.Thread(target=self._server.serve_forever, args=(0.05,), daemon=True).start()

    def close(self) -> None:
        self._server.shutdown()
        self._server.server_close()

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Raise the proxy's faults, even if a page came: it may lack its ads."""
        self.fault = None
        try:
            yield
        except TryAgain as fault:
            if self.fault is None and fault.reason == "network":
                raise TryAgain(f"{fault} It is reached through the proxy {self.proxy.name!r}.") from fault
            if self.fault is None:
                raise
        if self.fault:
            raise self.fault

    def _serve(self, client: socket.socket, *_: object) -> None:
        carry = self._socks if self.proxy.scheme == "socks5" else self._http
        try:
            with suppress(OSError):
                carry(client)
        except XRayError as fault:
            self.fault = fault

    def _socks(self, client: socket.socket) -> None:
        _take(client, _take(client, 2)[1])
        user, password = self.proxy.user.encode(), self.proxy.password.encode()
        ways = _NO_LOGIN + (_PASSWORD if user else b"")
        with self._connect() as upstream:
            with self._dead_on_error():
                upstream.sendall(bytes([5, len(ways)]) + ways)
                answer = _take(upstream, 2)
                if answer[0] != 5:
                    raise self._refusal("does not speak SOCKS5")
                admitted = answer[1:] == _NO_LOGIN
                if answer[1:] == _PASSWORD:
                    upstream.sendall(bytes([1, len(user), *user, len(password), *password]))
                    admitted = _take(upstream, 2)[1] == 0
            if not admitted:
                raise self._refusal("refused the user name or the password")
            client.sendall(b"\x05" + _NO_LOGIN)
            _keep_pouring(client, upstream)
            _pour(upstream, client)

    def _http(self, client: socket.socket) -> None:
        head, _, body = _head(client).partition(_END_OF_HEAD)
        tunnel = head.startswith(b"CONNECT ")
        with self._connect() as upstream:
            upstream.sendall(self._signed(head if tunnel else _closing(head)) + body)
            _keep_pouring(client, upstream)
            answer, _, body = _head(upstream).partition(_END_OF_HEAD)
            status = _status(answer)
            # Some proxies answer a wrong password with 401, as a site would.
            if status == 407 or (status == 401 and (tunnel or self._refuses_tunnel(head))):
                raise self._refusal(f"refused the user name or the password (status {status})")
            client.sendall((answer if tunnel else _closing(answer)) + _END_OF_HEAD + body)
            _pour(upstream, client)

    def _refuses_tunnel(self, head: bytes) -> bool:
        host = head.split(b"/")[2]
        host += b"" if re.search(rb":\d+$", host) else b":80"
        with self._connect() as upstream:
            upstream.sendall(self._signed(b"CONNECT %s HTTP/1.1\r\nHost: %s" % (host, host)))
            return _status(_head(upstream)) in (401, 407)

    def _signed(self, head: bytes) -> bytes:
        if self.proxy.user:
            login = b64encode(f"{self.proxy.user}:{self.proxy.password}".encode())
            head += b"\r\nProxy-Authorization: Basic " + login
        return head + _END_OF_HEAD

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


def _closing(head: bytes) -> bytes:
    """Only a connection's first request is signed, so none may be used for a second."""
    return re.sub(rb"(?i)\r\n(proxy-)?connection:[^\r]*", b"", head) + b"\r\nConnection: close"


def _status(head: bytes) -> int:
    found = re.match(rb"HTTP/\S+ (\d{3})", head)
    return int(found[1]) if found else 0


def _head(source: socket.socket) -> bytes:
    """At least the head of a request or an answer."""
    data = b""
    while _END_OF_HEAD not in data:
        if not (more := source.recv(1 << 16)) or len(data) > _LONGEST_HEAD:
            raise ConnectionError("it hung up")
        data += more
    return data


def _take(source: socket.socket, count: int) -> bytes:
    data = b""
    while len(data) < count:
        if not (more := source.recv(count - len(data))):
            raise ConnectionError("it hung up")
        data += more
    return data


def _keep_pouring(client: socket.socket, upstream: socket.socket) -> None:
    upstream.settimeout(None)  # the wait is now for the site, and the client ends it
    threading.Thread(target=_pour, args=(client, upstream), daemon=True).start()


def _pour(source: socket.socket, sink: socket.socket) -> None:
    with suppress(OSError):
        while data := source.recv(1 << 16):
            sink.sendall(data)
    with suppress(OSError):
        sink.shutdown(socket.SHUT_RDWR)
