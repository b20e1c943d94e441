"""Pages that never finish, sites that never answer, and what else a browser meets."""

import signal
import socket
from contextlib import closing

import pytest
from loopback_web import loopback_web
from run_support import start, wait_until

from xray_core import TryAgain
from xray_core.accounts import notices
from xray_core.accounts.browser.transport import BrowserTransport
from xray_core.accounts.http import HttpTransport
from xray_core.accounts.persona import Persona
from xray_core.testing import sandbox_account

LATE_FRAME = "document.body.append(Object.assign(document.createElement('iframe'), {src: '@B/hang'}))"
PAGES = {
    "/frame": "<h1>Read</h1><iframe src='@B/hang'></iframe><iframe src='@C/image'></iframe>",
    "/image": "<img src='@B/hang'>",
    "/late": f'<body onload="{LATE_FRAME}"><h1>Read</h1>',
    "/feed": """<h1>Read</h1><script>fetch("/hang");
        const grow = () => document.body.insertAdjacentHTML("beforeend", "<p style='height: 99px'>");
        setInterval(grow, 20)</script>""",
    "/half": "<script src=/hang></script><h1>Read</h1>",
    "/api": "{}",
    "/hop": "<script>setTimeout(() => location.replace('/hop-again'), 150)</script>",
    "/hop-again": "<script>setTimeout(() => location.replace('/landing'), 150)</script>",
    "/landing": "<h1>Landed</h1>",
}


@pytest.fixture
def web():
    with loopback_web(PAGES) as web:
        yield web


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    with closing(
        BrowserTransport(tmp_path_factory.mktemp("profile"), Persona(), live=False, timeout=20)
    ) as browser:
        browser._patience = 0.5
        yield browser


@pytest.fixture
def soon(monkeypatch):
    monkeypatch.setattr(notices, "SILENCE", 0.2)


@pytest.mark.browser
@pytest.mark.parametrize("path", ["/frame", "/late", "/feed"])
def test_a_page_that_never_finishes_is_read(web, browser, path):
    assert "Read" in browser.load(web.A + path, scroll=True, wait_for="", deep=True).body


@pytest.mark.browser
def test_a_page_that_moves_on_twice_while_it_is_awaited_is_followed(web, browser, monkeypatch):
    monkeypatch.setattr(browser, "_patience", 20)
    assert "Landed" in browser.load(web.A + "/hop", scroll=False, wait_for="h1").body


@pytest.mark.browser
def test_silence_is_the_sites_fault_and_half_a_page_is_not_read(web, browser, soon, caplog, monkeypatch):
    driver = browser.driver
    monkeypatch.setattr(browser, "_timeout", 2)
    for site, path, words in [
        (web.A, "/hang", "did not answer"),
        (web.B, "/half", "did not finish its page"),
    ]:
        with pytest.raises(TryAgain, match=words):
            browser.load(site + path, scroll=False, wait_for="")
    assert browser.driver is driver
    assert f"{web.A.removeprefix('http://')} has not answered" in caplog.text


def test_silence_is_mentioned_once_and_before_the_timeout(web, tmp_path, soon, caplog):
    with closing(HttpTransport(tmp_path, Persona(), live=False, timeout=0.6)) as transport:
        for _ in range(2):
            with pytest.raises(TryAgain):
                transport.load(f"{web.A}/hang", scroll=False, wait_for="")
    assert caplog.text.count("has not answered") == 1


def test_a_run_says_that_its_site_is_silent_and_how_to_stop_at_once(study):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        site = ("--service", "kiosk", "--option", f"address=http://127.0.0.1:{silent.getsockname()[1]}")
        live = ("--live", "--yes", "--no-browser", "--vary", "language=en,de", "--study", study)
        with start("run", *site, *live) as run:
            for words in ("has not answered for 5 s", "Press Ctrl-C again"):
                assert any(words in line for line in run.stderr)
                run.send_signal(signal.SIGINT)
    assert run.returncode == -signal.SIGINT


@pytest.mark.browser
def test_a_call_needs_no_open_page_and_visits_none(web):
    with sandbox_account("kiosk", browser=True) as (account, _):
        for address in (f"{web.A}/sign-in", f"{web.B}/api", f"{web.A}/api"):
            assert account.request("GET", address).status == 200
        assert [request.path for request in web.requests] == ["/sign-in", "/api", "/api"]
        assert "who=me" in web.headers("/api")[-1]["Cookie"]
        account.open(web.A)
    assert web.headers("/")


@pytest.mark.browser
def test_a_tab_from_another_program_is_noticed_and_a_pages_own_is_not(web, caplog):
    with sandbox_account("kiosk", browser=True) as (account, _):
        account.open(web.A)
        clicked = {"expression": f"open('{web.C}/popup', '_blank', 'noopener')", "userGesture": True}
        account.browser.execute_cdp_cmd("Runtime.evaluate", clicked)
        account.browser.execute_cdp_cmd("Target.createTarget", {"url": f"{web.B}/private"})
        wait_until(lambda: web.headers("/popup") and web.headers("/private"))
    assert [each.target for each in account._session.actions if each.kind == "stray_tab"] == ["127.0.0.2"]
    assert "did not open showed 127.0.0.2 in" in caplog.text
