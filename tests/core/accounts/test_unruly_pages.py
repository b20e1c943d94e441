"""Pages that open pop-ups, ask questions, are no pages at all, or never yield."""

from contextlib import closing

import pytest
from loopback_web import loopback_web
from run_support import scripted_site, wait_until

from xray_core import TryAgain
from xray_core.accounts.browser import deadline, frames, pictures
from xray_core.accounts.browser.transport import BrowserTransport
from xray_core.accounts.persona import Persona

pytestmark = pytest.mark.browser

LAZY = """<p style="height: 3000px"></p><div id=slot>Empty</div><script>
    new IntersectionObserver(([seen]) => { if (seen.isIntersecting) slot.innerHTML = "<b>Lazy ad</b>" })
      .observe(slot)</script>"""
PAGES = {
    "/pop": f"<iframe src='@B/ad'></iframe><script>open('@C/popup')</script>{LAZY}",
    "/ad": "<h2>Framed ad</h2>",
    "/lazy": LAZY,
    "/form": "<form action=/nagging target=_blank><button>Go</button></form>",
    "/asking": """<h1></h1><script>alert(1); onbeforeunload = (event) => event.preventDefault();
        document.querySelector("h1").append(`Said ${confirm("Buy?")}, ${prompt("Name?")}`)</script>
        <form action=/lazy><button>Leave</button></form>""",
    "/nagging": f"<script>setInterval(() => alert(1), 20)</script>{LAZY}",
    "/nagging-frame": f"<iframe src='@B/nagging'></iframe>{LAZY}",
    "/sure": "<button onclick='this.textContent = confirm()'>Remove</button>",
    "/endless": "<script>for (;;) alert(1)</script>",
    "/spinning": "<h1>Read</h1><script>onload = () => setTimeout(() => { for (;;); })</script>",
    "/spin": "<script>for (;;);</script>",
    "/hung-frames": "<iframe src='@B/spin'></iframe>" * 20 + "<iframe src='@C/ad'></iframe>",
}


@pytest.fixture(scope="module")
def web():
    with loopback_web(PAGES) as web:
        yield web


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    profile = tmp_path_factory.mktemp("profile")
    with closing(BrowserTransport(profile, Persona(), live=False, timeout=20)) as browser:
        yield browser


def body_of(browser, url):
    return browser.load(url, scroll=True, wait_for="", deep=True).body


def test_a_pop_up_is_blocked_and_the_ad_beside_it_is_read_and_pictured(web, browser):
    body = body_of(browser, web.A + "/pop")
    assert "Framed ad" in body and "<b>Lazy ad</b></div>" in body
    card = browser.copy(deep=True, marked=True).first_shown("h2")
    assert pictures.photograph(browser.tab, {"ad": card}, 20)
    assert not web.headers("/popup")


def test_a_tab_that_a_click_opens_neither_hides_nor_holds_up_the_page(web, browser):
    page = browser.load(web.A + "/form", scroll=False, wait_for="")
    browser.submit(page, "button", {}, "")
    wait_until(lambda: web.headers("/nagging"))
    assert "<b>Lazy ad</b></div>" in body_of(browser, web.A + "/lazy")
    assert browser.driver.execute_script("return document.visibilityState") == "visible"


def test_dialogs_are_dismissed_and_a_page_cannot_refuse_to_be_left(web, browser):
    driver = browser.driver
    page = browser.load(web.A + "/asking", scroll=False, wait_for="")
    assert "Said false, null" in page.body
    assert "/lazy" in browser.submit(page, "button", {}, "").url
    assert driver.execute_script("return location.pathname") == "/lazy"
    for path in ("/nagging", "/nagging-frame", "/lazy"):
        assert "<b>Lazy ad</b></div>" in body_of(browser, web.A + path)
    assert browser.driver is driver


def test_a_plugin_may_still_answer_the_dialog_that_it_caused(web, browser, monkeypatch):
    monkeypatch.setattr("xray_core.accounts.browser.dialogs.GRACE", 60)
    body_of(browser, web.A + "/sure")
    browser.driver.find_element("css selector", "button").click()
    browser.driver.switch_to.alert.accept()
    assert ">true</button>" in browser.snapshot(scroll=False, wait_for="", deep=False).body


def test_a_plugin_may_still_move_to_another_tab(web, browser):
    first = browser.driver.current_window_handle
    browser.driver.switch_to.new_window("tab")
    body_of(browser, web.A + "/ad")
    assert browser.driver.current_url == web.A + "/ad"
    browser.driver.close()
    browser.driver.switch_to.window(first)
    assert "<b>Lazy ad</b></div>" in body_of(browser, web.A + "/lazy")


@pytest.mark.parametrize(("path", "status"), [("/nothing", 204), ("/file", 415)])
def test_the_old_page_is_never_taken_for_a_download_or_an_empty_answer(browser, tmp_path, path, status):
    answers = {
        "/": (200, {}, f"<h1>Old</h1><a href={path}>Get</a>"),
        "/nothing": (204, {}, ""),
        "/file": (200, {"Content-Disposition": "attachment; filename=xray-test.bin"}, "data"),
    }
    with scripted_site(lambda request: answers[request.path]) as site:
        body_of(browser, site.address)
        ends = []
        browser.tab.line.listeners["Page.downloadProgress"] = lambda event: ends.append(event["state"])
        assert "Old" in browser.click("a", "", False).body
        reply = browser.load(site.address + path, scroll=False, wait_for="")
    assert (reply.url, reply.status, reply.body) == (site.address + path, status, "")
    assert "Old" not in browser.snapshot(scroll=False, wait_for="", deep=False).body
    assert "completed" not in ends


def test_frames_that_hang_are_waited_for_once_and_the_rest_is_read(web, browser, monkeypatch):
    monkeypatch.setattr(frames, "FRAME_PATIENCE", 2)
    monkeypatch.setattr(browser, "_patience", 2)
    browser.close()
    assert "Framed ad" in body_of(browser, web.A + "/hung-frames")
    browser.close()


@pytest.mark.parametrize("path", ["/endless", "/spinning"])
def test_a_page_that_never_yields_ends_at_the_deadline_and_costs_no_cookie(web, browser, monkeypatch, path):
    monkeypatch.setattr(deadline, "GRACE", 1)
    body_of(browser, web.A + "/sign-in")
    with monkeypatch.context() as short, pytest.raises(TryAgain, match=r"127\.0\.0\.1:\d+ .* 1 s") as fault:
        short.setattr(browser, "_timeout", 1)
        body_of(browser, web.A + path)
    assert fault.value.reason == "network"
    assert "Framed ad" in body_of(browser, web.A + "/ad")
    assert web.headers("/ad")[-1]["Cookie"] == "who=me"
    browser.driver.delete_all_cookies()
