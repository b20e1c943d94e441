"""Consent walls, lists that grow, and buttons that are in no form."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from xray_core import AccountPaused, Item, XRayError
from xray_core.testing import live_account, parse, xray

RECIPE = """
site = "https://hall.example"
[input]
visit = "/show/{input}"
submit = ".like"
[history]
page = "/liked"
entry = "li"
name = "b"
[pages]
read = ["/"]
accept = "#yes"
[[outputs]]
item = "a.show"
[stop]
consent = "#wall"
"""
SHOW = '<a class="show" href="/show/{0}">{0}</a>'.format
WALL = '<form id="wall" method="post" action="/consent"><button id="yes">Yes</button></form>'
LISTS = f"""<main>{SHOW("s0")}</main><b id="more" onclick="add(false)">More</b>
<b id="next" onclick="add(true)">Next</b><script>let n = 0;
const add = (anew) => setTimeout(() => {{
  const main = document.querySelector("main");
  n++;
  main.innerHTML = (anew ? "" : main.innerHTML) + `{SHOW("s${n}")}`;
  more.hidden = n == 3;
}}, 150);</script>"""


class Hall(BaseHTTPRequestHandler):
    """One visitor, who is sent to a wall until it has consented."""

    def do_GET(self):
        hall, (_, place, key) = self.server, f"{self.path}/".split("/")[:3]
        if not hall.consented:
            return self.answer(WALL)
        if place == "like":
            hall.liked.append(key)
        like = f'<a class="like" href="/like/{key}">Like</a>'
        heart = f"""<x-heart><template shadowrootmode="open">
            <i class="heart" onclick="fetch('/like/{key}')">Like</i></template></x-heart>"""
        liked = "".join(f"<li><b>{each}</b>" for each in hall.liked)
        return self.answer({"": LISTS, "show": like + heart, "liked": liked}.get(place, "<p>Done"))

    def do_POST(self):
        self.server.consented = self.server.listens
        self.answer("<p>Thank you")

    def answer(self, body):
        self.send_response(200)
        self.send_header("Content-Type", "text/html")
        self.end_headers()
        self.wfile.write(body.encode())

    def log_message(self, *arguments):
        pass


@pytest.fixture
def hall(recipe):
    with ThreadingHTTPServer(("127.0.0.1", 0), Hall) as server:
        server.consented, server.listens, server.liked = False, True, []
        site = ("https://hall.example", f"http://127.0.0.1:{server.server_port}")
        server.options = lambda *changes: recipe(*site, *changes, text=RECIPE)
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def collected(account):
    (page,) = account.collect_outputs()
    return account.read(page)


def test_a_wall_on_an_inputs_page_is_answered(hall, tmp_path):
    with live_account("site", tmp_path, options=hall.options()) as account:
        account.populate_input(Item("opera"))
        reading = collected(account)
    assert (hall.liked, reading.state, reading.note) == (["opera"], "ok", "")


@pytest.mark.parametrize("accept", ["#yes", "#agree"])
def test_a_wall_that_stays_pauses_the_account(hall, tmp_path, accept):
    hall.listens = False
    with (
        live_account("site", tmp_path, options=hall.options("#yes", accept)) as account,
        pytest.raises(AccountPaused, match="did not get it past"),
    ):
        collected(account)


def test_a_wall_is_answered_by_its_words_too(hall, tmp_path, monkeypatch):
    wall = WALL.replace('<button id="yes">Yes', "We use cookies. <button>Allow all")
    monkeypatch.setitem(globals(), "WALL", wall)
    with live_account("site", tmp_path, options=hall.options("#yes", "necessary")) as account:
        with pytest.raises(AccountPaused, match="did not get it past"):
            collected(account)
        assert not hall.consented
    with live_account("site", tmp_path, options=hall.options("#yes", "all")) as account:
        assert collected(account).state == "ok"


@pytest.mark.parametrize(
    ("markup", "note"),
    [
        ('<script src="/js/CookieConsent.umd.js"></script>', "hide its banner from automated browsers"),
        ("<style>#cc-main{color:red}</style>", "hide its banner from automated browsers"),
        ('<script type="text/plain" data-category="ads"></script>', "no banner that XRay could find"),
        ('<script src="cookieconsent.js"></script><div id="cc-main"></div>', ""),
    ],
)
def test_consent_that_was_not_given_is_noted(recipe, markup, note):
    reading = parse("site", markup + SHOW("opera"), options=recipe('accept = "#yes"', "", text=RECIPE))
    assert reading.state == "ok" and note in reading.note and bool(note) == bool(reading.note)


def test_an_audit_without_consent_says_so_and_not_that_there_is_no_targeting(hall, tmp_path):
    hall.consented = True
    (tmp_path / "shows.txt").write_text("opera")
    files = ("--option", f"recipe={hall.options()['recipe']}", "--inputs", tmp_path / "shows.txt")
    live = ("--live", "--yes", "--pace", 0, "--no-browser", "--accounts", 4, "--rounds", 1)
    done = xray("run", "--service", "site", *files, *live)
    said = " ".join(done.stdout.split())
    assert "The chosen answer was never given" in said and "No targeting was found" not in said


def test_only_a_browser_loads_more(hall, tmp_path):
    with (
        live_account("site", tmp_path, options=hall.options("[pages]", '[pages]\nmore = "#more"')) as account,
        pytest.raises(XRayError, match=r"Only a browser can click the recipe's pages\.more"),
    ):
        collected(account)


@pytest.mark.browser
def test_clicks_in_a_browser(hall, tmp_path):
    options = hall.options('".like"', '"x-heart .heart"')
    with live_account("site", tmp_path, options=options, browser=True) as account:
        account.populate_input(Item("opera"))
        assert hall.liked == ["opera"]
        text = account.options["recipe"]

        def with_more(lines):
            account.options["recipe"] = text.replace("[pages]", f"[pages]\n{lines}")
            (page,) = account.collect_outputs()
            return parse("site", page.body, page.url, hall.options("[pages]", f"[pages]\n{lines}"))

        whole = with_more('more = "#more"')
        assert ([output.id for output in whole.outputs], whole.note) == (["s0", "s1", "s2", "s3"], "")
        short = with_more('more = "#more"\nmore_clicks = 1')
        assert len(short.outputs) == 2 and "the end of the list may not have been read" in short.note
        assert not with_more('more = "#less"').selectors["the recipe's pages.more (#less)"]
        with pytest.raises(XRayError, match="replaced the list"):
            with_more('more = "#next"')
