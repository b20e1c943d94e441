"""A service whose outputs are the elements of class `card`, wherever they are on one deep page."""

from xray_core import Option, Output, Reading, Service, anchor, hookimpl


@hookimpl
def describe_service(options):
    site = Option("site", "http://127.0.0.1:9", "Where it is.")
    return Service("Gallery", input_kind="card", site=options.get("site", site.default), options=[site])


@hookimpl
def populate_input(account, item):
    account.open(item.id)


@hookimpl
def collect_outputs(account):
    yield account.open("/", deep=True)


@hookimpl
def parse_dom(page):
    cards = page.dom().css(".card")
    return Reading("ok", [Output(card.attrs["id"], kind="ad", anchor=anchor(card)) for card in cards])
