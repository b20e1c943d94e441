"""Reach a site with httpx, with a cookie jar that is kept in the account's profile."""

from __future__ import annotations

import ssl
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from http.cookiejar import Cookie, LWPCookieJar
from itertools import filterfalse
from pathlib import Path
from urllib.parse import urlencode, urljoin, urlsplit
from urllib.request import getproxies, proxy_bypass

import httpx
from selectolax.lexbor import LexborNode
from socksio import SOCKSError

from xray_core.accounts.access import is_loopback
from xray_core.accounts.devices import SIGNATURE
from xray_core.accounts.notices import mentioning_silence
from xray_core.accounts.persona import Persona
from xray_core.accounts.transport import HeldCookie, Reply, machine_proxy_fault, retry_after
from xray_core.errors import TryAgain, XRayError
from xray_core.files.pages.saved import PAGE_LIMIT, decode_page
from xray_core.model import Page

_NOT_SENT = ("submit", "button", "image", "reset", "file")


@cache
def _trusted_roots() -> ssl.SSLContext:
    return httpx.create_ssl_context()


class HttpTransport:
    def __init__(
        self, profile: Path, persona: Persona, *, live: bool, timeout: float, relay: str = ""
    ) -> None:
        self._file, self._timeout = profile / "cookies.txt", timeout
        self._referrer = {"Referer": persona.referrer} if persona.referrer else {}
        self._following_link = False
        self._by_machine_settings = live and not relay
        self._jar = LWPCookieJar()
        with suppress(FileNotFoundError):
            self._jar.load(str(self._file), ignore_discard=True)
        try:
            self._client = httpx.Client(
                cookies=self._jar,
                follow_redirects=True,
                timeout=timeout,
                proxy=relay or None,
                trust_env=self._by_machine_settings,
                verify=_trusted_roots(),
                headers={"User-Agent": SIGNATURE, **persona.headers()},
                event_hooks={"request": [self._arrive_as_from_link, *[_refuse_real_sites] * (not live)]},
            )
        except (ValueError, httpx.InvalidURL):  # which quotes the proxy's address
            fault = machine_proxy_fault(
                "cannot be used: its address must be http://HOST:PORT or socks5://HOST:PORT"
            )
            raise XRayError(str(fault)) from None

    def start(self) -> None:
        pass

    def load(self, url: str, *, scroll: bool, wait_for: str, deep: bool = False) -> Reply:
        self._following_link = bool(self._referrer)
        try:
            return self.request("GET", url, None, self._referrer)
        finally:
            self._following_link = False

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
        data = bytearray()
        try:
            with (
                mentioning_silence(url, self._timeout, lambda: bool(data)),
                self._client.stream(method, url, content=body, headers=headers) as response,
            ):
                for chunk in response.iter_bytes():
                    data += chunk
                    if len(data) > PAGE_LIMIT:
                        return Reply(str(response.url), 413, "")
        except (httpx.InvalidURL, httpx.UnsupportedProtocol) as error:
            raise XRayError(f"{url!r} is not a web address ({error}). Correct it.") from error
        except (httpx.HTTPError, SOCKSError) as error:
            raise self._fault(url, error) from error
        text = decode_page(bytes(data), response.charset_encoding)
        wait = retry_after(response.headers.get("Retry-After"))
        return Reply(str(response.url), response.status_code, text, wait)

    def set_cookie(self, url: str, name: str, value: str) -> None:
        self._client.cookies.set(name, value, domain=urlsplit(url).hostname or "")

    def cookies(self) -> list[HeldCookie]:
        return [HeldCookie(each.domain, each.name, each.value or "") for each in self._jar]

    def close(self) -> None:
        self._client.close()
        draft = self._file.with_suffix(".draft")
        self._jar.save(str(draft), ignore_discard=True)
        draft.replace(self._file)

    def _arrive_as_from_link(self, request: httpx.Request) -> None:
        """A browser keeps SameSite=Strict cookies back when it follows a link from another site."""
        if not self._following_link or _same_site(request.url, httpx.URL(self._referrer["Referer"])):
            return
        lenient = httpx.Cookies()
        for cookie in filterfalse(_is_strict, self._jar):
            lenient.jar.set_cookie(cookie)
        request.headers.pop("Cookie", None)
        lenient.set_cookie_header(request)

    def _fault(self, url: str, error: Exception) -> TryAgain:
        site, cause = urlsplit(url).netloc, (str(error) or type(error).__name__).rstrip(".")
        if self._by_machine_settings and _has_machine_proxy(url):
            # Through a proxy, the only connection that this machine makes is the one to the proxy.
            if isinstance(error, httpx.ConnectError | httpx.ConnectTimeout) and "ssl" not in cause.lower():
                return machine_proxy_fault(f"did not answer ({cause})")
            if isinstance(error, httpx.ProxyError | SOCKSError):
                return machine_proxy_fault(f"did not connect to {site} ({cause})")
        return TryAgain(f"{site} did not answer ({cause}).")


def _is_strict(cookie: Cookie) -> bool:
    said = (cookie.get_nonstandard_attr(name) or "" for name in ("SameSite", "samesite", "Samesite"))
    return "strict" in map(str.lower, said)


def _same_site(one: httpx.URL, other: httpx.URL) -> bool:
    """Nearly as a browser judges it: one host lies within the other, leaving www aside."""
    inner, outer = sorted(
        ("." + url.host.removeprefix("www.") for url in (one, other)), key=len, reverse=True
    )
    return inner.endswith(outer)


def _has_machine_proxy(url: str) -> bool:
    parts = urlsplit(url)
    return bool({parts.scheme, "all"} & set(getproxies())) and not proxy_bypass(parts.netloc)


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
