"""`xray try`, on sandboxes and on "real sites" that are loopback servers of the test's."""

import json
import socket
from importlib.resources import files
from io import BytesIO

import pytest
from PIL import Image
from run_support import fingerprint, printed, query, refusal, scripted_site, succeeds

from xray_core.testing import xray

CARD = "<li id=x>x</li>"
EXAMPLE = files("xray_core.site").joinpath("example.toml").read_text("utf-8")


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


def outcomes(record):
    return [step["outcome"] for step in record["steps"]]


def live(address, out, *more):
    site = ("--service", "kiosk", "--option", f"address={address}")
    return ("try", *site, "--live", "--no-browser", "--out", out, *more)


def test_it_tells_each_step_and_saves_pages_that_read_the_same(out):
    shown = succeeds("try", "--service", "site", "--out", out).stdout
    record = json.loads((out / "try.json").read_text())
    assert outcomes(record) == ["ok", "ok"] and record["passed"] and record["source"] == "sandbox"
    assert "two-person-tent (Two-person tent) arrived" in shown
    page = record["pages"][-1]
    assert page["context"] == "two-person-tent" and page["outputs"][0]["id"] in shown
    again = printed("parse", out / page["file"], "--service", "site", "--url", page["url"])
    assert again["outputs"] == page["outputs"]
    assert page["outputs"][0]["attributes"].keys() == {"shelf", "brand"} and "shelf:" in shown


@pytest.mark.browser
def test_a_browser_leaves_screenshots_with_outlines(out):
    record = printed("try", "--service", "site", "--browser", "--out", out)
    picture = Image.open(BytesIO((out / record["pages"][0]["screenshot"]).read_bytes())).convert("RGB")
    colours = {colour: count for count, colour in picture.getcolors(2**24)}
    assert colours[0xE6, 0x00, 0x7E] > 1000


@pytest.mark.browser
def test_a_browser_shows_the_page_that_stopped_it(out):
    refusal("try", "--service", "site", "--browser", "--sandbox", "captcha=a01", "--out", out)
    (page,) = json.loads((out / "try.json").read_text())["pages"]
    assert page["state"] == "captcha" and Image.open(out / page["screenshot"]).getbbox()


@pytest.mark.parametrize(
    ("right", "key", "remedy"),
    [
        (".suggestions .card", "item", "xray parse"),
        ("article.product .price", "input.price", "xray parse"),
        ("ul.history li", "history.entry", "Correct any selector"),
    ],
)
def test_a_wrong_selector_is_named_and_its_page_is_kept(right, key, remedy, out, tmp_path):
    recipe = tmp_path / "my shop.toml"
    recipe.write_text(EXAMPLE.replace(f'"{right}"', '".wrong"'), encoding="utf-8")
    message = refusal("try", "--recipe", recipe, "--out", out)
    assert f"{key} (.wrong)" in message and remedy in message and "xray bug-report" in message
    assert "unrecognised" in [page["state"] for page in json.loads((out / "try.json").read_text())["pages"]]


def test_a_blocked_account_names_login_and_a_later_trial_replaces_its_files(out):
    succeeds("try", "--service", "kiosk", "--out", out)
    message = refusal("try", "--service", "kiosk", "--sandbox", "captcha=a01", "--out", out)
    assert "robot check" in message and "xray login --live --service kiosk --study my-study a01" in message
    assert sorted(path.name for path in out.iterdir()) == ["page-1.html", "try.json"]
    assert "captcha" in (out / "page-1.html").read_text()
    (out / "notes.txt").write_text("mine")
    before = fingerprint(out)
    assert "Choose another --out" in refusal("try", "--service", "kiosk", "--out", out)
    assert fingerprint(out) == before


def test_no_outputs_fail_only_once_an_input_is_there(out, inputs_file):
    with scripted_site(lambda request: (200, {}, "<p id=nothing>")) as site:
        assert outcomes(printed(*live(site.address, out))) == ["skipped", "warning"]
        assert [request.path for request in site.requests] == ["/"]
        assert "No output was found" in refusal(*live(site.address, out, "--inputs", inputs_file("tents")))


def test_it_does_not_wait_out_what_an_audit_would(out):
    with scripted_site(lambda request: (429, {"Retry-After": "600"}, "")) as site:
        assert "--pace" in refusal(*live(site.address, out))
    assert len(site.requests) == 1


def test_no_network_is_one_message(out, monkeypatch):
    monkeypatch.setenv("KIOSK_BACK_OFF", "11")
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        message = refusal(*live(f"http://127.0.0.1:{unheard.getsockname()[1]}", out))
    assert "did not answer" in message and "the network" in message


def test_an_account_of_a_study_is_given_no_input(finished, out, inputs_file):
    command = ("try", "--study", finished, "--out", out, "--account")
    before = query(finished, "SELECT count(*) FROM actions WHERE kind = 'populate_input'")
    assert outcomes(printed(*command, "a03")) == ["skipped", "ok"]
    assert query(finished, "SELECT account, kind FROM actions ORDER BY id DESC LIMIT 1") == [
        ("a03", "collect_outputs")
    ]
    assert "spare account" in refusal(*command, "a03", "--inputs", inputs_file("violins"))
    assert "Choose from: a01" in refusal(*command, "nobody")
    assert query(finished, "SELECT count(*) FROM actions WHERE kind = 'populate_input'") == before


def test_an_input_that_stays_in_an_account_stops_the_audit_of_that_account(out, study, inputs_file):
    removable = False

    def answer(request):
        form = "<form method=post></form>" * removable
        return 200, {"Set-Cookie": "who=ada; Path=/"}, CARD + form

    inputs = ("--inputs", inputs_file("tents", "cots", "loans"))
    with scripted_site(answer) as site:
        command = live(site.address, out, *inputs, "--study", study, "--account", "a02")
        assert outcomes(printed(*command)) == ["ok", "ok", "warning"]
        audit = ("run", *command[1:7], *inputs, "--study", study, "--accounts", "6", "--rounds", "1", "--yes")
        asked = len(site.requests)
        assert "put the input tents into the account a02" in refusal(*audit)
        assert len(site.requests) == asked and not query(study, "SELECT * FROM placement")

        removable, other = True, study.with_name("other")
        command = [other if word == study else word for word in command]
        assert outcomes(printed(*command)) == ["ok", "ok", "ok"]
        assert site.requests[-1].body == "leaflet=tents"
        assert "who" in (other / "profiles/a02/cookies.txt").read_text()
        assert xray(*[other if word == study else word for word in audit]).returncode == 0


def test_recipe_is_the_short_way_to_name_one(tmp_path):
    recipe = tmp_path / "shop.toml"
    recipe.write_text(EXAMPLE.replace("Larkspur General Store", "Corner Shop"), encoding="utf-8")
    assert [each["title"] for each in printed("services", "--recipe", recipe)["services"]] == ["Corner Shop"]
    assert "Leave out one" in refusal("try", "--recipe", recipe, "--option", f"recipe={recipe}")
    page = tmp_path / "page.html"
    page.write_text("<p>Nothing of the shop's")
    shown = succeeds("parse", page, "--recipe", recipe).stdout
    assert "pages.require" in shown and "xray bug-report" in shown and "--recipe" in shown
