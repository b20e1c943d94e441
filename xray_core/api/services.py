"""A service, its inputs and its sandbox, for a program that collects in a way of its own."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from os import PathLike
from pathlib import Path
from urllib.parse import quote, urlsplit

from xray_core.accounts.access import Access
from xray_core.accounts.account import Account
from xray_core.accounts.pace import LocalPace
from xray_core.accounts.resources import Resources
from xray_core.accounts.session import Session
from xray_core.audit.lists import read_inputs
from xray_core.audit.plan import SANDBOX_SEED, example_inputs
from xray_core.model import Item
from xray_core.plugins.plugin import Plugin, from_command_line, given_options, sides
from xray_core.sandbox.starting import RunningSandbox, Sandbox


def load_service(name: str, options: Mapping[str, str] | None = None) -> Plugin:
    """An installed service, with options as they are typed after `--option`."""
    return from_command_line(name, options or {})


def load_inputs(path: str | PathLike[str], plugin: Plugin) -> list[Item]:
    """The distinct inputs in a file, as `--inputs` reads them."""
    return read_inputs(path, plugin)


class SandboxRun:
    """A service's sandbox, while it runs."""

    plugin: Plugin
    """The service, with the options that the sandbox brings along."""
    inputs: Sequence[Item]
    """Those of its example audit."""

    def __init__(
        self, given: Plugin, sandbox: Sandbox, running: RunningSandbox, resources: Resources
    ) -> None:
        self._running, self._resources = running, resources
        brought = {
            f"{role}.{key}" if role else key: value
            for role, stand_in in running.stand_ins.items()
            for key, value in stand_in.options.items()
        }
        declared = {option.name for option in given.service.options}  # the others are for its accounts alone
        public = {key: value for key, value in brought.items() if "." in key or key in declared}
        self.plugin = Plugin(given.name, {**given_options(given), **public})
        self.inputs = example_inputs(given, sandbox)

    def address(self, link: str) -> str:
        """Where the sandbox serves what stands at this address of the real site."""
        url, parts = urlsplit(link), sides(self.plugin)
        stand_ins = {role: getattr(part.directions(), "in_sandbox", "") for role, part in parts.items()}
        at_home = [role for role, part in parts.items() if urlsplit(part.service.site).netloc == url.netloc]
        role = [*at_home, *filter(stand_ins.get, parts), *parts][0]
        path = stand_ins[role].replace("{link}", quote(link, safe=""))
        return self._running.stand_ins[role].site + (path or url._replace(scheme="", netloc="").geturl())

    @contextmanager
    def account(self, name: str, round_number: int) -> Iterator[Account]:
        """An account over plain HTTP, for one round. It keeps its inputs from round to round."""
        self._running.begin_round(round_number)
        fields = self._running.account_fields(name)
        with closing(Session(self._resources, name, fields, round_number, None)) as session:
            yield Account(session)


@contextmanager
def run_sandbox(plugin: Plugin, folder: str | PathLike[str]) -> Iterator[SandboxRun]:
    """Start a service's sandbox on loopback. It keeps what it knows of its visitors in `folder`."""
    sandbox, place = Sandbox(plugin, {}), Path(folder)
    with sandbox.running(place, SANDBOX_SEED) as running:
        access = Access(
            study_id=str(place),
            folder=place,
            service=plugin.name,
            options=given_options(plugin),
            stand_ins=running.stand_ins,
        )
        with closing(Resources(access, LocalPace())) as resources:
            yield SandboxRun(plugin, sandbox, running, resources)
