"""Audits of a small shop on loopback, whose list of links has every kind of fault."""

import json
import socket
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from xray_core import Page, XRayError
from xray_core.testing import audit, parse, sandbox_account, xray
from xray_shop.baskets import button_for

NOTICE = "<p>This price was set by an algorithm using your personal data.</p>"
LIVE = ("--live", "--pace", 0)


def product(name, price, more="", stock="In stock"):
    return (
        f"<title>{name}</title><body><section><h1>{name}</h1><p class=price>{price}</p>{more}<p>{stock}</p>"
        "<button>Add to cart</button></section>"
    )


def sized(size, price):
    return product("Coat", price, f"<select name=size><option selected>{size}</option></select>")


class Shop(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        phone = "iPhone" in self.headers["User-Agent"]
        pages = {
            "/": "<h1>Welcome</h1>",
            "/kettle": product("Kettle", "$44.00" if phone else "$40.00"),
            "/lamp": product("Lamp", "$25.00", NOTICE),
            "/clock": product("Clock", "$33.00" if phone else "$30.00", NOTICE * phone),
            "/coat": sized("Large", "$90.00") if phone else sized("Small", "$70.00"),
            "/rug": product("Rug", "$9.00", stock="Out of stock") if phone else product("Rug", "$60.00"),
            "/stool": product("Stool", "$15.00"),
        }
        if self.server.asked.count("/vase") <= 6:  # it dies during the audit
            pages["/vase"] = product("Vase", "$12.00")
        moved = {"/old-stool": "/stool", "/withdrawn": "/"}.get(self.path)
        self.send_response(302 if moved else 200 if self.path in pages else 404)
        self.send_header(*(("Location", moved) if moved else ("Content-Type", "text/html")))
        self.end_headers()
        self.wfile.write(pages.get(self.path, "Not found").encode())

    def log_message(self, *arguments):
        pass


@contextmanager
def serving():
    with ThreadingHTTPServer(("127.0.0.1", 0), Shop) as server:
        server.asked, server.site = [], f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield server
        server.shutdown()


def listing(folder, *links):
    (folder / "links.txt").write_text("\n".join(links))
    return "--service", "shop", "--option", f"products={folder / 'links.txt'}"


class Audited:
    def __init__(self, folder, shop, other):
        paths = ("gone", "kettle", "lamp", "clock", "coat", "rug", "vase", "old-stool", "withdrawn")
        links = listing(folder, *(f"{shop.site}/{path}" for path in paths), f"{other.site}/stool")
        self.shop, self.study = shop, folder / "study"
        how = (*LIVE, "--no-browser", "--yes", "--json", "--study", self.study)
        design = ("--vary", "device=desktop,iphone", "--accounts", 16, "--rounds", 1, "--seed", 1)
        done = xray("run", *links, *how, *design)
        assert done.returncode == 0, done.stderr
        self.before = done.stderr.partition("Collecting")[0]
        self.result = json.loads(done.stdout)
        (folder / "links.txt").unlink()
        self.resumed = xray("run", *how, "--rounds", 2)

    def note(self, words):
        [note] = [note for note in self.result["notes"] if words in note]
        return note


@pytest.fixture(scope="module")
def audited(tmp_path_factory):
    with serving() as shop, serving() as other:
        yield Audited(tmp_path_factory.mktemp("list"), shop, other)


def test_bad_links_are_named_before_the_audit_and_not_opened_again(audited):
    site = audited.shop.site
    assert f"{site}/gone is left out of the audit. The site answered with status 404" in audited.before
    assert f"{site}/withdrawn is left out of the audit. It redirects to {site}/. It is not" in audited.before
    assert f"{site}/old-stool redirects to {site}/stool." in audited.before
    assert "on 2 sites" in audited.before
    assert "/gone" in audited.note("status 404")
    assert [audited.shop.asked.count(path) for path in ("/gone", "/withdrawn")] == [1, 1]


def test_a_page_that_dies_later_costs_only_its_own_prices(audited):
    assert audited.result["collection"]["rounds"][0]["accounts"] == 16
    assert "Of 16 visits, no price was read for “Vase” in 11" in audited.note("Vase")


def test_a_resumed_run_needs_no_file(audited):
    assert audited.resumed.returncode == 0, audited.resumed.stderr
    assert [each["accounts"] for each in json.loads(audited.resumed.stdout)["collection"]["rounds"]] == [
        16
    ] * 2
    assert xray("verify", audited.study).returncode == 0


def test_only_like_prices_are_compared_and_no_attribute_is_a_share(audited):
    result = audited.result
    assert {each["title"] for each in result["prices"] if each["confirmed"]} == {"Kettle", "Clock"}
    assert "“Coat” had" in audited.note("another variant")
    assert "“Rug” had “out of stock”" in audited.note("another kind of price")
    assert {each["measure"] for each in result["effects"]} <= {"basket"}
    assert {(each["kind"], each["confirmed"]) for each in result["findings"]} == {("product", False)}
    [lamp] = [each for each in result["findings"] if each["title"] == "Lamp"]
    assert lamp["shown_with"] + lamp["shown_without"] == 16


def test_the_notice_is_set_against_what_was_found(audited):
    unseen = audited.note("No notice of personalised pricing")
    assert "on “Kettle”" in unseen and "proves nothing" in unseen and "no legal conclusion" in unseen
    assert "on “Lamp”" in audited.note("no difference between these visitors")
    assert "“Clock”. Of the 16 visitors to that product, 8 saw it" in audited.note("only some of the visits")


def test_a_portion_of_dead_links_does_not_cost_the_visit(tmp_path, monkeypatch):
    monkeypatch.setenv("XRAY_SKIP_CHECK", "1")
    with serving() as shop:
        links = listing(tmp_path, *(f"{shop.site}/gone{n}" for n in range(6)), f"{shop.site}/lamp")
        done = xray("run", *links, *LIVE, "--no-browser", "--yes", "--accounts", 2, "--rounds", 1, "--json")
    assert [each["title"] for each in json.loads(done.stdout)["prices"]] == ["Lamp"]
    assert shop.asked.count("/gone0") == 2


def test_a_list_with_no_product_starts_no_audit(tmp_path):
    with serving() as shop:
        links = listing(tmp_path, f"{shop.site}/gone", f"{shop.site}/")
        done = xray("run", *links, *LIVE, "--no-browser", "--yes", "--vary", "device=desktop,iphone")
    assert done.returncode and "The audit was not started" in done.stderr


def test_a_trial_goes_on_past_a_site_that_does_not_answer(tmp_path):
    with serving() as shop, socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        dead = f"http://127.0.0.1:{deaf.getsockname()[1]}/kettle"
        done = xray("try", *listing(tmp_path, dead, f"{shop.site}/lamp"), *LIVE, "--no-browser")
    assert done.returncode == 0, done.stderr
    assert f"{dead} is left out of the audit. Its site did not answer." in done.stdout


@pytest.mark.browser
def test_the_report_has_a_picture_of_each_price(tmp_path, confined):
    with serving() as shop:
        links = listing(tmp_path, f"{shop.site}/kettle")
        design = ("--vary", "device=desktop,iphone", "--accounts", 4, "--rounds", 1)
        done = xray("run", *links, *LIVE, "--yes", *design, "--study", tmp_path / "study")
    assert done.returncode == 0, done.stderr
    report = (tmp_path / "study/report.html").read_text("utf-8")
    assert report.count('alt="The page with this price"') == 2
    assert "40.00 USD, shown to 2 accounts" in report and "44.00 USD, shown to 2 accounts" in report


def test_a_basket_is_filled_once_and_gives_its_fees_and_total():
    with sandbox_account("shop", options={"basket": "https://larkfield.example/cart"}) as (account, _):
        first, second = ([account.read(page).outputs for page in account.collect_outputs()] for _ in "12")
    total, shipping = first[-1]
    assert (total.kind, shipping.kind, str(shipping.price.amount)) == ("total", "fee", "4.95")
    assert total.price.amount == first[0][0].price.amount + shipping.price.amount
    assert second[-1] == first[-1]


def test_a_fee_that_only_some_pay_is_named_and_is_no_part_of_the_lists_cost(tmp_path):
    links = listing(tmp_path, "https://shop.example/kettle", "https://shop.example/lamp")[2:]
    result = audit("shop", *links, "--option", "basket=/cart", "--sandbox", "fee=0.1", "--accounts", 4)
    assert any("“Service fee (basket)” was charged in only 9 of the 12" in note for note in result["notes"])
    assert [each["title"] for each in result["prices"] if each["spread"]["gap"]] == ["Basket total"]
    assert result["who_paid"]["whole_list"]["products"] == 2


@pytest.mark.parametrize(
    "form",
    [
        "<form action=/cart><button>Buy now</button></form>",
        "<form action=/cart><button>Add to cart and check out</button></form>",
        "<form action=/checkout><button>Add to cart</button></form>",
        "<form action=/cart><button>Buy now</button><button>Add to cart</button></form>",
    ],
)
def test_no_button_is_pressed_that_might_buy(form):
    assert button_for(Page("https://shop.example/kettle", f"<h1>Kettle</h1><p>$40.00</p>{form}")) is None


def test_a_checkout_is_refused_as_the_basket():
    with pytest.raises(XRayError, match="never opens a checkout"):
        parse("shop", "", options={"basket": "/checkout/"})
