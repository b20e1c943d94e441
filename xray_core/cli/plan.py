from __future__ import annotations

import sys
from pathlib import Path
from typing import Annotated

from typer import Option

from xray_core.cli import flags
from xray_core.cli import options as shared
from xray_core.errors import XRayError


def plan(
    inputs: Annotated[Path, Option(metavar="FILE", help="A list or table of inputs.")],
    accounts: Annotated[str | None, flags.option("accounts")] = None,
    seed: shared.Seed = None,
    out: Annotated[Path | None, Option(metavar="DIR", help="Where to write placement.csv.")] = None,
    service: Annotated[
        str | None, Option(metavar="NAME", help="Plan for this service's typical coverage.")
    ] = None,
    pilot: Annotated[
        Path | None, Option(metavar="DIR", help="Plan for the coverage measured in this study.")
    ] = None,
    outputs: Annotated[
        int | None,
        Option(
            metavar="N",
            min=1,
            max=10**9,
            help="How many different outputs you expect. By default, the pilot's, or a guess.",
        ),
    ] = None,
    json: shared.Json = False,
    stepped: shared.Stepped = False,
    rounds: Annotated[
        int | None,
        Option(
            metavar="N", min=1, help="How many rounds a stepped audit has. By default, enough to confirm."
        ),
    ] = None,
    latest: shared.Latest = None,
    sample: shared.Sample = None,
    recipe: shared.Recipe = None,
    option: shared.Options = None,
    expect: Annotated[
        list[str] | None, Option(metavar="QUESTION", help="Also plan for a question that you will register.")
    ] = None,
) -> None:
    """Say how many accounts and rounds an audit takes, and place the inputs."""
    from dataclasses import asdict, replace

    from xray_core.audit import expected_power
    from xray_core.audit.cost import Size, estimate
    from xray_core.audit.handout import fixed_handout, stepped_handout
    from xray_core.audit.lists import fresh_seed, numbered, read_accounts, read_inputs
    from xray_core.audit.register import questions_for
    from xray_core.engine.planning import steps
    from xray_core.engine.planning.accounts_needed import accounts_needed
    from xray_core.model import Service
    from xray_core.plugins.plugin import from_command_line
    from xray_core.progress import stage
    from xray_core.report.terminal.console import print_json
    from xray_core.report.terminal.progress import stages_shown

    if rounds and not stepped:
        raise XRayError(
            "--rounds sets the length of a stepped audit's schedule. Add --stepped, or leave it out."
        )
    service, options = shared.service_and_options(service, recipe, option)
    if options and not service:
        raise XRayError("--option sets an option of a service. Name that with --service NAME.")
    plugin = from_command_line(service, options) if service else None
    seed = fresh_seed() if seed is None else seed
    items = read_inputs(inputs, plugin, latest=latest, sample=sample, seed=seed)
    ids, questions = [item.id for item in items], questions_for(expect or (), items, {})
    site = plugin.service if plugin else Service("", input_kind="input", site="")
    basis = f"typical of {site.title}" if plugin else "assumed; --service or --pilot gives a better figure"
    with stages_shown():
        if pilot:
            (coverage, seen), basis = _measured(pilot), "as measured in the pilot"
            site, outputs = replace(site, coverage=coverage), outputs or seen
        coverage = site.coverage
        needed = accounts_needed(len(ids), coverage)
        usual = steps.default_accounts(len(ids), coverage) if stepped else needed.confirm
        names = [account.name for account in (read_accounts(accounts) if accounts else numbered(usual))]
        stage(f"Placing {len(ids):,} inputs in {len(names):,} accounts")
        if stepped:
            rounds = rounds or steps.default_rounds(len(ids), len(names), coverage, site.rounds)
            handout = stepped_handout(ids, names, rounds, seed)
        else:
            handout = fixed_handout(ids, names, seed)
        size = Size(stepped, len(ids), len(names), rounds or site.rounds)
        lone = expected_power.lone_output(len(ids), len(names), coverage, outputs)
        if out:
            handout.write(out)
    if json:
        designs = {
            "stepped" if each.stepped else "fixed": {"rounds": each.rounds, **asdict(estimate(each, site))}
            for each in expected_power.both_designs(size, site)
        }
        sizes = {
            "inputs": len(ids),
            "accounts": len(names),
            "to_find": needed.find,
            "to_confirm": needed.confirm,
        }
        alone = {"outputs": lone.outputs, "to_confirm_one": lone.accounts, "chance_of_one": lone.chance}
        chosen: dict[str, object] = {"design": "stepped" if stepped else "fixed", "designs": designs}
        if questions:
            chosen["to_confirm_registered"] = expected_power.accounts_for_questions(questions, size, site)
        print_json({**sizes, "coverage": coverage, "seed": seed, **({} if stepped else alone), **chosen})
        return
    said = (
        expected_power.stepped_outlook(size, site, basis)
        if stepped
        else expected_power.fixed_outlook(len(ids), len(names), coverage, basis, lone)
    )
    said += expected_power.registered_outlook(questions, size, site) if questions else []
    print(*said, "", *expected_power.side_by_side(size, site), "", sep="\n")
    if out:
        print(f"Wrote {out / 'placement.csv'}: {len(names)} accounts, seed {seed}.")
    if out and stepped:
        print(
            "Give each input before the visit of its from_round, and keep design.json beside the placement."
        )
    if warning := expected_power.too_small(size, site):
        print(f"Warning: {warning}", file=sys.stderr)


def _measured(pilot: Path) -> tuple[float, int]:
    from xray_core.analysis.results.analyzing import of_folder

    result = of_folder(pilot)
    if result.coverage is None:
        raise XRayError(f"{pilot} shows too little targeting to measure a coverage. Plan without --pilot.")
    return result.coverage, len(result.findings)
