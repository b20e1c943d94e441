"""Chromium with the real extension. WebDriver sees only web pages, so the extension's own are read by CDP."""

import json
import time
from contextlib import closing, contextmanager, suppress

import websocket
from selenium.webdriver import ActionChains
from selenium.webdriver.remote.command import Command

from xray_core.accounts.browser import reaper
from xray_core.accounts.browser.driver import BROWSER_FAULTS, start_chrome
from xray_core.serve.server import EXTENSION

PATIENCE = 60
BADGES = """[...document.querySelectorAll("#badges > :not([hidden])")].map((badge) => ({
    ...badge.getBoundingClientRect().toJSON(),
    label: badge.querySelector(".label").lastChild.data,
    cause: badge.querySelector(".cause").textContent,
    sandbox: Boolean(badge.querySelector(".sandbox")),
}))"""


class Gone(Exception):
    """The target has closed, or has not loaded yet."""


def eventually(probe):
    deadline, last = time.monotonic() + PATIENCE, None
    while time.monotonic() < deadline:
        try:
            if last := probe():
                return last
        except (Gone, AssertionError, websocket.WebSocketException) as error:
            last = error
        time.sleep(0.1)
    raise AssertionError(f"It never happened. The last answer: {last!r}")


class Browser:
    def __init__(self, driver):
        self.driver = driver
        self._debugger = driver.capabilities["goog:chromeOptions"]["debuggerAddress"].rpartition(":")[2]

    def targets(self, name):
        found = self.driver.execute_cdp_cmd("Target.getTargets", {})["targetInfos"]
        ours = [target for target in found if target["url"].startswith("chrome-extension://")]
        return [target for target in ours if target["url"].partition("#")[0].endswith(f"/{name}")]

    def command(self, name, method, **parameters):
        if not (targets := self.targets(name)):
            raise Gone(name)
        address = f"ws://127.0.0.1:{self._debugger}/devtools/page/{targets[-1]['targetId']}"
        direct = {"suppress_origin": True, "http_no_proxy": ["*"], "timeout": PATIENCE}
        with closing(websocket.create_connection(address, **direct)) as line:
            line.send(json.dumps({"id": 1, "method": method, "params": parameters}))
            while (answer := json.loads(line.recv() or "null")) and answer.get("id") != 1:
                pass
        if not answer or "error" in answer or "exceptionDetails" in answer["result"]:
            raise Gone(answer)
        return answer["result"]

    def within(self, name, expression):
        how = {"returnByValue": True, "awaitPromise": True, "userGesture": True}
        return self.command(name, "Runtime.evaluate", expression=expression, **how)["result"].get("value")

    def badges(self):
        """The badges on the screen, with their places in the page."""
        return self.within("overlay.html", BADGES)

    def badge_on(self, card):
        """The badge that lies on an element, or hangs from it."""
        box = card.rect
        for badge in self.badges():
            if 0 <= badge["x"] - box["x"] < box["width"] and 0 <= badge["y"] - box["y"] < box["height"]:
                return badge
        return None

    def point_at(self, badge):
        top = self.driver.execute_script("return scrollY")
        actions = ActionChains(self.driver, duration=0)
        actions.w3c_actions.pointer_action.move_to_location(badge["x"] + 20, badge["y"] - top + 10)
        return actions

    @contextmanager
    def popup(self):
        eventually(lambda: self.within("worker.js", "chrome.action.openPopup().then(() => true)"))
        try:
            yield Popup(self)
        finally:
            with suppress(Gone, websocket.WebSocketException):
                self.within("popup.html", "close()")
            eventually(lambda: not self.targets("popup.html"))

    def pair(self, code):
        with self.popup() as popup:
            popup.enter(code)
            popup.says("STUDIES")


class Popup:
    def __init__(self, browser):
        self._browser = browser

    def run(self, expression):
        return self._browser.within("popup.html", expression)

    def says(self, words):
        def text():
            said = self.run("document.body.innerText")
            assert words in said, said
            return said

        return eventually(text)

    def click(self, selector):
        eventually(lambda: self.run(f"document.querySelector({selector!r}).checkVisibility()"))
        self.run(f"document.querySelector({selector!r}).click()")

    def enter(self, code):
        self.says("paste the pairing code")
        self.run(f"document.querySelector('#code').value = {code!r}")
        self.click("#pairing button")


@contextmanager
def browsing(profile, *flags):
    mark = reaper.new_mark()
    driver = start_chrome(profile, live=False, extra=[f"--load-extension={EXTENSION}", *flags], mark=mark)
    try:
        yield Browser(driver)
    finally:
        with suppress(*BROWSER_FAULTS):
            driver.execute(Command.QUIT)
        driver.service.stop()
        reaper.kill_marked(mark)
