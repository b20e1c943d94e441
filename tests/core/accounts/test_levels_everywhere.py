"""An account's levels in the corners of a browser: workers, new tabs, changing frames, links and calls."""

import json
from urllib.parse import unquote

import pytest
from loopback_web import loopback_web
from run_support import scripted_site, wait_until

from xray_core.accounts.persona import caveats
from xray_core.testing import live_account, sandbox_account

both = pytest.mark.parametrize("browser", [False, pytest.param(True, marks=pytest.mark.browser)])

REPORT = """Promise.resolve(navigator.userAgentData?.getHighEntropyValues(["formFactors"])).then((hints) =>
    fetch(`/seen/${who}?` + encodeURIComponent(JSON.stringify({
      agent: navigator.userAgent, hints: hints ?? null,
      zone: Intl.DateTimeFormat().resolvedOptions().timeZone,
      mouse: self.matchMedia?.("(pointer: fine) and (hover: hover)").matches}))))"""
CLOCK = "`${Intl.DateTimeFormat().resolvedOptions().timeZone} ${(1.5).toLocaleString()}`"
PAGES = {
    "/": f"""<iframe src="@B/frame"></iframe><form action=/tab target=_blank rel=noopener><button>Go</button>
        </form><script>const who = "page"; {REPORT}; new Worker("/worker.js"); new SharedWorker("/shared.js");
        navigator.serviceWorker.register("/service.js")</script>""",
    **{f"/{who}": f"<script>const who = '{who}'; {REPORT}</script>" for who in ("frame", "tab")},
    **{f"/{who}.js": f"const who = '{who}'; {REPORT}" for who in ("worker", "shared", "service")},
    "/slots": "<iframe src='@B/clock'></iframe>" * 3,
    "/clock": f"""<p></p><script>onmessage = () =>
        document.querySelector("p").replaceChildren({CLOCK})</script>""",
}
EVERYONE = ("page", "frame", "tab", "worker", "shared", "service")


@pytest.fixture
def web():
    with loopback_web(PAGES) as web:
        yield web


def reports(web, device):
    with sandbox_account("kiosk", browser=True, levels={"device": device, "timezone": "Asia/Tokyo"}) as (
        account,
        _,
    ):
        account.submit(account.open(web.A), "button")
        wait_until(lambda: all(web.headers(f"/seen/{who}") for who in EVERYONE))
    asked = (
        each.path.removeprefix("/seen/").partition("?") for each in web.requests if "/seen/" in each.path
    )
    return {who: json.loads(unquote(said)) for who, _, said in asked}


@pytest.mark.browser
@pytest.mark.parametrize(
    ("device", "word", "form"), [("android", "Android", "Mobile"), ("desktop", "Windows", "Desktop")]
)
def test_the_device_and_xrays_name_reach_every_worker_and_tab(web, device, word, form):
    seen = reports(web, device)
    for who, said in seen.items():
        assert word in said["agent"] and "XRay/" in said["agent"], who
        assert said["zone"] == "Asia/Tokyo", who
        assert said["hints"]["platform"] in (word, ""), who
    for request in web.requests:
        assert word in request.headers["User-Agent"] and "XRay/" in request.headers["User-Agent"], (
            request.path
        )
        assert request.headers.get("Sec-CH-UA-Platform") in (f'"{word}"', '""', None), request.path
    for who in ("page", "frame", "tab"):
        assert (seen[who]["hints"]["formFactors"], seen[who]["mouse"]) == ([form], form == "Desktop"), who


@pytest.mark.browser
def test_an_iphone_has_no_user_agent_data(web):
    assert {who: said["hints"] for who, said in reports(web, "iphone").items()} == dict.fromkeys(EVERYONE)


@pytest.mark.browser
def test_an_ipad_names_itself_as_a_mac_and_blocks_third_party_cookies():
    with (
        loopback_web({"/": "<iframe src='@C/track'></iframe>"}) as web,
        sandbox_account("kiosk", browser=True, levels={"device": "ipad"}) as (account, _),
    ):
        for site in (web.A, web.B):
            account.open(site)
    assert "Macintosh" in web.headers("/")[0]["User-Agent"]
    assert [headers["Cookie"] for headers in web.headers("/track")] == [None, None]


def test_what_cannot_be_matched_of_safari_is_stated_only_where_it_is_imitated():
    assert "third-party cookies" in " ".join(caveats({"device": ["desktop", "iphone"]}))
    assert "as a Mac" in " ".join(caveats({"device": ["desktop", "ipad"]}))
    assert "Safari" not in " ".join(caveats({"device": ["desktop", "android"]}))


@pytest.mark.browser
def test_frames_keep_their_levels_when_the_first_of_them_goes(web):
    levels = {"timezone": "Asia/Tokyo", "language": "de-AT"}
    with sandbox_account("kiosk", browser=True, levels=levels) as (account, _):
        account.open(f"{web.A}/slots")

        def last_clock():
            account.browser.execute_script("frames[frames.length - 1].postMessage(1, '*')")
            return account.snapshot(deep=True).dom().css("p")[-1].text()

        for change in ("remove()", f"src = '{web.C}/other'"):
            account.browser.execute_script(f"document.querySelector('iframe').{change}")
            account.sleep(0.5)  # a fault takes a moment to show
            last_clock()
            wait_until(lambda: last_clock() == "Asia/Tokyo 1,5")


@both
def test_a_referred_visitor_arrives_as_from_a_link(tmp_path, browser):
    def answer(request):
        name = request.path.strip("/")
        return 200, {"Set-Cookie": f"{name}=1; SameSite={name}"} if name else {}, "<li id=x>x</li>"

    with scripted_site(answer) as site, loopback_web({}) as referring:
        how = {"options": {"address": site.address}, "levels": {"referrer": f"{referring.B}/list?a=1"}}
        with live_account("kiosk", tmp_path, browser=browser, **how) as account:
            for path in ("/Strict", "/Lax", "/"):
                assert account.read(account.open(path)).outputs
            account.request("GET", "/")
    *_, arrival, call = (each.headers for each in site.requests)
    assert (arrival["Referer"], arrival["Cookie"]) == (f"{referring.B}/list?a=1", "Lax=1")
    assert arrival["Sec-Fetch-Site"] == ("cross-site" if browser else None)
    assert "Strict=1" in call["Cookie"] and not referring.requests


@both
def test_a_call_has_the_same_answer_on_both_transports(tmp_path, browser):
    answers = {
        "/": (200, {"Content-Security-Policy": "default-src 'none'"}, "<li id=x>x</li>"),
        "/header": (200, {"Content-Type": "text/plain; charset=iso-8859-1"}, "£5".encode("latin-1")),
        "/meta": (404, {"Content-Type": "text/html"}, '<meta charset="shift_jis">テント'.encode("shift_jis")),
        "/moved": (302, {"Location": "/header"}, ""),
    }
    with (
        scripted_site(lambda request: answers[request.path]) as site,
        live_account("kiosk", tmp_path, browser=browser, options={"address": site.address}) as account,
    ):
        account.open("/")
        moved, meta = account.request("GET", "/moved"), account.request("POST", "/meta", body="a")
    assert (moved.url, moved.body) == (f"{site.address}/header", "£5")
    assert (meta.status, meta.body[-3:]) == (404, "テント")
