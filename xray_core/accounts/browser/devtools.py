"""A line of our own to Chrome's DevTools. WebDriver waits on frames that never load, and this does not."""

from __future__ import annotations

import json
import socket
import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from http.client import HTTPConnection
from itertools import count
from typing import Any

import websocket

Answer = dict[str, Any]


class Refused(Exception):
    """Chrome turned a command down, mostly since its frame has gone."""


class DevTools:
    """A lost line raises ConnectionError, and a silent one TimeoutError."""

    def __init__(self, port: int, timeout: float) -> None:
        self.listeners: dict[str, Callable[[Answer], object]] = {}
        """By event, which names its `session`. They run in the line's thread: they may `send`, not `call`."""
        self.observers: dict[str, Callable[[Answer], object]] = {}
        """Likewise, for a second party to an event."""
        self.timeout = timeout
        self._numbers = count(1)
        self.lost = False
        self._awaited: dict[int, Future[Answer]] = {}
        # Both connections are made by hand, so that no proxy setting can divert them.
        index = HTTPConnection("127.0.0.1", port, timeout=timeout)
        try:
            index.request("GET", "/json/version")
            address = json.load(index.getresponse())["webSocketDebuggerUrl"]
            self._plug = socket.create_connection(("127.0.0.1", port), timeout)
            self._plug.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self._line = websocket.create_connection(
                address, socket=self._plug, suppress_origin=True, skip_utf8_validation=True
            )
        except websocket.WebSocketException as error:
            raise ConnectionError(error) from error
        finally:
            index.close()
        self._line.settimeout(None)
        threading.Thread(target=self._listen, daemon=True).start()

    def send(self, session: str, method: str, **parameters: object) -> Future[Answer]:
        """Give a command to a target's session, or with an empty one to the browser."""
        number = next(self._numbers)
        answer = self._awaited[number] = Future()
        message = {"id": number, "method": method, "params": parameters}
        try:
            self._line.send(json.dumps({**message, "sessionId": session} if session else message))
        except (websocket.WebSocketException, OSError) as error:
            raise ConnectionError(error) from error
        if self.lost:  # just now, so nobody would end the wait
            raise ConnectionError("The browser has gone.")
        return answer

    def call(self, session: str, method: str, **parameters: object) -> Answer:
        return self.send(session, method, **parameters).result(self.timeout)

    def close(self) -> None:
        with suppress(OSError):
            self._plug.shutdown(socket.SHUT_RDWR)

    def _listen(self) -> None:
        with suppress(websocket.WebSocketException, OSError):
            while text := self._line.recv():
                message = json.loads(text)
                if "id" not in message:
                    for party in (self.listeners, self.observers):
                        if listener := party.get(message["method"]):
                            listener({**message.get("params", {}), "session": message.get("sessionId", "")})
                elif "error" in message:
                    self._awaited.pop(message["id"]).set_exception(Refused(message["error"]["message"]))
                else:
                    self._awaited.pop(message["id"]).set_result(message["result"])
        self.lost = True
        self._plug.close()
        while self._awaited:
            self._awaited.popitem()[1].set_exception(ConnectionError("The browser has gone."))
