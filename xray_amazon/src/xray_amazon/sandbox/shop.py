"""The stand-in shop's pages, and what it remembers of each visitor."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Mapping

from xray_amazon.asins import linked_asin
from xray_amazon.marketplaces import MARKETPLACES
from xray_amazon.sandbox.catalogue import products
from xray_amazon.sandbox.display import Card, render
from xray_core import Item, Request, Response, SandboxSite, Visitor

_LIST_PAGE = 10
_FALLBACK_ONE_IN = 30
_VIEWED, _LISTED = "viewed", "listed"


class Shop(SandboxSite):
    coverage = 0.92
    switches = (
        "history_off",
        "lapsed",
        "missing",
        "variant",
        "history_changed",
        "footer_fails",
        "firewall_stays",
        "cookie_banner",
    )

    def __init__(self, marketplace: str, switches: Mapping[str, str], *, signed_in: bool) -> None:
        self.inputs, self.spare_inputs = products("input"), products("spare")
        self.outputs = products("recommendation", "ad", "brand ad")
        self.defaults = {"dwell": 0.0}
        self._catalogue = {item.id: item for item in (*self.inputs, *self.spare_inputs, *self.outputs)}
        self._marketplace, self._market = marketplace, MARKETPLACES[marketplace]
        self._signed_in = signed_in
        self._named = {name: switches.get(name, "").split(",") for name in self.switches}

    def respond(self, request: Request) -> Response:
        if self._meets_firewall(request):
            return render("firewall", 202, passes=request.visitor.name not in self._named["firewall_stays"])
        if asin := linked_asin(request.path):
            return self._product(request, asin)
        route = {
            "GET /": self._home,
            "GET /s": self._search,
            "GET /hz/rhf": self._footer,
            "GET /sspa/click": self._ad_click,
            "GET /ap/signin": lambda _: self.stop_page("signed_out"),
            "POST /cookieprefs": self._keep_consent,
            "GET /gp/history": self._history,
            "POST /gp/history/remove": self._remove_from_history,
            "GET /hz/wishlist/ls": self._wish_list,
            "GET /hz/wishlist/slv/items": self._wish_list,
            "POST /gp/product/handle-buy-box": self._add_to_list,
            "POST /hz/wishlist/delete": self._delete_from_list,
        }.get(f"{request.method} {request.path}")
        if route is None:
            return render("not_found", 404)
        if request.path.startswith(("/hz/wishlist", "/gp/product")) and not self._greets(request.visitor):
            return _redirect("/ap/signin")
        return route(request)

    def stop_page(self, state: str) -> Response:
        return render("robot_check" if state == "captcha" else "sign_in")

    def _meets_firewall(self, request: Request) -> bool:
        """Only a browser can pass it, and a person who is just looking is spared."""
        name = request.visitor.name
        if name in self._named["firewall_stays"]:
            return True
        if request.method != "GET" or not _is_browser(request) or name.startswith("guest-"):
            return False
        return name.endswith("1") and "aws-waf-token=" not in request.headers.get("cookie", "")

    def _keep_consent(self, request: Request) -> Response:
        request.visitor.note("consent", request.form.get("accept", ""))
        return _redirect("/")

    def _home(self, request: Request) -> Response:
        visitor = request.visitor
        if not visitor.name.startswith("guest-") and int(visitor.token(), 16) % _FALLBACK_ONE_IN == 0:
            return render("fallback")
        # Only the footer, which takes a browser, tells these cards from recommendations.
        viewed = _kept(visitor, _VIEWED)[:4] if _is_browser(request) else []
        picks = self._shown(visitor, 50, "recommendation")
        return self._page(
            request,
            "home",
            picks=picks,
            ads=self._shown(visitor, 18, "ad"),
            viewed=[self._card(visitor, asin) for asin in viewed],
        )

    def _product(self, request: Request, asin: str) -> Response:
        if asin in self._named["missing"]:
            return render("not_found", 404)
        if asin in self._named["variant"]:
            asin = f"B0XV{asin[4:]}"
        visitor = request.visitor
        if visitor.name not in self._named["history_off"]:
            _keep(visitor, _VIEWED, asin)
        return self._page(
            request,
            "product",
            product=self._card(visitor, asin),
            picks=self._shown(visitor, 8, "recommendation", asin),
            ads=self._shown(visitor, 4, "ad", asin),
            brands=self._brand_ads(visitor),
        )

    def _search(self, request: Request) -> Response:
        visitor, words = request.visitor, _words(request.query.get("k", ""))
        # A targeted product is found only by those whom it is meant for, or the known rules would not hold.
        on_offer = [
            *self.inputs,
            *self.spare_inputs,
            *visitor.shown(len(self.outputs), kind="recommendation"),
        ]
        found = [item for item in on_offer if words & _words(f"{item.title} {item.fields['topic']}")]
        results = [*self._shown(visitor, 3, "ad"), *self._cards(visitor, found[:15])]
        return self._page(request, "search", results=results, brands=self._brand_ads(visitor))

    def _footer(self, request: Request) -> Response:
        visitor = request.visitor
        if visitor.name in self._named["footer_fails"]:
            return Response("", 500)
        viewed = [self._card(visitor, asin) for asin in _kept(visitor, _VIEWED)[:6]]
        picks = self._shown(visitor, 4, "recommendation", linked_asin(request.query.get("page", "")))
        return render("footer", picks=picks, viewed=viewed)

    def _ad_click(self, request: Request) -> Response:
        asin = linked_asin(request.query.get("url", ""))
        return _redirect(f"/dp/{asin}" if asin else "/")

    def _history(self, request: Request) -> Response:
        if request.visitor.name in self._named["history_changed"]:
            return self._page(request, "page")
        viewed = _kept(request.visitor, _VIEWED)
        cards = [self._card(request.visitor, asin) for asin in viewed]
        return self._page(
            request, "history", cards=cards, listing=json.dumps([{"id": asin} for asin in viewed])
        )

    def _remove_from_history(self, request: Request) -> Response:
        _discard(request.visitor, _VIEWED, request.form.get("asin", ""))
        return _redirect("/gp/history")

    def _wish_list(self, request: Request) -> Response:
        token = request.query.get("paginationToken", "")
        start = int(token) if re.fullmatch(r"[0-9]{1,6}", token) else 0
        listed, end = _kept(request.visitor, _LISTED), start + _LIST_PAGE
        cards = [self._card(request.visitor, asin) for asin in listed[start:end]]
        more = f"/hz/wishlist/slv/items?paginationToken={end}" if end < len(listed) else ""
        return self._page(request, "wish_list", cards=cards, more=more)

    def _add_to_list(self, request: Request) -> Response:
        asin = linked_asin(f"/dp/{request.form.get('ASIN', '')}")
        if not asin or "submit.add-to-registry.wishlist" not in request.form:
            return render("not_found", 404)
        _keep(request.visitor, _LISTED, asin)
        return self._page(request, "added", product=self._card(request.visitor, asin))

    def _delete_from_list(self, request: Request) -> Response:
        _discard(request.visitor, _LISTED, request.form.get("asin", ""))
        return _redirect("/hz/wishlist/ls")

    def _page(self, request: Request, template: str, **values: object) -> Response:
        return render(
            template,
            signed_in=self._greets(request.visitor),
            ending=self._marketplace.removeprefix("amazon"),
            asks=request.visitor.name in self._named["cookie_banner"]
            and "consent" not in request.visitor.notes,
            departments=self.inputs,
            query=request.query.get("k", ""),
            path=request.path,
            token=request.visitor.token(),
            **values,
        )

    def _greets(self, visitor: Visitor) -> bool:
        return self._signed_in and visitor.name not in self._named["lapsed"]

    def _shown(self, visitor: Visitor, slots: int, kind: str, beside: str = "") -> list[Card]:
        """Of what the visitor is meant to see, a product's page puts the related products first."""
        shown = visitor.shown(len(self.outputs), context=beside, kind=kind)
        items = [item for item in shown if "price" in item.fields]
        if beside in self._catalogue and (topic := self._catalogue[beside].fields["topic"]):
            items.sort(key=lambda item: item.fields["topic"] != topic)
        return self._cards(visitor, items[:slots])

    def _brand_ads(self, visitor: Visitor) -> list[Card]:
        ads = visitor.shown(len(self.outputs), kind="ad")
        return self._cards(visitor, [item for item in ads if "price" not in item.fields][:5])

    def _cards(self, visitor: Visitor, items: Iterable[Item]) -> list[Card]:
        return [Card(item, visitor, self._market) for item in items]

    def _card(self, visitor: Visitor, asin: str) -> Card:
        """The shop sells whatever is asked for, so that a person can rehearse with their own inputs."""
        item = self._catalogue.get(asin) or Item(asin, f"Product {asin}", {"price": "19.99"})
        return Card(item, visitor, self._market)


def _kept(visitor: Visitor, place: str) -> list[str]:
    """The products in the browsing history or on the wish list, newest first."""
    notes = visitor.notes
    return [asin for asin in reversed(visitor.inputs) if notes.get(f"{place} {asin}")]


def _keep(visitor: Visitor, place: str, asin: str) -> None:
    visitor.note(f"{place} {asin}", "yes")
    visitor.add(asin)


def _discard(visitor: Visitor, place: str, asin: str) -> None:
    visitor.note(f"{place} {asin}", "")
    if asin not in _kept(visitor, _VIEWED) + _kept(visitor, _LISTED):
        visitor.remove(asin)


def _is_browser(request: Request) -> bool:
    return request.headers.get("sec-fetch-mode") == "navigate"


def _redirect(path: str) -> Response:
    return Response("", 303, {"Location": path})


def _words(text: str) -> set[str]:
    return set(re.findall(r"\w+", text.lower()))
