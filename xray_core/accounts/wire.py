"""The messages of HTTP and SOCKS5 proxies, as far as the relay must read them."""

from __future__ import annotations

import re
import socket
import threading
from contextlib import suppress
from ipaddress import ip_address
from urllib.parse import urlsplit

END_OF_HEAD = b"\r\n\r\n"
_LONGEST_HEAD = 1 << 18


def is_failure(status: int) -> bool:
    return not 0 < status < 400


def http_place(head: bytes) -> tuple[str, int]:
    try:
        target = head.decode("latin-1").split(" ")[1]
        parts = urlsplit(target if "://" in target else f"//{target}")
        return parts.hostname or "", parts.port or 80
    except (IndexError, ValueError):
        raise ConnectionError("that is no request") from None


def socks_message(source: socket.socket) -> bytes:
    """A request or a reply. Each ends in an address of one of three kinds, and a port."""
    start = take(source, 5)
    return start + take(source, {1: 3, 4: 15}.get(start[3], start[4]) + 2)


def socks_place(request: bytes) -> tuple[str, int]:
    host = str(ip_address(request[4:-2])) if request[3] in (1, 4) else request[5:-2].decode("latin-1")
    return host.lower(), int.from_bytes(request[-2:])


def closing(head: bytes) -> bytes:
    """Only a connection's first request is signed, so none may be used for a second."""
    return re.sub(rb"(?i)\r\n(proxy-)?connection:[^\r]*", b"", head) + b"\r\nConnection: close"


def status_of(head: bytes) -> int:
    found = re.match(rb"HTTP/\S+ (\d{3})", head)
    return int(found[1]) if found else 0


def read_head(source: socket.socket) -> bytes:
    """At least the head of a request or an answer."""
    data = b""
    while END_OF_HEAD not in data:
        if not (more := source.recv(1 << 16)) or len(data) > _LONGEST_HEAD:
            raise ConnectionError("it hung up")
        data += more
    return data


def take(source: socket.socket, count: int) -> bytes:
    data = b""
    while len(data) < count:
        if not (more := source.recv(count - len(data))):
            raise ConnectionError("it hung up")
        data += more
    return data


def keep_pouring(client: socket.socket, upstream: socket.socket) -> threading.Event:
    """The event tells that the client has left."""
    upstream.settimeout(None)  # the wait is now for the site, and the client ends it
    left = threading.Event()
    threading.Thread(target=pour, args=(client, upstream, left), daemon=True).start()
    return left


def pour(source: socket.socket, sink: socket.socket, dry: threading.Event | None = None) -> None:
    with suppress(OSError):
        while data := source.recv(1 << 16):
            sink.sendall(data)
    if dry:
        dry.set()
    with suppress(OSError):
        sink.shutdown(socket.SHUT_RDWR)
