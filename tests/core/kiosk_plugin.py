"""A small service for the core's own tests. Live, its `address` option leads to a server of the test's."""

import os
import re
from dataclasses import replace
from html import escape

from xray_core import (
    InputFailed,
    Item,
    Option,
    Output,
    Reading,
    Response,
    SandboxSite,
    Service,
    Subject,
    TryAgain,
    XRayError,
    hookimpl,
    parse_price,
)
from xray_core.accounts.resources import Resources

# A live run waits 15 seconds before it gives up on a page. This lets a test's command wait less.
if "KIOSK_BACK_OFF" in os.environ:
    Resources.back_off = lambda self, attempt: float(os.environ["KIOSK_BACK_OFF"])

TOPICS = ["tents", "loans", "cots", "yachts", "pianos", "kayaks"]
SPARE = "violins"


@hookimpl
def describe_service(options):
    return Service(
        "Kiosk",
        input_kind="leaflet",
        site=options.get("address", "http://127.0.0.1:9"),
        pace=0.001,
        coverage=0.9,
        rounds=2,
        contexts=2,
        options=[
            Option("address", "http://127.0.0.1:9", "Where the live site is."),
            Option("card", "li", "The selector of an output."),
            Option("quota", 0, "Inputs a day, or 0 for any number.", adjustable=True),
            Option("broken", "", "Accounts that cannot be collected.", adjustable=True),
            Option("keyed", False, "Send a secret with every input."),
            Option("shelf", "top", "Unused.", choices=["top", "low"]),
        ],
    )


@hookimpl
def parse_input(row):
    if " " in row["input"]:
        raise XRayError(f"{row['input']!r} is not one word. Remove the space.")
    return Item(row["input"].lower(), row.get("title", ""))


@hookimpl
def input_allowance(account, recent):
    quota = account.options["quota"]
    return quota - recent if quota else None


@hookimpl
def populate_input(account, item):
    key = f"?key={account.secret('key')}" if account.options["keyed"] else ""
    if account.read(account.open(f"/leaflet/{item.id}{key}")).state == "unavailable":
        raise InputFailed("The kiosk has no such leaflet.")


@hookimpl
def remove_input(account, item):
    account.submit(account.open("/"), "form", {"leaflet": item.id})


@hookimpl
def collect_outputs(account, inputs):
    if account.name in account.options["broken"].split(","):
        raise TryAgain("Its profile is locked.", reason="browser")
    yield account.open("/")
    for item in inputs:
        yield account.open(f"/leaflet/{item.id}", context=item.id)


@hookimpl
def redact_page(page):
    return replace(page, body=re.sub(r"<script>.*?</script>", "", page.body))


@hookimpl
def parse_dom(page, options):
    if "challenge()" in page.body:
        return Reading("captcha")
    dom = page.dom()
    for state in ("captcha", "signed_out"):
        if dom.css_first(f"#{state}"):
            return Reading(state)
    cards = dom.css(options["card"])
    if not cards:
        return Reading("empty" if dom.css_first("#nothing") else "unrecognised")
    heading = dom.css_first("h1[id]")
    return Reading(
        "ok",
        [Output(c.attrs["id"], c.text(), price=parse_price(c.attrs.get("data-price") or "")) for c in cards],
        subject=Subject(heading.attrs["id"], heading.text()) if heading else None,
    )


class Kiosk(SandboxSite):
    inputs = tuple(Item(topic) for topic in TOPICS)
    spare_inputs = (Item(SPARE),)
    switches = ("missing", "withdrawn", "card", "offers")

    def __init__(self, switches):
        self.set = switches
        offers = range(int(switches.get("offers", 3)))
        self.outputs = (
            *(Item(f"{t}-{n}", f"Offer {n} on {t}", {"topic": t}) for t in [*TOPICS, SPARE] for n in offers),
            *(Item(f"news-{n}", f"Paper {n}", {"price": f"{10 + n}"}) for n in range(10)),
        )

    def stop_page(self, state):
        return Response(f'<p id="{state}">')

    def respond(self, request):
        visitor, heading = request.visitor, ""
        leaflet = request.path.removeprefix("/leaflet/") if request.path.startswith("/leaflet/") else ""
        if request.method == "POST":
            visitor.remove(request.form["leaflet"])
        if leaflet:
            if leaflet == self.set.get("missing") or (
                leaflet == self.set.get("withdrawn") and leaflet in visitor.inputs
            ):
                return Response("No such leaflet", 404)
            visitor.add(leaflet)
            heading = f'<h1 id="{escape(leaflet)}">All about {escape(leaflet)}</h1>'
        tag = self.set.get("card", "li")
        shown = visitor.shown(12, context=leaflet)
        prices = {o.id: f"${visitor.price(o)}" for o in shown if "price" in o.fields}
        cards = [
            f'<{tag} id="{o.id}" data-price="{prices.get(o.id, "")}">'
            f'<a href="/go?{visitor.token()}">{o.title}</a></{tag}>'
            for o in shown
        ]
        echoes = [f'<{tag} id="{escape(held)}">Seen lately</{tag}>' for held in sorted(visitor.inputs)[:2]]
        return Response(f'{heading}{"".join(cards + echoes)}<form method="post" action="/"></form>')


@hookimpl
def sandbox_site(switches):
    return Kiosk(switches)
