"""Who may talk to the server: the paired extension or a local script, and never a web page."""

from __future__ import annotations

import hmac
import re

from starlette.datastructures import Headers
from starlette.responses import JSONResponse, PlainTextResponse
from starlette.types import ASGIApp, Receive, Scope, Send

from xray_core.files.text import MB

PAGE_REQUEST_LIMIT = 16 * MB
REQUEST_LIMIT = 1 * MB

_EXTENSION = re.compile(r"chrome-extension://[a-p]{32}")
_FOR_A_PERSON = (
    "This is XRay's server. It talks only to XRay's browser extension, and has no pages.\n\n"
    "Click XRay's icon in the toolbar, and paste the pairing code that xray serve printed.\n"
    'Then open the address that it printed after "Browse it at".\n'
)


def proof(token: str, port: int, challenge: str) -> str:
    """Shows the extension that the port is still ours, before it sends the token or a page there."""
    return hmac.new(token.encode(), f"{port} {challenge}".encode(), "sha256").hexdigest()


class Guard:
    """Judges a request by its headers, before any of its body is read."""

    def __init__(self, app: ASGIApp, token: str, port: int) -> None:
        self._app, self._host = app, f"127.0.0.1:{port}"
        self._authorization = f"Bearer {token}".encode()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        headers, answer = Headers(scope=scope), self._app
        if refusal := self._refusal(scope["path"], headers):
            status, message = refusal
            answer = JSONResponse({"error": message}, status)
            if scope["method"] == "GET" and "text/html" in headers.get("accept", ""):
                answer = PlainTextResponse(_FOR_A_PERSON, status)
        await answer(scope, receive, send)

    def _refusal(self, path: str, headers: Headers) -> tuple[int, str] | None:
        # A site that points its own name at this machine (DNS rebinding) still sends that name.
        if headers.getlist("host") != [self._host]:
            return 403, f"Address this server as {self._host}."
        if not all(map(_EXTENSION.fullmatch, headers.getlist("origin"))):
            return 403, "Web pages may not use this server."
        given = headers.get("authorization", "").encode()
        if path != "/proof" and not hmac.compare_digest(given, self._authorization):
            return (
                401,
                "This is for XRay's browser extension. Pair it with the code that `xray serve` printed.",
            )
        if "transfer-encoding" in headers:
            return 411, "Send the request with a Content-Length."
        limit = PAGE_REQUEST_LIMIT if path == "/page" else REQUEST_LIMIT
        if int(headers.get("content-length", 0)) > limit:
            return 413, f"The request is larger than the limit of {limit // MB} MB."
        return None
