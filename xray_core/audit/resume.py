"""Load the service that a request names, and check a repeated request against the study that is there."""

from __future__ import annotations

from xray_core.audit.factors import checked
from xray_core.audit.lists import is_count, read_accounts, read_inputs, require_list, source_of
from xray_core.audit.request import AuditRequest, as_text
from xray_core.audit.rounds import rounds_wanted, want_rounds
from xray_core.errors import XRayError
from xray_core.model import OptionValue
from xray_core.plugins.discovery import installed
from xray_core.plugins.plugin import Plugin, from_command_line, options_of, sides
from xray_core.sandbox.starting import Sandbox
from xray_core.study.store import Study
from xray_core.study.visits import whole_visits


def service_of_new_study(request: AuditRequest) -> tuple[Plugin, Sandbox | None]:
    name, options = request.service_and_options
    if not name:
        raise XRayError(f"Say what to audit with --service NAME. Installed: {', '.join(installed())}.")
    plugin = from_command_line(name, options)
    return plugin, _sandbox(plugin, request, {})


def service_of_study(study: Study, request: AuditRequest) -> tuple[Plugin, Sandbox | None]:
    config, (name, options) = study.config, request.service_and_options
    if name not in (None, config.service):
        raise _another_study(study, f"of {config.service}, not {name}")
    if request.live and not config.live:
        raise _another_study(study, "of the sandbox, not the real site")
    if config.live and not request.live:
        raise XRayError(
            f"{study.folder} is a live study. Add --live to go on, or read it with `xray analyze`."
        )
    plugin = from_command_line(config.service, options, config.options)
    sandbox = _sandbox(plugin, request, dict(config.switches))
    _require_same(study, request, plugin, sandbox)
    return plugin, sandbox


def _sandbox(plugin: Plugin, request: AuditRequest, kept: dict[str, str]) -> Sandbox | None:
    if request.live and request.sandbox:
        raise XRayError("--sandbox has no effect on the real site. Leave out one of --sandbox and --live.")
    return None if request.live else Sandbox(plugin, {**kept, **as_text(request.sandbox)})


def _require_same(study: Study, request: AuditRequest, plugin: Plugin, sandbox: Sandbox | None) -> None:
    """Whatever the person says must be what the study was started with."""
    config, asked = study.config, study.setting("asked")
    factors = checked(request.vary or {}, plugin.service, browser=config.browser, live=config.live)
    for what, said, kept in (
        ("seed", request.seed, config.seed),
        ("algorithm", request.algorithm, config.algorithm),
        ("design", "stepped" if request.stepped else None, "stepped" if config.stepped else "fixed"),
        ("factors", factors or None, config.factors),
        ("use of a browser", request.browser, config.browser),
        ("sandbox switches", sandbox and sandbox.lasting_switches, config.switches),
    ):
        if said is not None and said != kept:
            raise _another_study(study, f"its {what}: {kept or 'none'}, not {said}")
    started_with = Plugin(config.service, config.options)
    changed = _fixed_options(plugin).items() - _fixed_options(started_with).items()
    # Until an input has arrived or a visit counts, nothing is measured, and a mistake can be mended.
    visits_count = config.factors or not study.inputs()
    measured = study.cells("arrival", "done") or (visits_count and whole_visits(study, "audit"))
    if changed and (measured or plugin.service.parts != started_with.service.parts):
        names = ", ".join(sorted({name for (_, name), _ in changed}))
        raise _another_study(study, f"its options differ: {names}; `xray reparse` takes a mended selector")
    inputs = list(study.inputs())
    require_list(request.inputs, request.latest, request.sample)
    if request.inputs:
        chosen = read_inputs(
            request.inputs,
            plugin,
            latest=request.latest,
            sample=request.sample,
            seed=config.seed,
            note=lambda message: None,  # they were given when the study began
        )
        listed = {item.id for item in chosen}
        if not set(inputs[: asked["inputs"]]) <= listed <= set(inputs):
            which = "chosen " * bool(request.latest or request.sample) + source_of(request.inputs)
            raise _another_study(study, f"its inputs are not those {which}; `xray add` adds more")
    if request.accounts and is_count(request.accounts):
        if len(read_accounts(request.accounts)) not in (asked["accounts"], len(study.accounts())):
            raise _another_study(study, f"it has {len(study.accounts())} accounts; `xray add` adds more")
    elif request.accounts:
        listed = {account.name for account in read_accounts(request.accounts)}
        first = {account.name for account in study.accounts()[: asked["accounts"]]}
        if not first <= listed <= {account.name for account in study.everyone()}:
            raise _another_study(
                study, f"its accounts are not those {source_of(request.accounts)}; `xray add` adds more"
            )


def _another_study(study: Study, difference: str) -> XRayError:
    return XRayError(
        f"{study.folder} holds another study ({difference}). It was left untouched. "
        "Choose a new --study folder, or repeat the command that started this one."
    )


def _fixed_options(plugin: Plugin) -> dict[tuple[str, str], OptionValue]:
    return {
        (role, option.name): options_of(each)[option.name]
        for role, each in {**sides(plugin), "": plugin}.items()
        for option in each.service.options
        if not option.adjustable
    }


def take_changes(study: Study, request: AuditRequest) -> None:
    """What a repeated command may change without making it another study."""
    if study.config.stepped and request.rounds and request.rounds < study.config.rounds:
        raise _another_study(study, f"its schedule has {study.config.rounds} rounds, not {request.rounds}")
    if request.rounds and request.rounds > rounds_wanted(study):
        want_rounds(study, request.rounds)
    if not study.units():
        study.set("matching", request.matching)
    if request.accounts and not is_count(request.accounts):
        for account in read_accounts(request.accounts):
            study.set_fields(account.name, account.fields)
