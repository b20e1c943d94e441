import re
import threading
from dataclasses import replace
from html import escape
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

from xray_core import InputFailed, Item, Visitor, XRayError
from xray_core.site.sandbox.shop import Shop
from xray_core.testing import PluginContract, live_account, sandbox_account, xray

ODD = Item('salt & "pépper" <b>#1?/..')
TENT, FOOD = Item("two-person-tent"), Item("puppy-food")
MANUAL = (Path(__file__).parents[3] / "docs/recipes.md").read_text(encoding="utf-8")
SEARCHING = re.search(r"```toml\n(.*?)```", MANUAL, re.DOTALL)[1]
REMOVERS = {
    "a.drop": '<a class="drop" href="/drop/{0}">Remove</a>',
    "a.all": '<a class="all" href="/clear">Remove all</a>',
    "a.idle": '<a class="idle" href="/history?idle">Remove</a>',
    "span.script": '<span class="script" onclick="location = \'/drop/{0}\'">Remove</span>',
}


class TestContract(PluginContract):
    service = "site"


def test_the_shop_shows_any_output_with_its_shelf_and_brand(monkeypatch):
    def copies(visitor, slots, *, context="", kind=""):
        first = next(item for item in Shop.outputs if item.fields["kind"] == kind)
        return [first, replace(first, id=first.id[:-4] + "0A7x")]

    monkeypatch.setattr(Visitor, "shown", copies)
    with sandbox_account("site") as (account, _):
        outputs = account.read(account.open("/")).outputs
    bag = {"shelf": "Picked for you", "brand": "Fellstone"}
    ad = {"shelf": "Sponsored", "advertiser": "pinewick-campsites.example"}
    assert {output.id: output.attributes for output in outputs} == {
        "down-sleeping-bag": bag,
        "down-sleeping0A7x": bag,
        "pinewick-campsites.example/": ad,
        "pinewick-campsites.exam0A7x": ad,
    }


class Diary(BaseHTTPRequestHandler):
    """A site with one visitor, which lists every visit and has several ways to remove one."""

    def do_GET(self):
        self.server.asked.append(self.path)
        visits, (_, action, key) = self.server.visits, f"{self.path}/".split("/")[:3]
        status = {"old": 301, "gone": 404}.get(key, 200)
        if action == "product" and status == 200 and key != "unlisted":
            visits.append(key)
        elif action == "drop":
            visits.remove(key)
        elif action == "clear":
            visits.clear()
        entry = '<!-- an entry --><li><a href="/product/{0}">{0}</a>' + "".join(REMOVERS.values())
        entries = "".join(entry.format(escape(each)) for each in visits) or '<p class="history-empty">'
        self.send_response(status)
        self.send_header("Content-Type", "text/html")
        self.send_header("Location", "/product/new")
        self.end_headers()
        self.wfile.write(f'<article class="product"></article><ul class="history">{entries}</ul>'.encode())

    def log_message(self, *arguments):
        pass


@pytest.fixture
def diary(recipe):
    with ThreadingHTTPServer(("127.0.0.1", 0), Diary) as server:
        server.visits, server.asked = [], []
        site = ("https://larkspur.example", f"http://127.0.0.1:{server.server_port}")
        server.options = lambda remove="a.drop": recipe(*site, "button.remove", remove)
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


@pytest.mark.parametrize(
    ("text", "browser"),
    [(None, False), (SEARCHING, False), pytest.param(SEARCHING, True, marks=pytest.mark.browser)],
    ids=["visit", "search", "search in a browser"],
)
def test_an_input_stays_text_and_leaves_alone(recipe, text, browser):
    with sandbox_account("site", options=recipe(text=text), browser=browser) as (account, visitor):
        for item in (TENT, ODD, FOOD):
            account.populate_input(item)
        page = list(account.collect_outputs([ODD]))[-1]
        assert page.context == ODD.id and account.read(page).state == "ok"
        assert visitor.inputs == [TENT.id, ODD.id, FOOD.id]
        account.remove_input(ODD)
        assert visitor.inputs == [TENT.id, FOOD.id]


@pytest.mark.parametrize(
    ("text", "old", "new", "error", "complaint"),
    [
        (None, 'arrived = "article.product"', 'arrived = ".thing"', InputFailed, "input.arrived (.thing)"),
        (None, '"ul.history li"', '"ol li"', InputFailed, "history.entry (ol li)"),
        (
            None,
            'page = "/history"',
            'page = "/seen"',
            InputFailed,
            "history.page (/seen) answered with status 404",
        ),
        (None, '"button.remove"', '".bin"', InputFailed, "history.remove (.bin)"),
        (None, 'remove = "button.remove"', "", XRayError, "has no history.remove"),
        (SEARCHING, '"form.search"', '"header"', XRayError, "input.search.form (header) is no form"),
        (SEARCHING, 'field = "q"', 'field = "query"', XRayError, "Use one of its names: q."),
    ],
    ids=lambda value: ascii(value)[:24],
)
def test_a_key_that_does_not_fit_the_site_is_named(recipe, text, old, new, error, complaint):
    with (
        sandbox_account("site", options=recipe(old, new, text=text)) as (account, _),
        pytest.raises(error, match=re.escape(complaint)),
    ):
        account.populate_input(TENT)
        account.remove_input(TENT)


@pytest.mark.parametrize(
    ("key", "complaint"), [("old", "leads to new"), ("gone", "status 404"), ("unlisted", "not among")]
)
def test_an_input_that_does_not_arrive_fails(diary, tmp_path, key, complaint):
    with (
        live_account("site", tmp_path, options=diary.options()) as account,
        pytest.raises(InputFailed, match=complaint),
    ):
        account.populate_input(Item(key))


@pytest.mark.parametrize(
    ("remove", "browser"), [("a.drop", False), pytest.param("span.script", True, marks=pytest.mark.browser)]
)
def test_every_entry_of_an_input_is_removed(diary, tmp_path, remove, browser):
    diary.visits += [FOOD.id, TENT.id, TENT.id]
    with live_account("site", tmp_path, options=diary.options(remove), browser=browser) as account:
        account.remove_input(TENT)
    assert diary.visits == [FOOD.id]


@pytest.mark.parametrize(
    ("remove", "complaint"),
    [("a.all", "took puppy-food out"), ("a.idle", "still on /history"), ("span.script", "only a browser")],
)
def test_a_removal_that_goes_wrong_is_reported(diary, tmp_path, remove, complaint):
    diary.visits += [FOOD.id, TENT.id]
    with (
        live_account("site", tmp_path, options=diary.options(remove)) as account,
        pytest.raises(XRayError, match=complaint),
    ):
        account.remove_input(TENT)


def test_without_live_a_recipes_site_is_not_contacted(diary, tmp_path):
    recipe = diary.options()["recipe"]
    done = xray("run", "--service", "site", "--option", f"recipe={recipe}", "--study", tmp_path / "study")
    assert done.returncode == 1 and "no sandbox for http://127.0.0.1" in done.stderr
    assert not diary.asked and not (tmp_path / "study").exists()


def test_the_example_is_never_audited_live(tmp_path, monkeypatch):
    monkeypatch.delattr("xray_core.Account.open")
    with live_account("site", tmp_path) as account, pytest.raises(XRayError, match="only as a sandbox"):
        account.populate_input(TENT)
