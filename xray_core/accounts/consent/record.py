"""One account's standing with each site. Consent is given site by site, and outlasts a job."""

from __future__ import annotations

import json
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlsplit

from xray_core.accounts.consent.standing import mark_of, may_ask
from xray_core.files.writing import write_text
from xray_core.model import Page
from xray_core.study.consent import ANSWERED, KIND, Standing
from xray_core.study.records import Action

_FILE = "consent.json"
_NO_BANNER = (Standing.UNSEEN, Standing.ABSENT, Standing.NOT_ASKED)


class ConsentRecord:
    def __init__(self, account: str, profile: Callable[[], Path], actions: list[Action]) -> None:
        self._account, self._profile, self._actions = account, profile, actions
        self._now: dict[tuple[str, str], Standing] = {}  # by part and site, on its latest page

    def has_met(self, page: Page) -> bool:
        return _site(page) in self._remembered()

    def standing(self, page: Page) -> Standing | None:
        return self._now.get((page.part, _site(page)))

    def mark(self, page: Page) -> str:
        standing = self.standing(page)
        if standing is None or (standing in (Standing.NOT_ASKED, Standing.ABSENT) and not may_ask(page)):
            return ""
        return mark_of(standing)

    def keep(self, page: Page, standing: Standing) -> None:
        site, remembered = _site(page), self._remembered()
        if standing in _NO_BANNER and remembered.get(site) in ANSWERED:
            standing = Standing(remembered[site])
        self._now[page.part, site] = standing
        self._log(site, standing)
        if standing is not Standing.NOT_ASKED and remembered.get(site) not in (standing, *ANSWERED):
            write_text(self._profile() / _FILE, json.dumps({**remembered, site: standing}))

    def _log(self, site: str, standing: Standing) -> None:
        """A later look at the same page takes the place of an earlier one."""
        for place in reversed(range(len(self._actions))):
            action = self._actions[place]
            if action.kind == "open":
                break
            if (action.kind, action.target) == (KIND, site) and action.detail not in ANSWERED:
                del self._actions[place]
        logged = any(
            (each.kind, each.target, each.detail) == (KIND, site, standing) for each in self._actions
        )
        if standing is not Standing.NOT_ASKED and not logged:
            self._actions.append(Action(self._account, KIND, site, "ok", standing.value, time.time()))

    def _remembered(self) -> dict[str, str]:
        with suppress(FileNotFoundError, ValueError):
            return dict(json.loads((self._profile() / _FILE).read_bytes()))
        return {}


def _site(page: Page) -> str:
    return urlsplit(page.url).hostname or ""
