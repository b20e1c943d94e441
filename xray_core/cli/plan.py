from __future__ import annotations

import sys
from pathlib import Path
from typing import Annotated

from typer import Option

from xray_core.cli import options as shared
from xray_core.errors import XRayError


def plan(
    inputs: Annotated[Path, Option(metavar="FILE", help="A list or table of inputs.")],
    accounts: Annotated[
        str | None,
        Option(metavar="N|FILE", help="How many accounts, or a list. By default, enough to confirm."),
    ] = None,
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
) -> None:
    """Say how many accounts an audit takes, and place the inputs."""
    from xray_core.audit.lists import fresh_seed, numbered, read_accounts, read_inputs
    from xray_core.audit.outlook import fixed_outlook, lone_output
    from xray_core.engine.planning.placement import place
    from xray_core.engine.planning.sizes import accounts_needed
    from xray_core.model import Service
    from xray_core.plugins.plugin import Plugin
    from xray_core.report.terminal.console import print_json

    plugin = Plugin(service, {}) if service else None
    items = read_inputs(inputs, plugin)
    if pilot:
        (coverage, seen), basis = _measured(pilot), "as measured in the pilot"
        outputs = outputs or seen
    elif plugin:
        coverage, basis = plugin.service.coverage, f"typical of {plugin.service.title}"
    else:
        coverage, basis = Service.coverage, "assumed; --service or --pilot gives a better figure"
    needed = accounts_needed(len(items), coverage)
    members = read_accounts(accounts) if accounts else numbered(needed.confirm)
    seed = fresh_seed() if seed is None else seed
    held = place(len(items), len(members), seed)
    lone = lone_output(len(items), len(members), coverage, outputs)
    if out:
        rows = [
            (account.name, key)
            for account, row in zip(members, held, strict=True)
            for key in [item.id for item, has in zip(items, row, strict=True) if has] or [""]
        ]
        _write_placement(out, rows)
    if json:
        sizes = {
            "inputs": len(items),
            "accounts": len(members),
            "to_find": needed.find,
            "to_confirm": needed.confirm,
        }
        print_json(
            {
                **sizes,
                "coverage": coverage,
                "seed": seed,
                "outputs": lone.outputs,
                "to_confirm_one": lone.accounts,
                "chance_of_one": lone.chance,
            }
        )
        return
    print(*fixed_outlook(len(items), len(members), coverage, basis, lone), sep="\n")
    if out:
        print(f"Wrote {out / 'placement.csv'}: {len(members)} accounts, seed {seed}.")
    if len(members) < needed.confirm:
        print(f"Warning: {len(members)} accounts may be too few to confirm anything.", file=sys.stderr)


def _measured(pilot: Path) -> tuple[float, int]:
    from xray_core.analysis.results import of_folder

    document = of_folder(pilot).document
    if document["coverage"] is None:
        raise XRayError(f"{pilot} shows too little targeting to measure a coverage. Plan without --pilot.")
    return document["coverage"], len(document["findings"])


def _write_placement(out: Path, rows: list[tuple[str, str]]) -> None:
    from xray_core.files.writing import write_csv

    # Accounts may already have been filled from the old placement, and a lost one cannot be recovered.
    target = out / "placement.csv"
    if not target.exists():
        write_csv(target, ["account", "input"], rows)
        return
    draft = out / "placement.draft"
    write_csv(draft, ["account", "input"], rows)
    same = draft.read_bytes() == target.read_bytes()
    draft.unlink()
    if not same:
        raise XRayError(
            f"{target} holds another placement. Delete it if it is unused, or choose another --out."
        )
