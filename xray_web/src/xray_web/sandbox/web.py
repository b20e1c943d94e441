"""Sites, an ad exchange and its store of creatives, each on a host of its own.

The exchange learns of a visit only from its own frame in the page, and knows the visitor only by its own
cookie. Where a browser withholds third-party cookies, no ad follows anyone.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any
from urllib.parse import quote, urlencode, urlsplit
from zlib import crc32

from jinja2 import Environment, PackageLoader, StrictUndefined

from xray_core import Item, Request, Response, SandboxSite
from xray_web.sandbox import awkward
from xray_web.sandbox.catalogue import ADS, NEWS, PAGES, advertiser_of, form_of, picture_of

SITES = ("site-1", "site-2", "site-3")
IN_A_ROW = 4

_PAGE = Environment(
    loader=PackageLoader(__package__, "."), autoescape=True, undefined=StrictUndefined, trim_blocks=True
).get_template("page.html")


class Web(SandboxSite):
    inputs = PAGES
    outputs = ADS
    other_hosts = ("exchange", "creatives", "news", *SITES)

    def __init__(self, read: Sequence[str]) -> None:
        self._news = read or NEWS
        self._titles = {page.id: page.title for page in PAGES}
        self.defaults = {"read": ",".join(NEWS), "stay": 0.0, "accept": "all"}

    def respond(self, request: Request) -> Response:
        if not request.host:
            return self._lead_to(request, request.query.get("address", self._news[0]))
        if request.host == "exchange":
            return _exchange(request)
        if request.host == "creatives":
            return _creatives(request)
        if request.method == "POST":
            return awkward.keep_consent(request)
        address = request.query.get("address", "")
        view = "news" if request.host == "news" else "article"
        title = self._titles.get(address, address)
        return _page(view, request, address=address, title=title, habits=awkward.habits(request))

    def stop_page(self, state: str) -> Response:
        if state == "captcha":
            return awkward.ROBOT_CHECK
        return super().stop_page(state)

    def _lead_to(self, request: Request, address: str) -> Response:
        """The main host stands in for the address bar. On the way, the exchange learns the account's name."""
        site = SITES[crc32(urlsplit(address).netloc.encode()) % len(SITES)]
        host = "news" if address in self._news else site
        # A person who is only looking at the sandbox is spared its banners and pop-ups.
        rude = "" if request.visitor.name.startswith("guest-") else "yes"
        query = urlencode({"cookie": request.cookie, "host": host, "address": address, "rude": rude})
        return Response(status=302, headers={"Location": f"{request.origins['exchange']}/meet?{query}"})


def _exchange(request: Request) -> Response:
    query, visitor = request.query, request.visitor
    if request.path == "/meet" and query.get("host") in request.origins:
        # Only a browser takes a loopback address for a secure one.
        reach = "; SameSite=None; Secure" if awkward.is_browser(request) else ""
        asked = {name: query[name] for name in ("address", "rude") if query.get(name)}
        page = f"{request.origins[query['host']]}/?{urlencode(asked)}"
        cookie = f"{query.get('cookie', '')}; Path=/; Max-Age=31536000{reach}"
        return Response(status=302, headers={"Location": page, "Set-Cookie": cookie})
    if request.path == "/tag" and query.get("page"):
        visitor.add(query["page"])
        return Response("<!doctype html>")
    if request.path == "/slot":
        ads, token = visitor.shown(1), visitor.token()
        won = [{"title": ad.title, "brand": ad.fields.get("brand", "Sundry")} for ad in ads]
        is_contained = query.get("unit") == "side" and awkward.is_browser(request)
        contained = _page("creatives", request, ads=ads, token=token).body if is_contained else ""
        return _page("slot", request, won=won, token=token, contained=contained)
    if request.path == "/row":
        return _page("creatives", request, ads=visitor.shown(IN_A_ROW), token=visitor.token())
    if request.path == "/click":
        visitor.note("clicked", query.get("adurl", "an ad"))
        return Response("<h1>This ad leads nowhere</h1>")
    return Response("<h1>There is no such page</h1>", 404)


def _creatives(request: Request) -> Response:
    if request.path == "/safeframe/container.html":
        return awkward.CONTAINER
    if request.path == "/creative":
        ad = Item("", request.query.get("title", ""), {"brand": request.query.get("brand", "")})
        return _page("creatives", request, ads=[ad], token=request.query.get("token", ""))
    try:
        title = bytes.fromhex(request.path.removeprefix("/pictures/").removesuffix(".svg")).decode()
    except ValueError:
        return Response("<h1>There is no such picture</h1>", 404)
    drawing = _PAGE.render(view="picture", title=title, hue=crc32(title.encode()) % 360)
    return Response(drawing, headers={"Content-Type": "image/svg+xml"})


def _click_address(ad: Item, exchange: str, token: str) -> str:
    """Each showing goes through other hands, in the ways that real networks wrap an address."""
    landing = f"https://www.{advertiser_of(ad)}/offer/{token[:6]}?utm_source=exchange&click_id={token}"
    inner = (
        landing,
        f"https://bidder.example/click?{token}/referrer={quote(NEWS[0], '')}/clickenc={quote(landing, '')}",
        f"https://counter.example/ddm/trackclk/N1;ord={token};?{landing}",
    )[crc32(f"{token}{ad.title}".encode(errors="replace")) % 3]
    return f"{exchange}/click?{urlencode({'ai': token, 'adurl': inner})}"


def _page(view: str, request: Request, **values: Any) -> Response:
    helpers = {"form_of": form_of, "picture_of": picture_of, "click_address": _click_address}
    return Response(_PAGE.render(view=view, origins=request.origins, pages=PAGES, **helpers, **values))
