"""What a site sees of an account's levels, in its pages, in other sites' frames, and at a sign-in."""

import json
import os
import signal
import subprocess
import sys
from urllib.parse import unquote

import pytest
from loopback_web import loopback_web
from run_support import refusal, wait_until

from xray_core.accounts.browser import sign_in
from xray_core.testing import live_account, sandbox_account
from xray_core.testing.harness import load

REPORT = """const place = new Promise((done) => self.document
      ? navigator.geolocation.getCurrentPosition(({coords}) => done(coords.latitude), () => done(null))
      : done(null));
    place.then((latitude) => fetch(`/seen/${who}?` + encodeURIComponent(JSON.stringify({
      agent: navigator.userAgent, language: navigator.language, number: (1.5).toLocaleString(), latitude,
      zone: Intl.DateTimeFormat().resolvedOptions().timeZone, driven: navigator.webdriver,
      screen: self.screen?.width, touch: navigator.maxTouchPoints, referrer: self.document?.referrer,
      width: self.innerWidth}))));"""
PAGES = {
    "/": f"""<meta name=viewport content="width=device-width">
        <iframe src="@B/frame" allow=geolocation></iframe>
        <script>const who = "page"; {REPORT}; new Worker("/worker.js")</script>""",
    "/frame": f"<script>const who = 'frame'; {REPORT}</script>",
    "/worker.js": f"const who = 'worker'; {REPORT}",
    "/tracked": "<iframe src='@C/track'></iframe>",
}
ABROAD = {
    "device": "android",
    "language": "de-AT",
    "timezone": "Asia/Tokyo",
    "location": "52.5/13.4",
    "referrer": "https://deals.example/list?a=1",
    "cookies": "blocked",
}


@pytest.fixture
def web():
    with loopback_web(PAGES) as web:
        yield web


def report_of(web, who):
    wait_until(lambda: web.headers(f"/seen/{who}"))
    (request,) = [each for each in web.requests if each.path.startswith(f"/seen/{who}?")]
    return json.loads(unquote(request.path.partition("?")[2]))


def assert_android_from_austria(headers):
    assert "Android" in headers["User-Agent"] and "XRay/" in headers["User-Agent"]
    assert (headers["Sec-CH-UA-Mobile"], headers["Sec-CH-UA-Platform"]) == ("?1", '"Android"')
    assert f'v="{headers["User-Agent"].partition("Chrome/")[2].partition(".")[0]}"' in headers["Sec-CH-UA"]
    assert headers["Accept-Language"] == "de-AT,de;q=0.9"


def assert_abroad_everywhere(web):
    page, frame, worker = (report_of(web, who) for who in ("page", "frame", "worker"))
    for seen in (page, frame, worker):
        assert "Android" in seen["agent"]
        assert (seen["language"], seen["number"], seen["zone"]) == ("de-AT", "1,5", "Asia/Tokyo")
    for seen in (page, frame):
        assert (seen["touch"], seen["latitude"]) == (5, 52.5)
    assert (page["screen"], page["width"], page["referrer"]) == (412, 412, ABROAD["referrer"])
    for path in ("/", "/frame", "/seen/page", "/seen/frame"):
        assert_android_from_austria(web.headers(path)[0])
    assert web.headers("/")[0]["Referer"] == ABROAD["referrer"]


def test_levels_over_plain_http(web):
    for levels in (ABROAD, {"device": "iphone", "referrer": "none"}):
        with sandbox_account("kiosk", levels=levels) as (account, _):
            account.open(web.A)
    android, iphone = web.headers("/")
    assert_android_from_austria(android)
    assert android["Referer"] == ABROAD["referrer"]
    assert "iPhone" in iphone["User-Agent"] and "XRay/" in iphone["User-Agent"]
    assert not iphone["Sec-CH-UA"] and not iphone["Referer"]


@pytest.mark.browser
def test_levels_reach_pages_frames_and_workers(web):
    with sandbox_account("kiosk", browser=True, levels=ABROAD) as (account, _):
        account.open(web.A)
        assert_abroad_everywhere(web)
        for site in (web.A, web.B):
            account.open(f"{site}/tracked")
    assert report_of(web, "page")["driven"] is True and report_of(web, "frame")["screen"] == 412
    assert web.headers("/seen/page")[0]["Sec-CH-UA-Model"] == '"Pixel 8"'
    assert [headers["Cookie"] for headers in web.headers("/track")] == [None, None]


@pytest.mark.browser
def test_an_iphone_sends_no_client_hints_and_may_keep_its_location(web):
    levels = {"device": "iphone", "location": "none"}
    with sandbox_account("kiosk", browser=True, levels=levels) as (account, _):
        account.open(web.A)
        assert (report_of(web, "page")["screen"], report_of(web, "frame")["latitude"]) == (393, None)
    for path in ("/", "/frame", "/seen/frame"):
        (headers,) = web.headers(path)
        assert "iPhone" in headers["User-Agent"] and not headers["Sec-CH-UA"]


@pytest.mark.browser
def test_a_sign_in_has_the_accounts_levels(web, tmp_path, confined, monkeypatch):
    class Enter:
        clear = bool

        def wait(self, seconds):
            assert_abroad_everywhere(web)
            return True

    monkeypatch.setattr(sign_in, "_enter_key", Enter)
    sign_in.sign_in(tmp_path, "a01", load("kiosk", {"address": web.A}), ABROAD)
    kept = json.loads((tmp_path / "profiles/a01/chrome/Default/Preferences").read_text())
    assert kept["profile"]["cookie_controls_mode"] == 1 and len(web.headers("/")) == 1


@pytest.mark.browser
@pytest.mark.parametrize("key", ["Enter", "Ctrl-C"])
@pytest.mark.posix
def test_a_sign_in_survives_the_key_that_ends_it(tmp_path, confined, key):
    study = tmp_path / "study"
    page = "<script>fetch('/sign-in').then(() => fetch('/done'))</script>"
    with loopback_web({"/": page}) as web:
        service = ("--service", "kiosk", "--option", f"address={web.A}")
        command = ("login", "--live", *service, "--study", study, "a01")
        with subprocess.Popen(
            [sys.executable, "-m", "xray_core", *command], stdin=subprocess.PIPE, start_new_session=True
        ) as login:
            try:
                wait_until(lambda: web.headers("/done"), login)
                assert "Another browser is using" in refusal(*command)
            finally:
                if key == "Enter":
                    login.communicate(b"\n")
                else:
                    os.killpg(login.pid, signal.SIGINT)
        assert (login.returncode == 0) == (key == "Enter")
        with live_account("kiosk", study, browser=True, options={"address": web.A}) as account:
            account.open("/later")
    assert web.headers("/later")[0]["Cookie"] == "who=me" and len(web.headers("/")) == 1
