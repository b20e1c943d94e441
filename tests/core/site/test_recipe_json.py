import json
from decimal import Decimal
from random import Random

import pytest
from run_support import printed, query, scripted_site

from xray_core import AccountPaused, Price, XRayError
from xray_core.site import json_fetching
from xray_core.testing import live_account, parse

RECIPE = """
site = "https://posts.example"
currency = "EUR"
[pages]
read = ["/"]
[[outputs]]
json = "/api/feed?tab=home*"
item = "data.posts"
title = "text"
price = "cost"
ad = "paid"
attributes = { channel = "author.name", tags = "tags.*.name" }
"""
URL = "https://api.posts.example/api/feed?tab=home&n=1"
POSTS = [
    {
        "id": 7400000000000000001,
        "text": " A  <b>stove</b>",
        "cost": 1.234,
        "paid": True,
        "author": {"name": "Kim"},
    },
    {"id": "b", "text": "Tent", "cost": "1.199,00 €", "paid": 0, "tags": [{"name": "x"}, {"name": "y"}]},
]
REPLY = json.dumps({"data": {"posts": POSTS}})
JSON = {"Content-Type": "application/json"}


@pytest.mark.parametrize(("body", "url"), [(REPLY, URL), (REPLY, ""), (f")]}}',\n{REPLY}", URL)])
def test_outputs_are_read_by_their_paths(recipe, body, url):
    reading = parse("site", body, url, recipe(text=RECIPE))
    assert [(o.id, o.title, o.kind, o.price, o.position, o.attributes) for o in reading.outputs] == [
        (
            "7400000000000000001",
            "A <b>stove</b>",
            "ad",
            Price(Decimal("1.234"), "EUR"),
            1,
            {"channel": "Kim"},
        ),
        ("b", "Tent", "recommendation", Price(Decimal(1199), "EUR"), 2, {"tags": "x, y"}),
    ]


@pytest.mark.parametrize(
    ("item", "reply"),
    [
        (".", POSTS),
        ("rows.*.posts", {"rows": [{"posts": POSTS[:1]}, {}, {"posts": POSTS[1:]}]}),
        ("1", [0, POSTS]),
    ],
)
def test_the_list_may_be_anywhere(recipe, item, reply):
    reading = parse("site", json.dumps(reply), URL, recipe("data.posts", item, text=RECIPE))
    assert [output.id for output in reading.outputs] == ["7400000000000000001", "b"]


def test_a_link_is_tidied_into_an_id(recipe):
    options = recipe('price = "cost"', 'link = "to"', text=RECIPE)
    body = json.dumps({"data": {"posts": [{"text": "Tent", "to": "/tent?utm_source=feed"}]}})
    assert [output.id for output in parse("site", body, URL, options).outputs] == ["/tent"]


@pytest.mark.parametrize(
    ("body", "state", "said"),
    [
        ('{"data": {"posts": []}}', "empty", ""),
        ('{"data": {"items": []}}', "unrecognised", "outputs[1].item (data.posts)"),
        ('{"data": {"posts": null}}', "unrecognised", "outputs[1].item (data.posts)"),
        ('{"data": {"posts": [1, 2]}}', "unrecognised", "no JSON objects"),
        ('{"data": {"posts": [{"id": 1, "cost": 2}]}}', "unrecognised", "outputs[1].title (text)"),
        (REPLY[:-9], "unrecognised", "not whole JSON"),
        ("", "unrecognised", "not whole JSON"),
    ],
)
def test_only_an_empty_list_means_that_nothing_was_shown(recipe, body, state, said):
    reading = parse("site", body, URL, recipe(text=RECIPE))
    assert reading.state == state and said in reading.note


def test_no_json_crashes_the_reader(recipe):
    draw, options = Random(1), recipe(text=RECIPE)
    odd = [None, True, -1, 1e400, float("nan"), "", "\ud83d", [], [[]], {}, {"name": {}}, [None, 3]]
    for _ in range(100):
        posts = [{key: draw.choice([*odd, *[value] * 9]) for key, value in post.items()} for post in POSTS]
        reading = parse("site", json.dumps({"data": {"posts": posts}}), URL, options)
        assert reading.state in ("ok", "unrecognised") and all(output.id for output in reading.outputs)


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ('"/api/feed?tab=home*"', '"feed"', "outputs[1].json is 'feed'"),
        ('"data.posts"', '"data.posts[0]"', "dots between them"),
        ('"author.name"', '".card b"', "outputs[1].attributes.channel"),
        ('ad = "paid"', 'empty = ".none"', "is for HTML"),
        ('json = "/api/feed?tab=home*"', "", "outputs[1].ad goes only with json"),
        ('read = ["/"]', 'read = ["/"]\nmore = "button"', "pages.more needs"),
    ],
)
def test_a_mistake_names_its_key(recipe, old, new, said):
    with pytest.raises(XRayError) as refused:
        parse("site", REPLY, URL, recipe(old, new, text=RECIPE))
    assert said in str(refused.value)


def test_an_address_of_json_is_audited_with_no_browser_and_its_token_is_not_stored(recipe, tmp_path):
    study = tmp_path / "study"
    with scripted_site(lambda request: (200, JSON, REPLY)) as site:
        changes = ("https://posts.example", site.address, '["/"]', '["/api/feed?tab=home&token=sesame"]')
        command = (
            "run",
            "--recipe",
            recipe(*changes, text=RECIPE)["recipe"],
            "--live",
            "--yes",
            "--no-browser",
        )
        result = printed(*command, "--pace", 0, "--accounts", 2, "--rounds", 1, "--study", study)
    assert result["collection"]["pages"] == {"ok": 2}
    assert set(query(study, "SELECT url FROM pages")) == {(f"{site.address}/api/feed?tab=home",)}


def test_a_refusal_of_the_json_pauses_the_account(recipe, tmp_path):
    with scripted_site(lambda request: (401, JSON, "{}")) as site:
        options = recipe(
            "https://posts.example", site.address, '["/"]', '["/api/feed?tab=home"]', text=RECIPE
        )
        with live_account("site", tmp_path, options=options) as account, pytest.raises(AccountPaused):
            list(account.collect_outputs())


@pytest.mark.browser
def test_what_a_page_fetches_is_read_and_a_page_that_fetches_nothing_is_unrecognised(
    recipe, tmp_path, monkeypatch, confined
):
    script = """<script>
        fetch("/api/feed?tab=other"); fetch("/api/feed?tab=home&blank");
        const call = new XMLHttpRequest(); call.open("GET", "/api/feed?tab=home");
        setTimeout(() => call.send(), 300);
    </script>"""

    def answer(request):
        if request.path.startswith("/api/"):
            return 200, JSON, "" if "blank" in request.path else REPLY
        return 200, {}, script if request.path == "/" else "<p>Redesigned"

    with scripted_site(answer) as site:
        options = recipe("https://posts.example", site.address, '["/"]', '["/", "/new"]', text=RECIPE)
        with live_account("site", tmp_path, browser=True, options=options) as account:
            pages = iter(account.collect_outputs())
            home, reply = account.read(next(pages)), account.read(next(pages))
            monkeypatch.setattr(json_fetching, "PATIENCE", 0.1)
            (silent,) = map(account.read, pages)
    assert (home.state, [output.id for output in reply.outputs]) == ("empty", ["7400000000000000001", "b"])
    assert silent.state == "unrecognised" and "outputs[1].json" in silent.note
