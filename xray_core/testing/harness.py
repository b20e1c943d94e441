"""Run a plugin as the core does: one page, one account or a whole audit at a time."""

from __future__ import annotations

import json
import subprocess
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from xray_core.accounts.access import Access
from xray_core.accounts.account import Account
from xray_core.accounts.own_levels import set_own_levels
from xray_core.accounts.pace import LocalPace
from xray_core.accounts.resources import Resources
from xray_core.accounts.session import Session
from xray_core.model import Page, Reading
from xray_core.plugins.plugin import Plugin, call_parser, from_command_line, given_options, sides
from xray_core.plugins.robot_checks import unless_robot_check
from xray_core.sandbox.starting import Sandbox
from xray_core.sandbox.visitor import Visitor
from xray_core.testing.processes import start

Options = Mapping[str, object] | None

ACCOUNT = "a01"


def xray(*arguments: object) -> subprocess.CompletedProcess[str]:
    """Run the `xray` command, in a temporary working folder."""
    streams = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with (
        tempfile.TemporaryDirectory() as folder,
        start(arguments, cwd=folder, encoding="utf-8", **streams) as process,
    ):
        try:
            output, errors = process.communicate()
        except BaseException:
            process.kill()
            raise
    return subprocess.CompletedProcess(process.args, process.returncode, output, errors)


def audit(service: str, *arguments: object) -> dict[str, Any]:
    """What `xray run --service SERVICE --json` prints. Paths among the arguments must be absolute."""
    done = xray("run", "--service", service, "--json", *arguments)
    if done.returncode:
        raise AssertionError(f"xray run ended with status {done.returncode}:\n{done.stderr}")
    document: dict[str, Any] = json.loads(done.stdout)
    return document


def parse(service: str, body: str, url: str = "", options: Options = None) -> Reading:
    """What `xray parse` makes of a page. Unlike there, a crash in the parser is raised."""
    return read(load(service, options), Page(url, body))


@contextmanager
def sandbox_account(
    service: str,
    *,
    browser: bool = False,
    options: Options = None,
    switches: Mapping[str, str] | None = None,
    levels: Mapping[str, str] | None = None,
) -> Iterator[tuple[Account, Visitor]]:
    """An empty account on the service's sandbox, and the sandbox's own view of what it holds."""
    plugin = load(service, options)
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder,
        Sandbox(plugin, switches or {}).running(Path(folder), seed=1) as running,
    ):
        access = Access(
            study_id="test",
            folder=Path(folder),
            service=service,
            options=given_options(plugin),
            stand_ins=running.stand_ins,
            browser=browser,
        )
        with _account(access, running.account_fields(ACCOUNT), levels) as account:
            yield account, Visitor(running.target.informant, ACCOUNT)


@contextmanager
def live_account(
    service: str,
    folder: Path,
    *,
    browser: bool = False,
    options: Options = None,
    fields: Mapping[str, str] | None = None,
    levels: Mapping[str, str] | None = None,
) -> Iterator[Account]:
    """An unpaced account with no sandbox, for a test whose options lead to loopback servers of its own."""
    given = given_options(load(service, options))
    access = Access(
        study_id=str(folder), folder=folder, service=service, options=given, browser=browser, pace=0
    )
    with _account(access, fields or {}, levels) as account:
        yield account


def load(service: str, options: Options) -> Plugin:
    return from_command_line(service, {name: str(value) for name, value in (options or {}).items()})


def read(plugin: Plugin, page: Page) -> Reading:
    reading = call_parser(sides(plugin).get(page.part, plugin), page)
    if not isinstance(reading, Reading):
        raise AssertionError(f"parse_dom must return a Reading for every page, not {reading!r}")
    return unless_robot_check(page, reading)


@contextmanager
def _account(
    access: Access, fields: Mapping[str, str], levels: Mapping[str, str] | None
) -> Iterator[Account]:
    with (
        closing(Resources(access, LocalPace())) as resources,
        closing(Session(resources, ACCOUNT, fields, 1, levels)) as session,
    ):
        set_own_levels(session)
        yield Account(session)
