"""Reach a site with httpx, with a cookie jar that is kept in the account's profile."""

from __future__ import annotations

import ssl
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from http.cookiejar import LWPCookieJar
from pathlib import Path
from urllib.parse import urlencode, urljoin, urlsplit

import httpx
from selectolax.lexbor import LexborNode

from xray_core.accounts.access import is_loopback
from xray_core.accounts.transport import Reply, retry_after
from xray_core.errors import TryAgain, XRayError
from xray_core.files.pages import PAGE_LIMIT, decode_page
from xray_core.model import Page
from xray_core.version import __version__

_NOT_SENT = ("submit", "button", "image", "reset", "file")


@cache
def _trusted_roots() -> ssl.SSLContext:
    return httpx.create_ssl_context()


class HttpTransport:
    def __init__(self, profile: Path, *, live: bool, timeout: float) -> None:
        self._file = profile / "cookies.txt"
        self._jar = LWPCookieJar()
        with suppress(FileNotFoundError):
            self._jar.load(str(self._file), ignore_discard=True)
        self._client = httpx.Client(
            cookies=self._jar,
            follow_redirects=True,
            timeout=timeout,
            trust_env=live,
            verify=_trusted_roots(),
            headers={"User-Agent": f"XRay/{__version__} (transparency audit)"},
            event_hooks={} if live else {"request": [_refuse_real_sites]},
        )

    def start(self) -> None:
        pass

    def load(self, url: str, *, scroll: bool, wait_for: str, deep: bool = False) -> Reply:
        return self.request("GET", url, None, {})

    def submit(self, page: Page, selector: str, values: Mapping[str, str], wait_for: str) -> Reply:
        chosen = form = page.dom().css_first(selector)
        while form is not None and form.tag != "form":
            form = form.parent
        if chosen is None or form is None:
            raise XRayError(f"{selector!r} is not a form, or in one, on {page.url}. Check the selector.")
        fields = [(name, value) for name, value in _fields(form) if name not in values] + list(values.items())
        if chosen.tag != "form" and (name := chosen.attrs.get("name")) and name not in dict(fields):
            fields.append((name, chosen.attrs.get("value") or ""))
        action = urljoin(page.url, chosen.attrs.get("formaction") or form.attrs.get("action") or "")
        headers = {"Referer": str(httpx.URL(page.url))}
        if (form.attrs.get("method") or "get").lower() == "get":
            url = urlsplit(action)._replace(query=urlencode(fields)).geturl()
            return self.request("GET", url, None, headers)
        headers["Content-Type"] = "application/x-www-form-urlencoded"
        return self.request("POST", action, urlencode(fields), headers)

    def request(self, method: str, url: str, body: str | None, headers: Mapping[str, str]) -> Reply:
        try:
            with self._client.stream(method, url, content=body, headers=headers) as response:
                data = bytearray()
                for chunk in response.iter_bytes():
                    data += chunk
                    if len(data) > PAGE_LIMIT:
                        return Reply(str(response.url), 413, "")
        except (httpx.InvalidURL, httpx.UnsupportedProtocol) as error:
            raise XRayError(f"{url!r} is not a web address ({error}). Correct it.") from error
        except httpx.HTTPError as error:
            cause = str(error) or type(error).__name__
            raise TryAgain(f"{urlsplit(url).netloc} did not answer ({cause.rstrip('.')}).") from error
        text = decode_page(bytes(data), response.charset_encoding)
        wait = retry_after(response.headers.get("Retry-After"))
        return Reply(str(response.url), response.status_code, text, wait)

    def set_cookie(self, url: str, name: str, value: str) -> None:
        self._client.cookies.set(name, value, domain=urlsplit(url).hostname or "")

    def close(self) -> None:
        self._client.close()
        draft = self._file.with_suffix(".draft")
        self._jar.save(str(draft), ignore_discard=True)
        draft.replace(self._file)


def _refuse_real_sites(request: httpx.Request) -> None:
    if not is_loopback(request.url.host):
        raise XRayError(
            f"The adapter tried to reach {request.url.host} during a sandbox audit. "
            "It must build its addresses on account.site."
        )


def _fields(form: LexborNode) -> list[tuple[str, str]]:
    """What a browser would send for an untouched form."""
    fields = []
    for node in form.css("input[name], textarea[name], select[name]"):
        attributes = node.attributes
        name, kind = attributes["name"] or "", (attributes.get("type") or "").lower()
        if "disabled" in attributes or kind in _NOT_SENT:
            continue
        if node.tag == "textarea":
            fields.append((name, node.text()))
        elif node.tag == "select":
            if option := node.css_first("option[selected]") or node.css_first("option"):
                fields.append((name, option.attributes.get("value", option.text(strip=True)) or ""))
        elif kind not in ("checkbox", "radio"):
            fields.append((name, attributes.get("value") or ""))
        elif "checked" in attributes:
            fields.append((name, attributes.get("value") or "on"))
    return fields
