"""Collection against a bare loop over the same pages: python benchmarks/collection.py [http] [browser]

Both sides load the same pages of the Amazon sandbox, one account after another, each with a profile or
client of its own. The bare httpx loop also parses them. XRay's side is the account dispatcher's whole round:
pacing, stop signs, parsing, the action log, and storing pages and observations.
"""

from __future__ import annotations

import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from statistics import median

import httpx
from selenium import webdriver
from selenium.webdriver.chrome.service import Service

from xray_core.accounts.browser import chrome, settings
from xray_core.accounts.persona import Persona
from xray_core.audit.collect import visit_accounts
from xray_core.audit.loop import run_steps
from xray_core.audit.plan import plan_study
from xray_core.audit.request import AuditRequest, RunSettings
from xray_core.audit.resume import service_of_new_study
from xray_core.audit.start_workers import started_workers
from xray_core.model import Page
from xray_core.plugins.plugin import Plugin
from xray_core.sandbox.server import COOKIE, sign_in_cookie
from xray_core.study.opening import writing

Visits = Mapping[str, Sequence[str]]

REPEATS = 5
# The last carousel loads on scrolling, so the bare loop must scroll too, to get the same page.
LOAD_FOOTER = """
const footer = document.getElementById("rhf"), done = arguments[0];
if (!footer || footer.firstChild) done();
else new MutationObserver(() => done()).observe(footer, {childList: true});
scrollTo(0, document.documentElement.scrollHeight);
"""
TARGETS = {"http": 2.0, "browser": 1.2}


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
                if plugin.parse_dom(Page(url, client.get(url).text)).state != "ok":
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
            cookie = {"url": urls[0], "name": COOKIE, "value": sign_in_cookie(account, 1, 1), "path": "/"}
            driver.execute_cdp_cmd("Network.setCookie", cookie)
            for url in urls:
                driver.get(url)
                driver.execute_async_script(LOAD_FOOTER)
                if not driver.page_source:
                    raise RuntimeError(f"{url} was empty")


def measure(transport: str, folder: Path) -> float:
    browser = transport == "browser"
    request = AuditRequest(
        service="amazon", accounts="4" if browser else "30", rounds=1, browser=browser, matching=False
    )
    plugin, sandbox = service_of_new_study(request)
    assert sandbox
    if browser:
        listing = folder / "inputs.txt"
        listing.write_text("\n".join(item.id for item in sandbox.inputs[2:5]))
        request = AuditRequest(**{**vars(request), "inputs": listing})
    ours, theirs = [], []
    with (
        writing(folder / "study", plan_study(request, plugin, sandbox).begin) as study,
        started_workers(study, plugin, sandbox, RunSettings(workers=1), Silence()) as (dispatcher, running),
    ):
        run_steps(dispatcher, plugin, running)
        for _ in range(REPEATS + 1):
            current = study.add_round("audit", contexts=10)
            start = time.perf_counter()
            visit_accounts(dispatcher, current, study.accounts())
            ours.append(time.perf_counter() - start)
            visits: dict[str, list[str]] = {}
            sql = "SELECT account, url FROM pages JOIN visits ON visit = visits.id WHERE round = ?"
            for account, url in study.rows(sql, current.number):
                visits.setdefault(account, []).append(url)
            start = time.perf_counter()
            (bare_selenium if browser else bare_httpx)(visits, plugin, folder)
            theirs.append(time.perf_counter() - start)
    ours, theirs = ours[1:], theirs[1:]  # the first pass makes the bare loop's profiles
    ratio = median(a / b for a, b in zip(ours, theirs, strict=True))
    print(
        f"{transport}: {sum(map(len, visits.values()))} pages, xray {median(ours):.2f} s, "
        f"bare {median(theirs):.2f} s, ratio {ratio:.2f} (at most {TARGETS[transport]})"
    )
    return ratio


def main() -> None:
    missed = False
    for transport in sys.argv[1:] or TARGETS:
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            missed |= measure(transport, Path(folder)) > TARGETS[transport]
    sys.exit(missed)


if __name__ == "__main__":
    main()
