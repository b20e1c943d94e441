"""Step 1: turn what the person asks for into a new study."""

from __future__ import annotations

import secrets
from collections.abc import Sequence
from dataclasses import dataclass, replace

from xray_core.audit.lists import fresh_seed, is_count, numbered, read_accounts, read_inputs
from xray_core.audit.request import AuditRequest, GivenAccounts
from xray_core.engine.planning.placement import place
from xray_core.engine.planning.sizes import accounts_needed
from xray_core.errors import XRayError
from xray_core.model import Item
from xray_core.plugins.plugin import Plugin, given_options, sides
from xray_core.sandbox.starting import Sandbox
from xray_core.study.records import AccountRecord, Config
from xray_core.study.store import Study

SANDBOX_SEED = 1
FEWEST_TO_MATCH = 4


@dataclass(frozen=True)
class NewStudy:
    config: Config
    inputs: Sequence[Item]
    members: Sequence[AccountRecord]

    def begin(self, study: Study) -> None:
        study.configure(self.config)
        study.add_inputs(self.inputs)
        study.add_accounts(self.members)
        study.set("asked", {"inputs": len(self.inputs), "accounts": sum(not m.scout for m in self.members)})


def plan_study(request: AuditRequest, plugin: Plugin, sandbox: Sandbox | None) -> NewStudy:
    service = plugin.service
    if request.inputs is not None:
        inputs: Sequence[Item] = read_inputs(request.inputs, plugin)
    elif sandbox:
        inputs = sandbox.inputs
    else:
        raise XRayError(f"A live audit needs --inputs FILE, with one {service.input_kind} a line.")
    browser = request.live if request.browser is None else request.browser
    for side in sides(plugin).values() if request.live and not browser else ():
        if side.service.needs_browser:
            raise XRayError(f"{side.service.title} can only be audited in a browser. Leave out --no-browser.")
    scouting = request.matching and service.contexts > 0 and len(inputs) >= FEWEST_TO_MATCH
    members = _members(request.accounts, len(inputs), service.coverage, scouting)
    config = Config(
        id=secrets.token_hex(8),
        service=plugin.name,
        title=service.title,
        input_kind=service.input_kind,
        site=service.site,
        live=request.live,
        browser=browser,
        seed=request.seed if request.seed is not None else fresh_seed() if request.live else SANDBOX_SEED,
        rounds=request.rounds or service.rounds,
        algorithm=request.algorithm or "xray",
        options=given_options(plugin),
        switches=sandbox.lasting_switches if sandbox else {},
        caveats=list(service.caveats),
    )
    return NewStudy(config, inputs, members)


def _members(
    given: GivenAccounts | None, inputs: int, coverage: float, scouting: bool
) -> list[AccountRecord]:
    members = (
        read_accounts(given) if given is not None else numbered(accounts_needed(inputs, coverage).confirm)
    )
    scouts = []
    if scouting:
        scouts = [AccountRecord("scout") if not given or is_count(given) else members.pop()]
    try:
        place(inputs, len(members), 0)
    except XRayError as error:
        aside = " The file's last account is the scout, unless you add --no-matching."
        raise XRayError(f"{error}{aside if scouts and scouts[0].fields else ''}") from error
    return [*members, *(replace(scout, scout=True) for scout in scouts)]
