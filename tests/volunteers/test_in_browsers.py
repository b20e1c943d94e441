"""People join, take their steps, share and withdraw in real browsers, on pages full of their name."""

import json
import os
import shutil
import sqlite3
import subprocess
from contextlib import closing, contextmanager
from pathlib import Path
from zipfile import ZipFile

import pytest
from campaigns import PLANTED, everything_in, invitations, serving, shop, start_on, tap, volunteers
from selenium import webdriver
from selenium.common.exceptions import StaleElementReferenceException
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.wait import WebDriverWait

from xray_core.accounts.browser import chrome

pytestmark = [pytest.mark.browser, pytest.mark.posix]

NPM_TOOLS = Path(__file__).parents[2] / "build/npm/tools/node_modules/.bin"
QUIET = (
    *("--headless", "--disable-gpu", "--no-first-run", "--no-proxy-server", "--disable-component-update"),
    "--host-resolver-rules=MAP localhost 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
)


class Person:
    def __init__(self, driver):
        self.driver = driver

    def wait(self, probe):
        return WebDriverWait(self.driver, 30, 0.05, [StaleElementReferenceException]).until(lambda _: probe())

    def text(self):
        return self.driver.execute_script("return document.body?.innerText") or ""

    def sees(self, words):
        self.wait(lambda: words in self.text())

    def find(self, words, tags="self::button or self::a or self::summary or self::label"):
        path = f'//*[{tags}][contains(., "{words}")]'
        return self.wait(lambda: [e for e in self.driver.find_elements("xpath", path) if e.is_displayed()])[0]

    def press(self, words):
        self.find(words).click()

    def fill(self, label, text):
        self.find(label, "self::label").find_element("css selector", "input, textarea, select").send_keys(
            text
        )

    def keys(self, words, *keys):
        """Tab to the control with these words, and press the keys there."""
        for _ in range(40):
            if words in self.driver.execute_script(
                "const at = document.activeElement;"
                "return at.matches('body') ? '' : (at.closest('label') ?? at).innerText"
            ):
                return ActionChains(self.driver).send_keys(*keys).perform()
            ActionChains(self.driver).send_keys(Keys.TAB).perform()
        raise AssertionError(f"The Tab key never reaches {words!r}.")

    def opens(self, words):
        """Press what opens a tab, let that load, and come back. Returns the tab."""
        own, before = self.driver.current_window_handle, set(self.driver.window_handles)
        self.press(words)
        (new,) = self.wait(lambda: set(self.driver.window_handles) - before)
        self.driver.switch_to.window(new)
        self.sees("Hello, Quillon")
        self.driver.switch_to.window(own)
        return new


@contextmanager
def chromium(profile, *flags):
    options = webdriver.ChromeOptions()
    options.binary_location = chrome.as_seen_by_driver(chrome.find_browser())
    as_root = ["--no-sandbox"] * (os.geteuid() == 0)
    for flag in (*QUIET, *as_root, f"--user-data-dir={profile}", *flags):
        options.add_argument(flag)
    options.add_experimental_option("enableExtensionTargets", True)
    with webdriver.Chrome(options, webdriver.ChromeService(chrome.find_driver())) as driver:
        driver.set_page_load_timeout(30)
        yield Person(driver)


@contextmanager
def with_extension(study, folder):
    volunteers("pack", study, "--out", folder / "packed")
    ZipFile(folder / "packed/chrome-1.0.zip").extractall(folder / "unpacked")
    with chromium(folder / "profile", f"--load-extension={folder / 'unpacked'}") as person:

        def opened_at_install():
            targets = person.driver.execute_cdp_cmd("Target.getTargets", {})["targetInfos"]
            return next((each["targetId"] for each in targets if each["url"].endswith("/index.html")), None)

        person.driver.switch_to.window(person.wait(opened_at_install))
        yield person


def rows(study, sql):
    with closing(sqlite3.connect(study / "study.sqlite")) as db:
        return sorted(db.execute(sql))


def assert_nothing_planted(wire, study):
    sent = b"".join(wire.sent).lower()
    assert b"put /api/shares/" in sent
    for place in (sent, everything_in(study).lower()):
        assert not [word for word in PLANTED if word.lower().encode() in place]
    assert b"cookie:" not in sent


def share_cards(person, study, invitation):
    """A whole campaign of two days, with the extension."""
    person.sees("These steps will change what you are shown")
    person.fill("Your invitation", invitation)
    person.fill("Your name", "Vantablack")  # the first name is known only from the page's greeting
    person.press("I agree")
    person.press("Join the study")
    for day in (1, 2):
        person.sees(f"Day {day} of 2")
        for step in person.driver.find_elements("xpath", "//button[. = 'I did it']"):
            step.click()
            person.wait(lambda step=step: step.get_attribute("aria-pressed") == "true")
        person.press("2. Read the page")
        person.sees("Please open the page first")
        person.opens("1. Open the page")
        person.press("2. Read the page")
        person.sees("It shows 6 items")
        person.press("Pregnancy test")
        person.press("Send the ticked items")
        person.sees("Sent. Thank you!")
        volunteers("next-day", study)
        person.driver.refresh()
    person.sees("The study has ended")
    assert rows(
        study, "SELECT DISTINCT id, kind, price, position FROM observations JOIN outputs ON output = number"
    ) == [
        ("lamp", "recommendation", None, 2),
        ("loans.example/now", "ad", None, 1),
        ("stove", "recommendation", "24.50", 1),
    ]
    assert rows(study, "SELECT input, arrival FROM placement") == [("kayak", "done"), ("tent", "done")]
    person.press("Day 2: a page")
    person.sees("<img src=x> Lamp")


def withdraw(person, study):
    assert b"stove" in everything_in(study).lower()
    person.press("Stop, or withdraw")
    person.press("Withdraw and delete")
    person.sees("You have withdrawn")
    assert b"stove" not in everything_in(study).lower()
    assert rows(study, "SELECT * FROM accounts") == []


@contextmanager
def campaign(folder, *flags, **more):
    """`SITE` in a flag is the shop's address."""
    with shop() as site, tap() as wire:
        flags = [str(flag).replace("SITE", site.site) for flag in flags]
        wire.key = start_on(site.site, folder, "--address", wire.address, *flags, **more)
        with serving(folder / "study") as server:
            wire.onward = server.port
            yield folder / "study", site, wire


def test_the_extension_sends_only_the_cards_that_stay_ticked(tmp_path):
    with (
        campaign(tmp_path, "--days", 2, "--invited") as (study, _, wire),
        with_extension(study, tmp_path) as person,
    ):
        share_cards(person, study, f"{wire.address}#invitation={invitations(study, 1)[0]}")
        assert_nothing_planted(wire, study)
        assert b"Pregnancy" not in b"".join(wire.sent)
        withdraw(person, study)


def test_the_extension_reads_a_price_and_no_other_page(tmp_path):
    with (
        campaign(tmp_path, "--product", "SITE/product/kettle", inputs="") as (study, site, wire),
        with_extension(study, tmp_path) as person,
    ):
        person.press("I agree")
        person.press("Join the study")
        own, tab = person.driver.current_window_handle, person.opens("1. Open the page")
        person.press("2. Read the page")
        person.sees("Is this the price")
        person.press("Send this price")
        person.sees("Day 1: $31.50")
        person.driver.switch_to.window(tab)
        person.driver.get(f"{site.site}/product/my-orders")
        person.driver.switch_to.window(own)
        person.press("2. Read the page")
        person.sees("That tab shows another page now")
        assert_nothing_planted(wire, study)
        assert b'{"typed":false,"price":"$31.50"}' in b"".join(wire.sent)


def test_a_phone_and_a_keyboard_are_enough_to_paste_an_answer(tmp_path):
    flags = ("--days", 2, "--question", "What should I cook on?", "--ask", "age=under 40,40 up", "--invited")
    with campaign(tmp_path, *flags) as (study, site, wire), chromium(tmp_path / "profile") as person:
        screen = {"width": 320, "height": 640, "deviceScaleFactor": 1, "mobile": False}
        person.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
        overflow = "return document.documentElement.scrollWidth > innerWidth"
        person.driver.get(f"{wire.address}#invitation={invitations(study, 1)[0]}")
        person.sees("The <b>Desk</b> is asking")
        assert not person.driver.execute_script(overflow)
        person.keys("Age (optional)", "40")
        person.keys("Your name", "Quillon Vantablack")
        person.keys("I agree", Keys.SPACE)
        person.keys("Join the study", Keys.ENTER)
        for day in (1, 2):
            person.sees(f"Day {day} of 2")
            if "Skip it" in person.text():
                person.keys("Skip it", Keys.ENTER)
                person.sees("Skipped. That is fine.")
            person.keys("Paste the answer", "A gas stove, Quillon. I wrote to vantablack@mail.example.")
            person.keys("Send", Keys.ENTER)
            person.sees("Not sent yet")
            person.keys("Send", Keys.ENTER)
            person.sees("Sent. Thank you!")
            assert not person.driver.execute_script(overflow)
            if day == 1:
                assert site.requests == []  # nothing ran in the account unasked
                person.opens("Open the page")
            volunteers("next-day", study)
            person.driver.refresh()
        person.sees("Your age: 40 up")
        assert site.requests[0] == ("/", None)
        assert rows(study, "SELECT DISTINCT text FROM texts") == [
            ("A gas stove, [hidden]. I wrote to [hidden].",)
        ]
        assert_nothing_planted(wire, study)

        private = person.driver.find_element("css selector", "input[readonly]").get_attribute("value")
        person.driver.execute_script("localStorage.clear()")
        person.driver.get(f"{wire.address}investigator.html#key={wire.key}")
        person.sees("Joined\t1")
        person.driver.get(private)
        withdraw(person, study)


def test_both_archives_ask_for_the_campaigns_site_alone_and_pass_mozillas_lint(tmp_path):
    web_ext = shutil.which("web-ext") or shutil.which("web-ext", path=NPM_TOOLS)
    if not web_ext:
        pytest.skip("web-ext is not installed. Run scripts/npm-packages.")
    start_on("https://www.shop.example", tmp_path, "--address", "https://study.example")
    volunteers("pack", tmp_path / "study", "--out", tmp_path)
    for browser in ("chrome", "firefox"):
        manifest = json.loads(ZipFile(tmp_path / f"{browser}-1.0.zip").read("manifest.json"))
        assert manifest["host_permissions"] == ["https://shop.example/*", "https://www.shop.example/*"]
        assert manifest["permissions"] == ["scripting"]
        assert "content_scripts" not in manifest
    ZipFile(tmp_path / "firefox-1.0.zip").extractall(tmp_path / "unpacked")
    lint = [
        web_ext,
        "lint",
        "--warnings-as-errors",
        "--no-config-discovery",
        "--source-dir",
        tmp_path / "unpacked",
    ]
    done = subprocess.run(lint, capture_output=True, text=True, env={**os.environ, "NO_UPDATE_NOTIFIER": "1"})
    assert done.returncode == 0, done.stdout + done.stderr
