"""Collection against a bare loop over the same pages: python benchmarks/collection.py [http] [browser]

Both sides load the same pages of the Amazon sandbox, one account after another, each with a profile or
client of its own. The bare httpx loop also parses them. XRay's side is all of an audit's collection: pacing,
stop signs, parsing, the action log, storing pages and observations and, in a browser, a picture of every
output. The two sides take turns, so that other work on the machine slows both alike.
"""

from __future__ import annotations

import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

import httpx
from selenium import webdriver
from selenium.webdriver.chrome.service import Service

from xray_core.accounts.browser import chrome, settings
from xray_core.accounts.persona import Persona
from xray_core.audit.collect import visit_accounts
from xray_core.audit.fill import fill_accounts
from xray_core.audit.place import place_inputs
from xray_core.audit.plan import plan_study
from xray_core.audit.request import AuditRequest
from xray_core.audit.resume import service_of_new_study
from xray_core.audit.start_workers import started_workers
from xray_core.model import Page
from xray_core.plugins.plugin import Plugin
from xray_core.sandbox.server import COOKIE, sign_in_cookie
from xray_core.study.opening import writing
from xray_core.study.store import Study
from xray_core.study.visits import stored_pictures

Visits = Mapping[str, Sequence[str]]

ROUNDS = 3
ACCOUNTS = {"http": 30, "browser": 8}  # with fewer, the pictures are a larger share of the work
# The last carousel loads on scrolling, so the bare loop must scroll too, to get the same page.
LOAD_FOOTER = """
const footer = document.getElementById("rhf"), done = arguments[0];
if (!footer || !footer.querySelector(".rhf-loading-outer")) done();
else new MutationObserver(() => done()).observe(footer, {childList: true, subtree: true});
scrollTo(0, document.documentElement.scrollHeight);
"""
TARGETS = {"http": 2.0, "browser": 1.3}


class Silence:
    @contextmanager
    def step(self, label: str, total: int) -> Iterator[Callable[[int], None]]:
        yield lambda done: None

    def say(self, message: str) -> None:
        pass

    def warn(self, message: str) -> None:
        raise RuntimeError(message)


def bare_httpx(visits: Visits, plugin: Plugin, folder: Path) -> None:
    with httpx.Client(trust_env=False) as client:
        for account, urls in visits.items():
            client.cookies.set(COOKIE, sign_in_cookie(account, 1, 1))
            for url in urls:
                # The sandbox now and then shows its fallback page, as Amazon does.
                if plugin.parse_dom(Page(url, client.get(url).text)).state not in ("ok", "unavailable"):
                    raise RuntimeError(f"{url} was not read")


def bare_selenium(visits: Visits, plugin: Plugin, folder: Path) -> None:
    for account, urls in visits.items():
        options = webdriver.ChromeOptions()
        options.binary_location = chrome.find_browser()
        options.add_experimental_option("prefs", settings.preferences(Persona()))
        settings.forget_tabs(folder / account)
        for flag in (
            *settings.flags(folder / account, Persona(), live=False),
            *settings.HEADLESS,
            settings.WINDOW,
        ):
            options.add_argument(flag)
        with webdriver.Chrome(options, Service(chrome.find_driver())) as driver:
            cookie = {"name": COOKIE, "value": sign_in_cookie(account, 1, 1), "path": "/"}
            if urls:
                driver.execute_cdp_cmd("Network.setCookie", {**cookie, "url": urls[0]})
            for url in urls:
                driver.get(url)
                driver.execute_async_script(LOAD_FOOTER)
                if not driver.page_source:
                    raise RuntimeError(f"{url} was empty")


def measure(transport: str, folder: Path) -> float:
    browser = transport == "browser"
    bare = bare_selenium if browser else bare_httpx
    request = AuditRequest(
        service="amazon", accounts=str(ACCOUNTS[transport]), browser=browser, matching=False, workers=1
    )
    plugin, sandbox = service_of_new_study(request)
    assert sandbox
    if browser:
        listing = folder / "inputs.txt"
        listing.write_text("\n".join(item.id for item in sandbox.inputs[2:5]))
        request = replace(request, inputs=listing)
    ours, theirs, pages = [0.0] * ROUNDS, [0.0] * ROUNDS, 0
    with (
        writing(folder / "study", plan_study(request, plugin, sandbox).begin) as study,
        started_workers(study, plugin, sandbox, request, Silence()) as (dispatcher, running),
    ):
        assert running
        running.learn(list(study.inputs()))
        accounts = study.accounts()
        place_inputs(study, [[key] for key in study.inputs()])
        fill_accounts(dispatcher, plugin, accounts, "Placing inputs")
        bare({account.name: [] for account in accounts}, plugin, folder)  # XRay's profiles exist by now, too
        for number in range(ROUNDS):
            current = study.add_round("audit", contexts=10)
            for turn in [[account] for account in accounts] if browser else [accounts]:
                ours[number] += timed(partial(visit_accounts, dispatcher, current, turn))
                visits = {each.name: addresses(study, current.number, each.name) for each in turn}
                theirs[number] += timed(partial(bare, visits, plugin, folder))
                pages += sum(map(len, visits.values()))
        pictures = len(stored_pictures(study))
    if browser and not pictures:
        raise RuntimeError("no picture was taken")
    ratio = sum(ours) / sum(theirs)
    by_round = ", ".join(f"{a / b:.2f}" for a, b in zip(ours, theirs, strict=True))
    print(
        f"{transport}: {pages} pages, {pictures} pictures, xray {sum(ours):.1f} s, bare {sum(theirs):.1f} s, "
        f"ratio {ratio:.2f} (at most {TARGETS[transport]}), by round {by_round}"
    )
    return ratio


def addresses(study: Study, round_number: int, account: str) -> list[str]:
    sql = "SELECT url FROM pages JOIN visits ON visit = visits.id WHERE round = ? AND account = ?"
    return [url for (url,) in study.rows(sql, round_number, account)]


def timed(work: Callable[[], None]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def main() -> None:
    missed = False
    for transport in sys.argv[1:] or TARGETS:
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            missed |= measure(transport, Path(folder)) > TARGETS[transport]
    sys.exit(missed)


if __name__ == "__main__":
    main()
