"""Step 1: turn what the person asks for into a new study."""

from __future__ import annotations

import secrets
from collections.abc import Sequence
from dataclasses import dataclass, replace

from xray_core.accounts.persona import caveats
from xray_core.audit.factors import accounts_for_factors, checked, with_levels
from xray_core.audit.lists import fresh_seed, is_count, numbered, read_accounts, read_inputs, require_list
from xray_core.audit.request import AuditRequest
from xray_core.engine.planning import steps
from xray_core.engine.planning.accounts_needed import accounts_needed
from xray_core.engine.planning.placement import place
from xray_core.errors import XRayError
from xray_core.model import Item
from xray_core.plugins.plugin import Plugin, given_options, sides
from xray_core.sandbox.starting import Sandbox
from xray_core.study.records import AccountRecord, Config
from xray_core.study.store import Study

SANDBOX_SEED = 1
FEWEST_TO_MATCH = 4
ACCOUNTS_ALIKE = 16  # enough to tell a price that follows the account from one that follows the visit


@dataclass(frozen=True)
class NewStudy:
    config: Config
    inputs: Sequence[Item]
    members: Sequence[AccountRecord]
    conditions: Sequence[str] = ()  # besides those that follow from the factors

    def begin(self, study: Study) -> None:
        study.configure(self.config)
        study.add_inputs(self.inputs)
        study.add_accounts(self.members)
        study.set("conditions", [*caveats(self.config.factors), *self.conditions])
        study.set("asked", {"inputs": len(self.inputs), "accounts": sum(not m.scout for m in self.members)})


def plan_study(request: AuditRequest, plugin: Plugin, sandbox: Sandbox | None) -> NewStudy:
    service, stepped = plugin.service, request.stepped
    seed = request.seed if request.seed is not None else fresh_seed() if request.live else SANDBOX_SEED
    inputs = _inputs(request, plugin, sandbox, seed)
    browser = request.live and not service.is_api if request.browser is None else request.browser
    for side in sides(plugin).values() if request.live and not browser else ():
        if side.service.needs_browser:
            raise XRayError(f"{side.service.title} can only be audited in a browser. Leave out --no-browser.")
    factors = checked(request.vary or {}, service, browser=browser, live=request.live)
    usual = ACCOUNTS_ALIKE
    if inputs or factors or service.needs_inputs:
        usual = accounts_needed(len(inputs) + len(factors), service.coverage).confirm
    if stepped and not factors:
        usual = steps.default_accounts(len(inputs), service.coverage)
    if factors:
        usual = accounts_for_factors(factors, max(usual, service.accounts_to_vary))
    given = request.accounts
    members = numbered(usual) if given is None else read_accounts(given)
    rounds, scouts = request.rounds or service.rounds, []
    if stepped:
        _require_own_algorithm(request)
        steps.require_accounts(len(members))
        rounds = request.rounds or steps.default_rounds(
            max(1, len(inputs)), len(members), service.coverage, service.rounds
        )
        steps.require_size(len(inputs), len(members), rounds)
    elif inputs:
        if request.matching and service.contexts > 0 and len(inputs) >= FEWEST_TO_MATCH:
            scouts = [AccountRecord("scout") if not given or is_count(given) else members.pop()]
        _require_enough(len(inputs), members, scouts)
    elif not factors and len(members) < 2:
        raise XRayError(f"One account has nobody to be compared with. Use about {ACCOUNTS_ALIKE}.")
    config = Config(
        id=secrets.token_hex(8),
        service=plugin.name,
        title=service.title,
        input_kind=service.input_kind,
        input_verb=service.input_verb,
        site=service.site,
        live=request.live,
        browser=browser,
        seed=seed,
        rounds=rounds,
        algorithm=request.algorithm or "xray",
        options=given_options(plugin),
        switches=sandbox.lasting_switches if sandbox else {},
        caveats=list(service.caveats),
        stepped=stepped,
        pages_stand_alone=service.pages_stand_alone,
        factors=factors,
    )
    usual_levels = {name: levels[0] for name, levels in factors.items()}
    scouts = [replace(scout, scout=True, levels=usual_levels) for scout in scouts]
    return NewStudy(config, inputs, [*with_levels(members, factors, seed), *scouts])


def example_inputs(plugin: Plugin, sandbox: Sandbox) -> Sequence[Item]:
    """None where the person's own options make a whole audit."""
    return sandbox.inputs if plugin.service.needs_inputs or sandbox.is_the_example else []


def _inputs(request: AuditRequest, plugin: Plugin, sandbox: Sandbox | None, seed: int) -> Sequence[Item]:
    if request.inputs is not None:
        return read_inputs(request.inputs, plugin, latest=request.latest, sample=request.sample, seed=seed)
    require_list(request.inputs, request.latest, request.sample)
    if request.vary and not request.stepped:
        return []
    if sandbox and (inputs := example_inputs(plugin, sandbox)):
        return inputs
    if request.stepped and not plugin.service.needs_inputs:
        raise XRayError("--stepped lets inputs arrive one by one. Add --inputs FILE, or leave it out.")
    if sandbox or not plugin.service.needs_inputs:
        return []
    raise XRayError(f"A live audit needs --inputs FILE, with one {plugin.service.input_kind} a line.")


def _require_own_algorithm(request: AuditRequest) -> None:
    if request.algorithm not in (None, "xray"):
        raise XRayError(
            "The paper's algorithms know only the fixed design. Leave out --algorithm or --stepped."
        )


def _require_enough(inputs: int, members: Sequence[AccountRecord], scouts: Sequence[AccountRecord]) -> None:
    try:
        place(inputs, len(members), 0)
    except XRayError as error:
        aside = " The file's last account is the scout, unless you add --no-matching."
        raise XRayError(f"{error}{aside if scouts and scouts[0].fields else ''}") from error
