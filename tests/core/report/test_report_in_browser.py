import json

import pytest
from report_fixtures import ANALYSED, HOLDS, MARKUP
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.select import Select
from selenium.webdriver.support.wait import WebDriverWait

from xray_core.accounts.browser.driver import start_chrome

pytestmark = pytest.mark.browser


@pytest.fixture(scope="module")
def chrome(tmp_path_factory):
    driver = start_chrome(tmp_path_factory.mktemp("profile"), live=False, network_log=True)
    yield driver
    driver.quit()


@pytest.fixture
def page(chrome, report):
    chrome.get("about:blank")
    chrome.get_log("performance")
    chrome.get(report.path.as_uri())
    wait_for(chrome, "#controls:not([hidden])")
    yield chrome
    assert chrome.get_log("browser") == []  # a script's error, or anything that the policy refused


def one(page, selector):
    return page.find_element("css selector", selector)


def texts(page, selector):
    return page.execute_script(
        "return [...document.querySelectorAll(arguments[0])].map(e => e.textContent)", selector
    )


def wait_for(page, selector):
    return WebDriverWait(page, 30, 0.05).until(lambda _: texts(page, selector))


def choose(page, name, label):
    Select(one(page, f"[name={name}]")).select_by_visible_text(label)


def test_search_and_drill_down_by_keyboard(page):
    one(page, "[name=words]").send_keys("PRAM creme", Keys.ENTER)
    assert texts(page, "#list .title") == ["Crème pram"]
    ActionChains(page).send_keys(Keys.TAB * 5, Keys.ENTER).perform()
    wait_for(page, ".arms")
    holders = sum("baby" in HOLDS[name] for name in ANALYSED)
    assert len(texts(page, ".arm:first-child .account.saw")) == holders
    assert texts(page, ".arm:last-child .account") == ["0"] * (len(ANALYSED) - holders)
    assert "Beside “Baby news”" in texts(page, ".places td")
    assert {len(digest) for digest in texts(page, ".pages td:last-child")} == {64}


def test_filter_sort_and_show_more(page):
    assert len(texts(page, "#list .entry")) == 25
    one(page, "#more").click()
    assert texts(page, "#list .entry .title").count("Camp site") == 2  # under each of its inputs
    assert texts(page, "#status") == ["50 outputs."]
    choose(page, "unit", "Baby news")
    choose(page, "sort", "By title")
    assert texts(page, ".confirmed .title") == ["Cocktail bar", "Crème pram"]
    choose(page, "show", "Shown less with an input")
    assert texts(page, "#list .title") == ["Cocktail bar"]
    one(page, "[name=words]").send_keys("(.*")
    assert texts(page, "#status") == ["No output matches."]


def test_links_open_a_finding_whose_markup_stays_text(page, report):
    one(page, '#deletion a[href*="loan"]').click()
    assert wait_for(page, ".arm h5")[0] == f"Accounts with “Debt {MARKUP}”"
    assert texts(page, "#list .title") == [MARKUP]
    assert texts(page, "img, #findings b") == []
    assert page.title == "XRay audit of Post"
    page.refresh()
    assert wait_for(page, ".entry[open] .title") == [MARKUP]
    page.find_element("link text", "Baby news").click()
    assert set(wait_for(page, "#list h4")) == {"Baby news"}
    events = [json.loads(line["message"])["message"] for line in page.get_log("performance")]
    asked = {e["params"]["request"]["url"] for e in events if e["method"] == "Network.requestWillBeSent"}
    assert {url for url in asked if not url.startswith("data:")} == {report.path.as_uri()}


def test_a_plot_and_its_numbers_can_be_saved(page, report, tmp_path):
    page.execute_cdp_cmd("Browser.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(tmp_path)})
    for kind, content in report.plots["files"]["prices"].items():
        one(page, f"#prices > .plot:not(.compact) .save [value={kind}]").click()
        path = tmp_path / f"prices.{kind}"
        WebDriverWait(page, 30, 0.05).until(lambda _, path=path: path.exists() and path.stat().st_size)
        assert path.read_bytes().decode() == content


def test_effects_can_be_filtered(page):
    choose(page, "measure", "Position")
    choose(page, "standing", "Confirmed")
    assert texts(page, "#effect-list td:first-child") == ["Position of “Filler 27”"]
    assert MARKUP in texts(page, "#effect-list td")[1]


def test_a_price_is_found_by_its_standing_and_its_cause(page):
    choose(page, "unit", f"Debt {MARKUP}")
    one(page, "[name=words]").send_keys("debt")
    Select(one(page, "[name=show]")).select_by_value("confirmed")
    assert texts(page, "#list .title") == [MARKUP, "Filler 27", "Sofa"]
    assert texts(page, "#list h3")[0].startswith("Confirmed (1 output, 1 price, 1 position)")


def test_back_undoes_a_link_and_search_needs_no_typography(page):
    one(page, "[name=words]").send_keys("“cock\u2019tail”")
    assert texts(page, "#list .title") == ["Cocktail bar"]
    page.find_element("link text", "Baby news").click()
    WebDriverWait(page, 30, 0.05).until(lambda _: len(texts(page, "#list .title")) == 2)
    page.back()
    WebDriverWait(page, 30, 0.05).until(lambda _: texts(page, "#list .title") == ["Cocktail bar"])
    assert one(page, "[name=unit]").get_attribute("value") == ""


def test_print_has_every_effect_that_passed(page, report):
    page.execute_script("dispatchEvent(new Event('beforeprint'))")
    confirmed = [effect for effect in report.data["effects"] if effect["cells"][-1] == "Confirmed"]
    assert texts(page, "#effect-list td:last-child").count("Confirmed") == len(confirmed) > 0


def test_it_fits_a_phone(page):
    size = {"width": 360, "height": 700, "deviceScaleFactor": 1, "mobile": True}
    page.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
    try:
        page.execute_script("document.querySelector('.entry').open = true")
        wait_for(page, ".pages")
        assert page.execute_script("return document.documentElement.scrollWidth") == 360
        bars, badge = (one(page, f".entry {part}").rect for part in (".shares", ".badge"))
        assert badge["y"] >= bars["y"] + bars["height"]
    finally:
        page.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
