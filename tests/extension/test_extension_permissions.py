"""A live study of a made-up shop, which Chromium is told to treat as a public site."""

import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from extension_driver import browsing, eventually

from xray_core.serve.server import serving
from xray_core.study.opening import writing
from xray_core.study.records import Config

pytestmark = pytest.mark.browser

LISTED = json.dumps({"ajax": {"id_list": ["B00000000L:"]}})
PAGE = f"""<!doctype html><body style="margin: 0"><div id="gw-layout">
<header style="position: fixed; top: 0; width: 100%; height: 50px; background: navy"></header>
<div id="pane" style="margin-top: 300px; width: 300px; overflow: hidden">
<ol style="display: flex; padding: 0">
<li id="first" style="flex: 0 0 300px; height: 200px"><a href="/dp/B00000000A"><img alt="A"></a></li>
<li id="second" style="flex: 0 0 300px; height: 200px"><a href="/dp/B00000000B"><img alt="B"></a></li>
</ol></div>
<div data-a-carousel-options='{LISTED}'></div>
<a id="bare" href="/dp/B00000000L">A bare link</a>
</div><div id="filler" style="height: 3000px"></div>"""


@contextmanager
def site(port, body, policy="default-src 'none'; style-src 'unsafe-inline'"):
    received = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            sent = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
            received.append((self.path, f"{self.headers}{sent}"))
            self.send_response(200)
            self.send_header("Content-Type", "text/html")
            self.send_header("Content-Security-Policy", policy)
            self.end_headers()
            self.wfile.write(body.encode())

        do_POST = do_GET

        def log_message(self, *arguments):
            pass

    with ThreadingHTTPServer(("127.0.0.1", port), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        try:
            yield server.server_port, received
        finally:
            server.shutdown()


def live_study(folder, address, service="amazon", **options):
    named = {"id": "1", "service": service, "title": "Shop", "input_kind": "product", "site": address}
    fixed = {"browser": True, "seed": 1, "rounds": 1, "algorithm": "xray", "caveats": ()}
    config = Config(live=True, options=options, switches={}, **named, **fixed)
    with writing(folder, lambda study: study.configure(config)):
        return folder


def registered(browser):
    scripts = browser.within("worker.js", "chrome.scripting.getRegisteredContentScripts()")
    return [pattern for script in scripts for pattern in script["matches"]]


def allow_in_settings(browser, origin):
    """Chrome's own prompt cannot be clicked from here. It is not shown for a site allowed in the settings."""
    extension = browser.within("worker.js", "chrome.runtime.id")
    browser.driver.get("chrome://extensions")
    browser.driver.execute_async_script(
        "chrome.developerPrivate.addHostPermission(...arguments)", extension, origin
    )


def check_placement(browser):
    driver = browser.driver

    def badged():
        names = ("first", "second", "bare")
        return [name for name in names if browser.badge_on(driver.find_element("id", name))], len(
            browser.badges()
        )

    eventually(lambda: badged() == (["first", "bare"], 2))
    assert not any(badge["sandbox"] for badge in browser.badges())
    driver.execute_script("pane.scrollLeft = 300")
    eventually(lambda: badged() == (["second", "bare"], 2))
    driver.execute_script("scrollTo(0, 320)")  # under the header
    eventually(lambda: badged() == (["bare"], 1))
    driver.execute_script("filler.remove(); document.querySelector('xray-overlay').remove()")
    eventually(lambda: badged() == (["second", "bare"], 2))
    assert driver.execute_script("return document.documentElement.scrollHeight <= innerHeight")


def test_a_site_is_read_only_while_it_is_audited_and_allowed_and_the_server_is_ours(tmp_path):
    with site(0, PAGE) as (port, _):
        shop = f"http://shop.test:{port}"
        flags = (
            "--host-resolver-rules=MAP shop.test 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
            f"--ip-address-space-overrides=127.0.0.1:{port}=public",
        )
        with browsing(tmp_path / "profile", *flags) as browser:
            with serving([live_study(tmp_path / "study", shop)], 0, print) as server:
                browser.driver.get(f"http://127.0.0.1:{port}")
                with browser.popup() as popup:
                    popup.enter("a guess")
                    popup.says("not a pairing code")
                    popup.enter(f"{server.port}-{'0' * 32}")
                    popup.says("That code is mistyped")
                    popup.enter(f"{port}-{server.token}")
                    popup.says("No xray serve answers to that code")
                    popup.enter(f" {server.pairing_code} ")
                    assert "Allow on shop.test" in popup.says("No study audits this site")
                assert registered(browser) == []

                allow_in_settings(browser, f"{shop}/*")
                browser.driver.get(shop)
                with browser.popup() as popup:
                    popup.says("STUDIES")
                    popup.run("document.querySelector('.study button')?.click()")
                    eventually(lambda: registered(browser) == [f"{shop}/*"])
                check_placement(browser)

            with site(server.port, json.dumps({"proof": "00" * 32})) as (_, received):
                eventually(lambda: received and browser.badges() == [])
                with browser.popup() as popup:
                    popup.says("xray serve is not running")
                    popup.click("#unpair")
                    eventually(lambda: popup.run("document.querySelector('#unpair').hidden"))
            assert {path for path, _ in received} == {"/proof"}
            assert not [sent for _, sent in received if server.token in sent or "shop.test" in sent]
            assert registered(browser) == []
            assert browser.within("worker.js", "chrome.storage.local.get()") == {}
            kept = browser.within("worker.js", "chrome.permissions.getAll()")["origins"]
            assert all(origin.startswith("http://127.0.0.") for origin in kept)


def test_another_sites_frame_is_read_only_once_that_is_allowed(tmp_path):
    ad = '<a href="https://shoes.example/sale"><p>Walking boots at half price</p></a>'
    with site(0, ad) as (network, _):
        page = (
            f'<div class="ad-slot"><iframe src="http://ads.test:{network}" width="300" height="250"></iframe>'
        )
        with site(0, page, "script-src 'none'") as (port, _):
            news, flag = f"http://news.test:{port}", "--host-resolver-rules=MAP *.test 127.0.0.1"
            study = live_study(tmp_path / "study", news, "web", read=news)
            flag += ", MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
            with browsing(tmp_path / "profile", flag) as browser, serving([study], 0, print) as server:
                browser.pair(server.pairing_code)
                allow_in_settings(browser, f"http://www.news.test:{port}/*")
                browser.driver.get(f"http://www.news.test:{port}")  # where the site sends its visitors
                with browser.popup() as popup:
                    popup.says("STUDIES")
                    popup.run(
                        f"chrome.permissions.request({{origins: ['http://www.news.test:{port}/*']}}); 0"
                    )
                    eventually(lambda: registered(browser))
                with browser.popup() as popup:
                    assert "Walking boots" not in popup.says("Allow ads in frames")
                for everywhere in ("http://*/*", "https://*/*"):
                    allow_in_settings(browser, everywhere)
                browser.driver.get(f"http://www.news.test:{port}")
                with browser.popup() as popup:
                    popup.says("ON THIS PAGE")
                    popup.run("document.querySelector('button.frames')?.click()")
                eventually(lambda: browser.badge_on(browser.driver.find_element("tag name", "iframe")))
                assert all("news.test" in pattern for pattern in registered(browser))
