"""Step 2: find the inputs that the service treats alike, so that they can be placed as a group."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from xray_core.analysis.data.study_tables import observations
from xray_core.audit.collect import visit_accounts
from xray_core.audit.fill import fill_accounts
from xray_core.engine.planning.matching import LOADS, match_inputs
from xray_core.plugins.plugin import Plugin
from xray_core.study.records import AccountRecord
from xray_core.study.store import Study
from xray_core.study.visits import whole_visits
from xray_core.workers.dispatcher import Dispatcher
from xray_core.workers.failures import Unreachable


def scout_inputs(dispatcher: Dispatcher, plugin: Plugin) -> None:
    """Open every input in an account outside the audit, to see which attract the same outputs."""
    study = dispatcher.study
    scouts = study.accounts(scouts=True)
    if not scouts or study.setting("matching") is False:
        return
    with study.transaction():
        study.place((scout.name, key) for scout in scouts for key in study.inputs())
    fill_accounts(dispatcher, plugin, scouts, "Placing inputs in the scout")
    unfilled = scouts[0].name in study.cells("arrival", "pending")
    if not unfilled:
        _scout_passes(dispatcher, scouts)
    if unfilled or not dispatcher.active(scouts):
        cause = (
            f"The scout account {scouts[0].name} could not finish matching the inputs; "
            "--no-matching skips that."
        )
        raise Unreachable(cause, study)


def _scout_passes(dispatcher: Dispatcher, scouts: Sequence[AccountRecord]) -> None:
    study = dispatcher.study
    held = study.cells("arrival", "done").get(scouts[0].name, [])
    with dispatcher.progress.step("Matching inputs", LOADS) as advance:
        for position in range(LOADS):
            if position == len(study.rounds("scout")):
                study.add_round("scout", len(held))
            visit_accounts(dispatcher, study.rounds("scout")[-position - 1], scouts)
            advance(1)


def matched_groups(study: Study) -> list[list[str]]:
    ids = list(study.inputs())
    visits = whole_visits(study, "scout")
    if not visits:
        return [[key] for key in ids]
    seen = observations(study, [visit for done in visits.values() for visit in done.values()])
    signatures = np.zeros((len(ids), len(seen["output"].cat.categories)), int)
    row = seen["context"].astype(str).map({key: number for number, key in enumerate(ids)})
    beside = row.notna().to_numpy()
    cells = row[beside].astype(int).to_numpy(), seen["output"].cat.codes.to_numpy()[beside]
    np.add.at(signatures, cells, seen["count"].to_numpy()[beside])
    return sorted(
        ([ids[i] for i in sorted(group)] for group in match_inputs(signatures)), key=lambda g: ids.index(g[0])
    )
