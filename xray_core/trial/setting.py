"""Settle what a trial tries: which service, as whom, and with which input."""

from __future__ import annotations

import secrets
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from xray_core.accounts.access import Access
from xray_core.audit.lists import first_input, numbered, read_accounts
from xray_core.audit.plan import SANDBOX_SEED, example_inputs
from xray_core.audit.request import AuditRequest, as_text
from xray_core.audit.resume import service_of_new_study, service_of_study
from xray_core.errors import XRayError
from xray_core.files.private_folders import private_folder
from xray_core.model import Item
from xray_core.plugins.plugin import Plugin, from_command_line, given_options, implements, sides
from xray_core.sandbox.starting import Sandbox
from xray_core.study.opening import is_study, require_room, writing
from xray_core.study.records import AccountRecord
from xray_core.study.store import Study


@dataclass(frozen=True)
class Setting:
    plugin: Plugin
    access: Access
    account: AccountRecord
    item: Item | None
    without_input: str  # why there is no item
    lasting: bool  # the account outlives the trial
    home: Path | None  # the study, begun or not, that holds its profile
    study: Study | None


@contextmanager
def set_up(request: AuditRequest, home: Path | None, name: str | None) -> Iterator[Setting]:
    """`home` has the profile of the account `name`. Without it, the profile is thrown away."""
    with ExitStack() as stack:
        study = stack.enter_context(writing(home)) if home and is_study(home) else None
        if home and not study:
            require_room(home)
        plugin, sandbox = _service(request, study)
        account = _account(request, study, home, name)
        browser = _uses_browser(request, plugin, study)
        in_study = bool(study and account.name in [each.name for each in study.everyone()])
        item, without_input = _input(request, plugin, sandbox, account.name if in_study else "")
        scratch = Path(stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True)))
        running = None
        if sandbox:
            world = (study.folder, study.config.seed) if study and in_study else (scratch, SANDBOX_SEED)
            running = stack.enter_context(sandbox.running(*world))
            account = replace(account, fields={**account.fields, **running.account_fields(account.name)})
        access = Access(
            study_id=study.config.id if study and in_study else secrets.token_hex(8),
            folder=private_folder(home).resolve() if home else scratch,
            service=plugin.name,
            options=given_options(plugin),
            stand_ins=running.stand_ins if running else {},
            browser=browser,
            visible=request.visible,
            pace=request.pace,
            timeout=request.timeout,
        )
        # An input that counts against a quota goes to a real mailbox or the like, whatever the profile.
        # So does one that an API remembers, where a key says who calls.
        beyond_profile = implements(plugin, "input_allowance") or (
            plugin.service.is_api and plugin.service.remembers
        )
        lasting = bool(home or name or request.accounts) or (request.live and beyond_profile)
        yield Setting(plugin, access, account, item, without_input, lasting, home, study)


def _service(request: AuditRequest, study: Study | None) -> tuple[Plugin, Sandbox | None]:
    if not study:
        return service_of_new_study(request)
    # A trial may differ from its study in all but the service and the site, since it changes nothing there.
    name, options = request.service_and_options
    _, sandbox = service_of_study(study, AuditRequest(name, live=request.live, sandbox=request.sandbox))
    plugin = from_command_line(study.config.service, options, study.config.options)
    return plugin, sandbox and Sandbox(plugin, {**study.config.switches, **as_text(request.sandbox)})


def _account(
    request: AuditRequest, study: Study | None, home: Path | None, name: str | None
) -> AccountRecord:
    listed = read_accounts(request.accounts) if request.accounts else []
    known = [*listed, *(study.everyone() if study else [])]
    if not name:
        if home and not known:
            raise XRayError(f"Say which account of {home} to use, with --account NAME.")
        return (known or numbered(1))[0]
    account = next((each for each in known if each.name == name), None)
    if account is None and known:
        names = ", ".join(each.name for each in known[:20])
        raise XRayError(f"There is no account {name!r} in {request.accounts or home}. Choose from: {names}.")
    if account and account.worker and request.live and study:
        raise XRayError(f"The profile of {name} is on the worker {account.worker}. Try it on that machine.")
    return account or AccountRecord(name)


def _uses_browser(request: AuditRequest, plugin: Plugin, study: Study | None) -> bool:
    usual = study.config.browser if study else request.live and not plugin.service.is_api
    browser = usual if request.browser is None else request.browser
    for side in sides(plugin).values() if request.live and not browser else ():
        if side.service.needs_browser:
            raise XRayError(f"{side.service.title} can only be tried in a browser. Leave out --no-browser.")
    return browser


def _input(
    request: AuditRequest, plugin: Plugin, sandbox: Sandbox | None, member: str
) -> tuple[Item | None, str]:
    if member and request.inputs:
        raise XRayError(
            f"The account {member} is part of the study, and one more input in it would spoil the audit. "
            "Leave out --inputs to only collect, or name a spare account with --accounts FILE."
        )
    if member:
        return None, f"The account {member} is part of the study, so it is given none."
    examples = example_inputs(plugin, sandbox) if sandbox else ()
    inputs = [first_input(request.inputs, plugin)] if request.inputs else examples
    return (inputs[0], "") if inputs else (None, "None was given. To try one, add --inputs FILE.")
