from __future__ import annotations

from pathlib import Path
from typing import Annotated

from typer import Option

from xray_core.cli import options as shared
from xray_core.commands import quoted
from xray_core.errors import XRayError


def add(
    folder: shared.StudyFolder,
    inputs: Annotated[Path | None, Option(metavar="FILE", help="More inputs.")] = None,
    accounts: Annotated[
        str | None, Option(metavar="N|FILE", help="How many more accounts, or a list.")
    ] = None,
    latest: shared.Latest = None,
    sample: shared.Sample = None,
) -> None:
    """Give a study more inputs or accounts, for its next run."""
    from xray_core.audit import place
    from xray_core.audit.lists import read_accounts, read_inputs, require_list
    from xray_core.plugins.plugin import Plugin
    from xray_core.spelling import counted
    from xray_core.study.opening import writing

    if not (inputs or accounts):
        raise XRayError("Say what to add, with --inputs FILE or --accounts N|FILE.")
    require_list(inputs, latest, sample)
    with writing(folder) as study, study.transaction():
        config, items = study.config, []
        if inputs:
            plugin = Plugin(config.service, config.options)
            items = read_inputs(
                inputs, plugin, latest=latest, sample=sample, seed=config.seed, known=study.inputs()
            )
        members = read_accounts(accounts, len(study.accounts())) if accounts else []
        if members:
            place.add_accounts(study, members)
        new = place.add_inputs(study, items)
    command = quoted("xray", "run", "--study", folder, *["--live"] * study.config.live)
    print(
        f"Added {counted(len(new), 'input')} and {counted(len(members), 'account')}. "
        f"To place and collect them: {command}"
    )
