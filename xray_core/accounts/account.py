"""The handle on one shadow account that hooks are given."""

from __future__ import annotations

import json
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from hashlib import sha256
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar, get_args
from urllib.parse import urljoin, urlsplit

from xray_core.accounts.access import is_loopback
from xray_core.accounts.answering import Answering
from xray_core.accounts.consent.question import Ads, Choice
from xray_core.accounts.following import follow
from xray_core.accounts.profiles import fields_for, profile_folder
from xray_core.accounts.session import Session
from xray_core.accounts.transport import Reply, Transport
from xray_core.errors import XRayError
from xray_core.files.private_folders import private_folder
from xray_core.model import Deed, Item, Page, Reading
from xray_core.plugins.on_screen import Screen, shares_of_pages, with_screen
from xray_core.plugins.plugin import call_hook, implements, options_of, sides
from xray_core.steps import Steps, steps_for

if TYPE_CHECKING:
    from selenium.webdriver.chrome.webdriver import WebDriver

    from xray_core.accounts.browser.frames import Copy
    from xray_core.accounts.browser.transport import BrowserTransport

Shared = TypeVar("Shared")
_WHOLE = slice(None)
_GLANCE = 0.02  # seconds between two looks for a reply


class Account:
    """Opens pages, keeps cookies, paces and retries, over a browser or plain HTTP.

    At a robot check, a sign-in page or a consent wall, its methods raise `AccountPaused`.
    """

    name: str
    fields: Mapping[str, str]
    """The account's other columns in the accounts file."""
    options: Mapping[str, Any]
    site: str
    """The address of the real site or of its sandbox. Relative URLs start here."""

    def __init__(self, session: Session, role: str = "") -> None:
        self._session, self._role = session, role
        resources = session.resources
        self._plugin = sides(resources.plugin)[role] if role else resources.plugin
        self._stand_in = resources.access.stand_ins.get(role)
        self.name = session.name
        self.fields = fields_for(role, session.fields)
        self.options = {
            **options_of(self._plugin),
            **(self._stand_in.options if self._stand_in else {}),
        }
        self.site = self._stand_in.site if self._stand_in else self._plugin.service.site

    def open(
        self,
        url: str,
        *,
        context: str = "",
        scroll: bool = False,
        wait_for: str = "",
        deep: bool = False,
        replies: Sequence[str] = (),
    ) -> Page:
        """Load a page. `context` is the id of the input that it shows.

        A browser can first `scroll` to the bottom, and wait some seconds for the selector `wait_for`
        to match. With `deep`, its page includes frames and open shadow roots, in place.
        A page that stays broken, such as a 404, is returned, and reads as `unavailable`.
        What the page fetches from the addresses in `replies` is kept for the method of that name.
        """
        url = self._absolute(url)
        patterns = [replies] if isinstance(replies, str) else replies

        def load(transport: Transport) -> Reply:
            if patterns:
                return self._browser().load(
                    url, scroll=scroll, wait_for=wait_for, deep=deep, replies=patterns
                )
            return transport.load(url, scroll=scroll, wait_for=wait_for, deep=deep)

        return self._session.exchange(self._role, self._plugin, "open", url, load, context=context)

    def replies(self, wait: float = 0) -> list[Page]:
        """What the open page has fetched since the last call, from the addresses that `open` was given.

        If there is nothing yet, it waits up to `wait` seconds.
        """
        browser, end = self._browser(), time.monotonic() + wait
        while not (came := browser.replies()) and time.monotonic() < end:
            self.sleep(_GLANCE)
        pages = [Page(each.url, each.body, status=each.status, part=self._role) for each in came]
        for page in pages:
            self._session.fetched.add(page.url)
            outcome = "unavailable" if page.status >= 400 else "ok" if page.body.strip() else "empty"
            self._session.log("reply", page.url.partition("?")[0], outcome)  # the query may hold tokens
            self._session.heed_stop_signs(page)
        return pages

    def on_screen(self, pages: Sequence[Page], shown: Sequence[str]) -> list[Page]:
        """A feed's pages, ready to be yielded. Of their outputs, only the ids in `shown` will count.

        Give all the pages of the visit at once, and the ids in the order in which they came on screen.
        """
        fetched = [{output.id for output in self.read(page).outputs} for page in pages]
        return [
            with_screen(page, Screen(share, self._session.study_habits))
            for page, share in zip(pages, shares_of_pages(fetched, shown), strict=True)
        ]

    def log(
        self,
        deed: Deed,
        target: str,
        *,
        seconds: float | None = None,
        habits: Sequence[Item] = (),
        worked: bool = True,
    ) -> None:
        """Record what the account did with an item or with words, for how long, and for which habits."""
        if deed not in get_args(Deed):
            raise ValueError(f"{deed!r} is not one of the deeds {', '.join(get_args(Deed))}")
        detail: dict[str, object] = {"round": self._session.round}
        if seconds is not None:
            detail["seconds"] = round(seconds, 1)
        if habits:
            detail["habits"] = [habit.id for habit in habits]
        self._session.log(
            deed, target, "ok" if worked else "not_done", json.dumps(detail, ensure_ascii=False)
        )

    def submit(
        self, page: Page, selector: str, values: Mapping[str, str] | None = None, *, wait_for: str = ""
    ) -> Page:
        """Fill in a form on the page that was opened last, and send it. `selector` is the form or its button.

        After a fault the form is not sent again: the whole hook is repeated.
        """
        return self._session.exchange(
            self._role,
            self._plugin,
            "submit",
            page.url,
            lambda transport: transport.submit(page, selector, values or {}, wait_for),
        )

    def click(self, selector: str, *, wait_for: str = "", deep: bool = False) -> Page | None:
        """Click the first visible match in the browser's page, its frames and its open shadow roots.

        Gives the page afterwards, or None if nothing matches. After a fault the whole hook is repeated.
        """
        browser = self._browser()
        if not (url := browser.page_showing(selector)):
            return None
        return self._session.exchange(
            self._role, self._plugin, "click", url, lambda _: browser.click(selector, wait_for, deep)
        )

    def answer_consent(
        self,
        page: Page,
        answer: str = "",
        *,
        patience: float = 0,
        button: str = "",
        label: str = "",
        ads: Ads | None = None,
    ) -> Page | None:
        """Answer the consent banner of the open `page`, and record for the result how the site stands.

        `answer` is `all`, `necessary`, a selector for the button, or empty only to look. Gives the page
        afterwards, or None if nothing was pressed. A site's first page waits `patience` seconds for a banner.
        `button` and `label` are the selector and the words of a button that is known to give the answer.
        Nothing is pressed within the elements that `ads(dom)` gives.
        """
        answering = Answering(self._session, self._role, self._plugin, Choice(answer, button, label, ads))
        return answering.answer(replace(page, part=self._role), patience)

    def follow(self, steps: Steps, value: str, page: Page | None = None) -> Page:
        """Take the steps with `value` in their gaps, starting on the open `page`, and give the last page.

        A step that finds nothing raises `InputFailed`. After a fault the whole hook is repeated.
        """
        browser = self._browser() if self._session.resources.access.browser else None
        return follow(self, browser, steps_for(steps, value), page or Page("", ""))

    def request(
        self,
        method: str,
        url: str,
        *,
        body: str | None = None,
        headers: Mapping[str, str] | None = None,
        check: Callable[[Page], None] | None = None,
    ) -> Page:
        """Call the site as the open page's own script would. The answer is not parsed for stop signs.

        With no page open, the call comes from a blank page at the called site, which is not asked for it.
        After a fault the whole hook is repeated. For a call that is harmless to repeat, give `check`: it sees
        each answer first, and may raise. If that or the status says to try again, only the call is repeated.
        """
        url = self._absolute(url)
        return self._session.exchange(
            self._role,
            self._plugin,
            "request",
            url,
            lambda transport: transport.request(method, url, body, headers or {}),
            check=check,
        )

    def read(self, page: Page) -> Reading:
        """What `parse_dom` makes of a page, without parsing the latest one again."""
        return self._session.read(page)

    @property
    def browser(self) -> WebDriver | None:
        """The Selenium driver, for what only a browser can do. None over plain HTTP."""
        return self._browser().driver if self._session.resources.access.browser else None

    def snapshot(
        self, *, context: str = "", scroll: bool = False, wait_for: str = "", deep: bool = False
    ) -> Page:
        """The page that `browser` shows now."""
        browser = self._browser()
        reply = self._session.through_proxy(
            lambda: browser.snapshot(scroll=scroll, wait_for=wait_for, deep=deep)
        )
        page = Page(reply.url, reply.body, status=reply.status, context=context, part=self._role)
        self._session.heed_stop_signs(page)
        return page

    def dwell(self, empty: Callable[[Page], Iterable[str]], seconds: float, *, context: str = "") -> Page:
        """Scroll to each place of the browser's page that is still empty, and give the deep page afterwards.

        `empty` is given the page again and again, and names those places by their `anchor`. Each is kept on
        the screen until it is filled, for `seconds` at most.
        """

        def places(copy: Copy) -> Iterable[str]:
            self.sleep(0)
            return empty(Page(copy.url, copy.html, context=context, part=self._role))

        self._browser().dwell(places, seconds)
        return self.snapshot(context=context, deep=True)

    def sleep(self, seconds: float) -> None:
        """Wait, in a way that Ctrl-C can end."""
        self._session.resources.sleep(seconds)

    def secret(self, name: str) -> str:
        """A secret from `XRAY_<SERVICE>_<NAME>` in the environment, or from the keyring."""
        if self._stand_in:
            return self._stand_in.secret
        return self._session.resources.secret(self._plugin.name, name)

    def spend(self, amount: int) -> int:
        """Count what a paid service charges, such as tokens. Gives the total of the study, over all its runs.

        To keep to a budget, spend the most that a call can cost before it, and correct that afterwards.
        """
        self._session.spent += amount
        return self._session.resources.spend(amount)

    def key(self, item: Item) -> str:
        """A name for this input in this account: the same on every retry, and new in every study."""
        study = self._session.resources.access.study_id
        return sha256(repr((study, self.name, item.id)).encode()).hexdigest()[:32]

    @property
    def left_out(self) -> frozenset[str]:
        """Where pages stand alone, the ids of the subjects whose pages failed before the audit. Skip them."""
        return self._session.left_out

    @property
    def folder(self) -> Path:
        """A private folder, for what the plugin must remember about this account after a crash."""
        profile = profile_folder(self._session.resources.access.folder, self.name)
        return private_folder(profile / f"plugin-{self._role or self._plugin.name}")

    def shared(self, key: str, create: Callable[[], AbstractContextManager[Shared]]) -> Shared:
        """One resource for all accounts on this machine, closed when the run ends. Threads share it."""
        return self._session.resources.shared(f"{self._role}/{key}", create)

    def part(self, role: str) -> Account:
        """The same person on one of the services that this one is composed of."""
        return Account(self._session, role)

    def populate_input(self, item: Item) -> None:
        """Run the hook of this account's service. It and the next three serve to compose services."""
        if self._plugin.service.habits and not self._session.resources.plugin.service.habits:
            whole = self._session.resources.plugin.name
            raise XRayError(
                f"The inputs of {self._plugin.name} are habits, which {whole} cannot keep up. "
                "Let another service take the inputs."
            )
        call_hook(self._plugin, "populate_input", account=self, item=item)

    def collect_outputs(
        self, inputs: Sequence[Item] = (), *, portion: slice = _WHOLE, habits: Sequence[Item] = ()
    ) -> Iterable[Page]:
        """Run the hook of this account's service."""
        given = {"inputs": inputs, "portion": portion, "habits": habits}
        return call_hook(self._plugin, "collect_outputs", account=self, **given) or ()

    def remove_input(self, item: Item) -> None:
        """Run the hook of this account's service."""
        if not implements(self._plugin, "remove_input"):
            raise XRayError(f"The {self._plugin.name} plugin cannot remove inputs: it needs remove_input.")
        call_hook(self._plugin, "remove_input", account=self, item=item)

    def input_allowance(self, recent: int) -> int | None:
        """Run the hook of this account's service."""
        allowance: int | None = call_hook(self._plugin, "input_allowance", account=self, recent=recent)
        return allowance

    def _browser(self) -> BrowserTransport:
        if not self._session.resources.access.browser:
            raise XRayError(f"The {self._plugin.name} plugin needs a browser here. Add --browser.")
        return self._session.browser(self._role)

    def _absolute(self, url: str) -> str:
        url = urljoin(self.site + "/", url)
        parts = urlsplit(url)
        if parts.scheme not in ("http", "https"):
            raise XRayError(f"{url!r} is not a web address. Use one that starts with https://.")
        if not self._session.resources.access.live and not is_loopback(parts.hostname):
            raise XRayError(f"{url} is a real site, and this is a sandbox audit. Only --live may contact it.")
        return url
