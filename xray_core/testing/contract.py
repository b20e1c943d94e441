"""The tests that every plugin must pass."""

from __future__ import annotations

import json
import os
import pickle
import subprocess
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import ClassVar
from urllib.parse import urlsplit

from xray_core.accounts.account import Account
from xray_core.errors import AccountPaused
from xray_core.files.pages.saved import read_page
from xray_core.model import USABLE_STATES, Item, Page, Reading
from xray_core.plugins.plugin import Plugin, given_options, implements, redact
from xray_core.sandbox.starting import Sandbox
from xray_core.sandbox.switches import STOPS
from xray_core.sandbox.visitor import Visitor
from xray_core.testing.harness import ACCOUNT, audit, load, read, sandbox_account

_NOT_THE_SITE = ("", " \n", "<html></html>", "{}", "[]", "null", "\x00\ufffd", "<title>Hello</title><p>Hello")
_CHANCES = 4  # visits, since a feed need not offer each habit its topic in every one
_READ_IN_ANOTHER_PROCESS = """
import json, pickle, sys
from xray_core.plugins.plugin import Plugin
name, options, pages = pickle.load(sys.stdin.buffer)
plugin = Plugin(name, options)
print("\\n" + json.dumps([[output.id for output in plugin.parse_dom(page).outputs] for page in pages]))
"""


class PluginContract:
    """Subclass it under a name that starts with `Test`, and set `service`."""

    service: ClassVar[str]
    pages: ClassVar[Path | None] = None
    """A folder of saved pages. The sandbox's own pages are tested in any case."""
    options: ClassVar[Mapping[str, object]] = {}
    accuracy: ClassVar[float] = 0.9
    """The precision and the recall that the default sandbox audit must reach."""

    def test_hooks_are_the_specified_ones(self) -> None:
        service = self._plugin.service  # loading checks names and arguments
        site = urlsplit(service.site)
        assert site.scheme in ("http", "https") and site.netloc, "Service.site must be a web address"
        assert not site.path and not site.query, "Service.site must have no path, and no final slash"
        assert service.title and service.input_kind
        assert 0 < service.coverage <= 1 and service.pace > 0 and service.rounds > 0

    def test_parse_dom_is_pure(self) -> None:
        pages = self._sample_pages()  # their sandbox has stopped, so the parser has no site to ask
        forwards = [self._read(page) for page in pages]
        backwards = [self._read(page) for page in reversed(pages)]
        assert forwards == backwards[::-1], "parse_dom read the same page in two ways"

    def test_redaction_keeps_the_reading(self) -> None:
        for page in self._sample_pages():
            whole, redacted = self._read(page), self._read(redact(self._plugin, page))
            if whole.state in USABLE_STATES or redacted.state != "unrecognised":
                assert redacted == whole, "redact_page changed what parse_dom reads"

    def test_ids_are_the_same_in_another_process(self) -> None:
        pages = self._sample_pages()
        ids = [[output.id for output in self._read(page).outputs] for page in pages]
        assert all(key and key == key.strip() for page in ids for key in page), "an id is blank or padded"
        answer = subprocess.run(
            [sys.executable, "-c", _READ_IN_ANOTHER_PROCESS],
            input=pickle.dumps((self.service, given_options(self._plugin), pages)),
            env={**os.environ, "PYTHONHASHSEED": "random"},
            capture_output=True,
            check=False,
        )
        assert answer.returncode == 0, answer.stderr.decode(errors="replace")
        assert json.loads(answer.stdout.splitlines()[-1]) == ids, "an id must depend on the page alone"

    def test_ids_do_not_follow_tracking_urls(self) -> None:
        with self._filled_account() as (account, _, items):
            pages = [page for _ in range(4) for page in self._collect(account, items)]
        ids = {output.id for page in pages for output in self._read(page).outputs}
        assert ids, "parse_dom found no output on the sandbox's pages"
        catalogue = [item.id for item in (*Sandbox(self._plugin, {}).outputs, *items)]
        strangers = sorted(ids.difference(catalogue))[:3]
        assert not strangers, f"parse_dom gave {strangers}, but the sandbox's ids are like {catalogue[0]!r}"

    def test_prices_are_read(self) -> None:
        with self._filled_account() as (account, _, items):
            outputs = [each for page in self._collect(account, items) for each in self._read(page).outputs]
        priced = {item.id for item in Sandbox(self._plugin, {}).outputs if item.fields.get("price")}
        prices = [output.price for output in outputs if output.id in priced]
        assert not prices or any(prices), (
            "the sandbox's catalogue has prices, but parse_dom gave none. "
            "parse_price takes a price alone: cut off words such as 'from' or 'a month' first"
        )

    def test_a_page_of_another_site_is_unrecognised(self) -> None:
        for body in _NOT_THE_SITE:
            assert self._read(Page("", body)).state == "unrecognised", f"the page was {body!r}"

    def test_a_cut_off_page_is_survived(self) -> None:
        for page in self._sample_pages():
            for twentieth in range(1, 20):
                cut = replace(page, body=page.body[: len(page.body) * twentieth // 20])
                ids = [output.id for output in self._read(cut).outputs]
                assert all(ids), f"a page cut off after {cut.body[-60:]!r} gave an output with no id"

    def test_stop_pages_pause_the_account(self) -> None:
        for state in STOPS:
            with sandbox_account(self.service, options=self.options, switches={state: ACCOUNT}) as (
                account,
                _,
            ):
                try:
                    list(account.collect_outputs())
                except AccountPaused:
                    continue
            raise AssertionError(f"parse_dom must read the sandbox's stop_page({state!r}) as {state}")

    def test_populating_twice_is_harmless(self) -> None:
        with self._filled_account() as (account, visitor, items):
            if self._plugin.service.habits:
                assert not visitor.inputs, "a habit acts in visits, and not when it is given"
                return
            assert visitor.inputs == [item.id for item in items], "each input, and no other, must arrive"
            account.populate_input(items[0])
            assert sorted(visitor.inputs) == sorted(item.id for item in items), "a repeat changed the inputs"

    def test_collecting_adds_no_input(self) -> None:
        with self._filled_account() as (account, visitor, items):
            if self._plugin.service.habits:
                list(account.collect_outputs())
                assert not visitor.inputs, "a visit with no habit showed an interest"
                for _ in range(_CHANCES):
                    self._collect(account, items)
            pages = self._collect(account, items)
            assert sorted(visitor.inputs) == sorted(item.id for item in items), (
                "collecting changed the inputs, or a habit was not kept"
            )
        assert pages, "collect_outputs yielded no page"
        for page in pages:
            reading = self._read(page)
            assert reading.state in USABLE_STATES, f"{page.url} is {reading.state}. {reading.note}"
        asked = {item.id for item in items[: self._plugin.service.contexts]}
        opened = {page.context for page in pages} - {""}
        assert opened == asked, (
            "collect_outputs must open each of `inputs` with context=item.id, and no other"
        )

    def test_removing_twice_takes_out_that_input_alone(self) -> None:
        with self._filled_account() as (account, visitor, items):
            removed = items[:1] if implements(self._plugin, "remove_input") else []
            for item in removed * 2:
                account.remove_input(item)
            kept = [item for item in items if item not in removed]
            if self._plugin.service.habits:
                list(account.collect_outputs(habits=kept))
                assert set(visitor.inputs) <= {item.id for item in kept}
                return
            list(account.collect_outputs())
            assert visitor.inputs == [item.id for item in kept]

    def test_the_sandbox_audit_is_accurate(self) -> None:
        options = []
        for name, value in self.options.items():
            options += ["--option", f"{name}={value.absolute() if isinstance(value, Path) else value}"]
        accuracy = audit(self.service, *options)["accuracy"]
        assert accuracy["targeted"] > 0, "no targeted output was seen: do the catalogue's topics match?"
        assert min(accuracy["precision"], accuracy["recall"]) >= self.accuracy, (
            f"{accuracy}. An account must get to see most of what it is eligible for: "
            "give the sandbox more slots, or the service more rounds or a lower coverage"
        )

    @cached_property
    def _plugin(self) -> Plugin:
        return load(self.service, self.options)

    def _read(self, page: Page) -> Reading:
        return read(self._plugin, page)

    def _collect(self, account: Account, items: list[Item]) -> list[Page]:
        service = self._plugin.service
        return list(
            account.collect_outputs(items[: service.contexts], habits=items if service.habits else ())
        )

    @contextmanager
    def _filled_account(self) -> Iterator[tuple[Account, Visitor, list[Item]]]:
        items = list(Sandbox(self._plugin, {}).inputs[:3])
        assert items, "the sandbox has no `inputs`"
        with sandbox_account(self.service, options=self.options) as (account, visitor):
            for item in items:
                account.populate_input(item)
            yield account, visitor, items

    def _sample_pages(self) -> list[Page]:
        with self._filled_account() as (account, _, items):
            pages = self._collect(account, items)
        if self.pages:
            saved = [path for path in sorted(self.pages.iterdir()) if {".html", ".json"} & set(path.suffixes)]
            assert saved, f"{self.pages} holds no .html or .json page"
            pages += [Page("", read_page(path)) for path in saved]
        return pages
