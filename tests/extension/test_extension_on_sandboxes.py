"""An ordinary visitor browses the Amazon and Gmail sandboxes that `xray serve` started."""

import csv
import json
import os
import re
import signal
import subprocess
import sys
from contextlib import contextmanager
from functools import partial
from types import SimpleNamespace

import pytest
from extension_driver import browsing, eventually

from xray_amazon.asins import linked_asin
from xray_amazon.sandbox.catalogue import products
from xray_core import Page
from xray_core.sandbox.server import COOKIE, sign_in_cookie
from xray_core.study import tracked
from xray_core.study.opening import is_study, reading
from xray_core.testing import audit
from xray_gmail.parser import ad_id
from xray_gmail.sandbox.catalogue import EMAILS, SPARE_EMAILS

pytestmark = pytest.mark.browser

MARKUP = '<img src=x onerror="document.title=1"><b>Test</b>'
PRODUCTS = products("input")[2:8]
CARDS = ".a-carousel-card:not(.rvi-container *, [cel_widget_id*=rvi] *)"  # without "recently viewed"
ON_SCREEN = """return [...document.querySelectorAll(arguments[0])]
    .map((card) => [card.getBoundingClientRect().toJSON(), scrollY, card.outerHTML])
    .filter(([box]) => box.top >= 0 && box.bottom <= innerHeight)"""


@contextmanager
def running(*arguments):
    command = [sys.executable, "-m", "xray_core", *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, encoding="utf-8") as process:
        try:
            yield process
        finally:
            process.send_signal(signal.SIGINT if os.name == "posix" else signal.SIGTERM)
            try:
                process.wait(30)
            finally:
                process.kill()


def table(path, *rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)
    return path


def findings(folder, table="findings"):
    with reading(folder) as study:
        return (study.results() or {}).get(table)


@pytest.fixture(scope="module")
def scene(tmp_path_factory):
    folder = tmp_path_factory.mktemp("extension")
    amazon, gmail = folder / "amazon", folder / "gmail"
    titled = [(PRODUCTS[0].id, MARKUP), *((item.id, item.title) for item in PRODUCTS[1:])]
    goods = table(folder / "products.csv", ("input", "title"), *titled)
    mail = table(
        folder / "emails.csv", ("subject", "body"), *((e.title, e.fields["body"]) for e in EMAILS[:4])
    )
    small = ("--seed", 1, "--no-matching", "--no-browser")
    every = ("--service", "amazon", "--study", amazon, "--inputs", goods, "--rounds", 1, "--every", "1h")
    with running("run", *every, "--accounts", 16, *small):
        audit(
            "gmail", "--study", gmail, "--inputs", mail, "--stepped", "--rounds", 6, "--accounts", 6, *small
        )
        eventually(lambda: is_study(amazon) and findings(amazon))
        with running("serve", amazon, gmail) as server, browsing(folder / "profile") as browser:
            printed = ""
            while "Ctrl-C" not in printed:
                assert server.poll() is None
                printed += server.stdout.readline()
            shop, inbox = re.findall(r"http://\S+", printed)
            code = re.search(r"\d+-[0-9a-f]{32}", printed)[0]
            browser.pair(code)
            # A guest with a fixed name and clock is shown the same ads in every test run.
            guest = {"url": shop, "name": COOKIE, "value": sign_in_cookie("guest-1", 0, 0)}
            browser.driver.execute_cdp_cmd("Network.setCookie", guest)
            yield SimpleNamespace(
                browser=browser, shop=shop, inbox=inbox, code=code, amazon=amazon, gmail=gmail
            )
        assert server.returncode == 0


def expected(finding):
    if finding and finding["side_effect"]:
        return "Side effect of another result"
    if finding is None or finding["verdict"] == "unknown":
        return "Confirmed no clear cause" if finding and finding["confirmed"] else "Unknown"
    if finding["verdict"] == "untargeted":
        return "Untargeted"
    claim = (
        f"{finding['verdict']} {'at' if finding['verdict'] == 'targeted' else 'by'} {finding['rule_text']}"
    )
    if not finding["confirmed"]:
        return f"{'Likely' if finding['probability'] >= 0.5 else 'Possibly'} {claim}"
    if set(finding["unit_proven"]) >= set().union(*finding["unit_rule"]):
        return claim[0].upper() + claim[1:]
    return f"Confirmed cause not proven: perhaps {claim}"


def lies_on(badge, box, scrolled):
    return box["left"] <= badge["x"] < box["right"] and box["top"] <= badge["y"] - scrolled < box["bottom"]


def check_badges(browser, folder, selector, id_of):
    """Every card on the screen has the badge of its own stored finding. Returns what they say."""

    def check():
        stored = {row["output"]: row for row in findings(folder)}
        differing = {row["output"] for row in findings(folder, "prices") if row["confirmed"]}
        differing |= {
            row["value"] for row in findings(folder, "effects") if row["confirmed"] and not row["side_effect"]
        }
        cards, badges, said = browser.driver.execute_script(ON_SCREEN, selector), browser.badges(), []
        for box, scrolled, html in cards:
            output = id_of(Page("", f"<table>{html}</table>").dom())
            own = [badge for badge in badges if lies_on(badge, box, scrolled)]
            assert [badge["sandbox"] for badge in own] == [True], output
            label, cause = own[0]["label"], own[0]["cause"]
            said.append(label if label in ("Unknown", "Untargeted") else f"{label} {cause}")
            if output in differing and not expected(stored.get(output)).startswith(
                ("Targeted", "Suppressed")
            ):
                assert label in ("Price differs", "Position differs"), output
            else:
                assert said[-1] == expected(stored.get(output)), output
        return said

    return eventually(check)


def check_products(scene, selector=CARDS):
    def id_of(card):
        return linked_asin(card.css_first("a").attrs["href"])

    return check_badges(scene.browser, scene.amazon, selector, id_of)


def check_ads(scene, selector, advertiser, headline):
    def id_of(card):
        return ad_id(card.css_first(advertiser).text(), card.css_first(headline).text())

    return check_badges(scene.browser, scene.gmail, selector, id_of)


def test_amazon_cards_have_their_findings_and_so_do_those_that_load_late(scene):
    driver = scene.browser.driver
    driver.get(f"{scene.shop}/dp/{PRODUCTS[1].id}")
    driver.get(scene.shop)
    said = check_products(scene)
    assert {f"Targeted at “{PRODUCTS[1].title}”", "Untargeted"} <= set(said)
    assert not driver.find_elements("css selector", f"#rhf {CARDS}")
    eventually(
        lambda: driver.execute_script(f"scrollTo(0, 1e5); return document.querySelector('#rhf {CARDS}')")
    )
    driver.execute_script("scrollTo(0, 1e5)")
    check_products(scene, f"#rhf {CARDS}")
    driver.back()
    check_products(scene)


def test_gmail_badges_follow_in_page_navigation_under_trusted_types(scene):
    browser, driver = scene.browser, scene.browser.driver
    driver.get(scene.inbox)
    assert driver.execute_script("try { document.body.innerHTML = '' } catch { return true }")
    explained = []
    for email in EMAILS[:4]:
        eventually(partial(driver.find_elements, "link text", email.title))[0].click()
        explained.append(f"Targeted at “{email.title}”" in check_ads(scene, ".vb", ".vd", ".mr"))
        driver.find_element("link text", "Inbox").click()
        eventually(lambda: browser.badges() == [])
    assert any(explained)
    eventually(lambda: driver.find_elements("link text", "Promotions"))[0].click()
    check_ads(scene, "tr.zA", ".yW", ".bog")


def test_markup_stays_text_and_a_click_on_a_badge_is_no_click_on_the_ad(scene):
    browser, driver = scene.browser, scene.browser.driver
    driver.get(address := f"{scene.shop}/dp/{PRODUCTS[0].id}")
    driver.execute_script("for (const image of document.images) image.alt = arguments[0]", MARKUP)
    badge = eventually(lambda: [each for each in browser.badges() if each["cause"] == f"at “{MARKUP}”"])[0]
    browser.point_at(badge).click().perform()

    def evidence():
        return browser.within("overlay.html", "document.querySelector('#evidence:not([hidden])')?.innerText")

    eventually(lambda: (evidence() or "").startswith(MARKUP))
    assert "that did not" in evidence() and "From a sandbox" in evidence()
    assert driver.current_url == address
    assert browser.within("overlay.html", "document.querySelectorAll('img, b b').length") == 0
    with browser.popup() as popup:
        popup.says(f"at “{MARKUP}”")
        assert popup.run("document.querySelectorAll('main img').length") == 0


def test_the_page_can_neither_read_a_finding_nor_reach_the_server(scene):
    browser, driver = scene.browser, scene.browser.driver
    driver.get(scene.shop)
    assert "Untargeted" in check_products(scene)
    assert len({(round(each["width"]), each["height"]) for each in browser.badges()}) == 1
    # DevTools sees all that is in the page's process, closed shadow roots included.
    process = json.dumps(driver.execute_cdp_cmd("DOM.getDocument", {"depth": -1, "pierce": True}))
    assert "overlay.html" in process
    assert not re.search("argeted|confirmed|data-xray-node", process)
    assert driver.execute_script("return [find('Sponsored'), find('argeted'), frames.length]") == [
        True,
        False,
        0,
    ]
    port, token = scene.code.split("-")
    driver.execute_async_script(
        """const [port, token, done] = arguments;
        const body = JSON.stringify({study: 0, subject: {id: "B000000001", title: "", fields: {}}});
        const send = (mode) => fetch(`http://127.0.0.1:${port}/track`,
            {method: "POST", mode, body, headers: {Authorization: `Bearer ${token}`}});
        Promise.allSettled([send("cors"), send("no-cors")]).then(() => done());""",
        port,
        token,
    )
    assert not tracked.waiting(scene.amazon)
    with reading(scene.amazon) as study:
        assert "B000000001" not in study.inputs()


def test_an_email_is_copied_only_when_the_person_tracks_it(scene):
    browser, email = scene.browser, SPARE_EMAILS[0]
    browser.driver.get(scene.inbox)
    eventually(lambda: browser.driver.find_elements("link text", email.title))[0].click()
    check_ads(scene, ".vb", ".vd", ".mr")
    with browser.popup() as popup:
        assert "into all of its shadow accounts" in popup.says(email.fields["body"])  # the study is stepped
        assert not tracked.waiting(scene.gmail)
        popup.click(".track")
        popup.says("No run is going on")
    (item,) = tracked.waiting(scene.gmail)
    assert (item.id, item.fields["body"]) == (email.id, email.fields["body"])


def test_a_tracked_product_reaches_the_accounts_and_then_explains_an_output(scene):
    browser, spare = scene.browser, products("spare")[0]
    browser.driver.get(f"{scene.shop}/dp/{spare.id}")
    assert not [each for each in check_products(scene) if spare.title in each]
    with browser.popup() as popup:
        popup.click(".track")
        popup.says("A run is going on")
    # The page is not reloaded.
    eventually(lambda: [each for each in browser.badges() if each["cause"] == f"at “{spare.title}”"])
    check_products(scene)
    with reading(scene.amazon) as study:
        assert sum(spare.id in held for held in study.cells("arrival", "done").values()) == 8
    token = scene.code.partition("-")[2].encode()
    assert not [path for path in scene.amazon.glob("study.sqlite*") if token in path.read_bytes()]
