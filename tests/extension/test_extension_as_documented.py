"""The steps of docs/extension.md on the example shop and the open web, and what may go wrong around them."""

from types import SimpleNamespace

import pytest
from extension_driver import browsing, eventually

from xray_core.sandbox.server import COOKIE, sign_in_cookie
from xray_core.serve.server import serving
from xray_core.testing import audit
from xray_web.sandbox.catalogue import ADS, PAGES

pytestmark = pytest.mark.browser

CUT_OFF = """[...document.querySelectorAll("#badges > :not([hidden]) > *")]
    .filter((part) => !part.offsetWidth || part.offsetTop >= part.parentElement.offsetHeight - 8)
    .map((part) => part.className)"""


@pytest.fixture(scope="module")
def scene(tmp_path_factory):
    folder = tmp_path_factory.mktemp("documented")
    for service, inputs in (("site", ["two-person-tent", "puppy-food"]), ("web", [PAGES[0].id, PAGES[1].id])):
        (listed := folder / f"{service}.txt").write_text("\n".join(inputs))
        audit(service, "--study", folder / service, "--inputs", listed, "--rounds", 2, "--seed", 1)
    with (
        browsing(folder / "profile") as browser,
        serving([folder / "site", folder / "web"], 0, print) as server,
    ):
        browser.pair(server.pairing_code)
        shop, web = (study.entrances[0] for study in server.studies)
        # A guest with a fixed name and clock is shown the same ads in every test run.
        guest = {"url": shop, "name": COOKIE, "value": sign_in_cookie("guest-1", 0, 0)}
        browser.driver.execute_cdp_cmd("Network.setCookie", guest)
        yield SimpleNamespace(browser=browser, server=server, shop=shop, web=web, folder=folder)


def follow(driver, *links):
    for text in links:
        eventually(lambda text=text: driver.find_elements("link text", text))[0].click()


def overlap(badge, box):
    return all(
        badge[start] < box[start] + box[size] and box[start] < badge[start] + badge[size]
        for start, size in (("x", "width"), ("y", "height"))
    )


@pytest.mark.parametrize("style", ["", "width: 100px; padding: 14px 14px 0; margin-bottom: 50px"])
def test_the_shops_badges_name_the_tent_and_hide_no_product(scene, style):
    browser, driver = scene.browser, scene.browser.driver
    driver.get(scene.shop)
    follow(driver, "All products", "Two-person tent", "Larkspur General Store")
    driver.execute_script(
        "for (const card of document.querySelectorAll('.card')) card.style = arguments[0]", style
    )
    eventually(lambda: [each for each in browser.badges() if each["cause"] == "at “Two-person tent”"])
    words = [each.rect for each in driver.find_elements("css selector", ".card h3, .card .price, .ad a")]
    eventually(lambda: not any(overlap(badge, box) for badge in browser.badges() for box in words))
    assert browser.within("overlay.html", CUT_OFF) == []


def test_display_ads_have_their_findings_in_frames_within_frames(scene):
    browser, driver = scene.browser, scene.browser.driver
    driver.get(scene.web)
    for link in (PAGES[0].title, "The news"):
        driver.find_element("tag name", "summary").click()
        follow(driver, link)
    slots = eventually(lambda: driver.find_elements("css selector", ".slots iframe"))
    eventually(lambda: all(map(browser.badge_on, slots)))
    assert {badge["label"] for badge in browser.badges()} <= {"Targeted", "Untargeted"}

    # The exchange puts another ad into the inner frame, and the page is told nothing.
    known = scene.server.studies[1].associations
    ad = next(ad for ad in ADS if f"{PAGES[0].id}”" in known.get_assoc(ad.id)["cause"])
    driver.switch_to.frame(slots[0])
    driver.execute_script(
        """const frame = document.querySelector("iframe");
        frame.src = `${frame.src.split("?")[0]}?${new URLSearchParams(arguments[0])}`""",
        {"title": ad.title, "brand": ad.fields["brand"], "token": "x"},
    )
    driver.switch_to.default_content()
    eventually(lambda: (browser.badge_on(slots[0]) or {}).get("cause") == f"at “{PAGES[0].id}”")
    with browser.popup() as popup:
        assert "Allow ads in frames" not in popup.says(f"at “{PAGES[0].id}”")


def test_a_person_who_opens_the_server_is_told_what_it_is(scene):
    scene.browser.driver.get(f"http://127.0.0.1:{scene.server.port}")
    assert scene.browser.driver.find_element("tag name", "body").text.startswith("This is XRay's server.")


def test_badges_return_when_the_extension_is_switched_off_and_on(scene):
    browser, driver = scene.browser, scene.browser.driver
    extension = eventually(lambda: browser.within("worker.js", "chrome.runtime.id"))
    driver.get("chrome://extensions")
    driver.execute_async_script(
        """const [id, done] = arguments;
        chrome.developerPrivate.updateProfileConfiguration({ inDeveloperMode: true })
            .then(() => chrome.management.setEnabled(id, false))
            .then(() => chrome.management.setEnabled(id, true))
            .then(done)""",
        extension,
    )
    driver.get(scene.shop)
    eventually(browser.badges)


def test_a_tab_from_an_earlier_start_is_told_why_it_has_no_badges(scene):
    browser = scene.browser
    browser.driver.get(scene.shop)
    with serving([scene.folder / "site"], 0, print) as later, browser.popup() as popup:
        popup.click("#unpair")
        popup.enter(later.pairing_code)
        assert later.studies[0].entrances[0].removeprefix("http://") in popup.says("gets a new address")
