"""Plan an audit, and run one."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence

import numpy as np
import pandas as pd

from xray_core.api.analyses import Analysis, as_analysis
from xray_core.api.arguments import distinct_names, switch, whole
from xray_core.api.flags import with_fields_of
from xray_core.audit.handout import fixed_handout, stepped_handout
from xray_core.audit.loop import run_audit
from xray_core.audit.request import AuditRequest
from xray_core.engine.planning import steps
from xray_core.engine.planning.accounts_needed import TYPICAL_COVERAGE, accounts_needed
from xray_core.engine.planning.people import USUAL_DAYS, assumptions, people_needed
from xray_core.engine.planning.placement import MOST_CELLS
from xray_core.errors import XRayError
from xray_core.report.terminal.progress import TerminalProgress


def plan(
    inputs: Sequence[str],
    accounts: int | Sequence[str] | None = None,
    *,
    seed: int = 0,
    coverage: float = TYPICAL_COVERAGE,
    stepped: bool = False,
    rounds: int | None = None,
    people: bool = False,
) -> pd.DataFrame:
    """Place `inputs` at random, and return a frame with the columns `account` and `input`.

    `accounts` is a number or a list of names. By default there are enough to confirm targeting of the
    given `coverage`. An account that holds nothing has one row, with an empty input.

    With `stepped`, every account gets every input, and the column `from_round` says before which of the
    `rounds` of visits. The frame's `attrs` record the draw, so give `analyze` this very frame. With
    `people` too, the default is enough volunteers, and `attrs["assumptions"]` says what is assumed of them.
    """
    items, seed = distinct_names(inputs, "inputs"), whole(seed, "seed")
    if rounds is not None and not switch(stepped, "stepped"):
        raise XRayError(
            "rounds sets the length of a stepped audit's schedule. Add stepped=True, or leave it out."
        )
    if switch(people, "people"):
        if not switch(stepped, "stepped"):
            raise XRayError(
                "Volunteers are compared with their own past. Add stepped=True, or leave out people."
            )
        rounds = USUAL_DAYS if rounds is None else whole(rounds, "number of rounds")
        accounts = people_needed(len(items), rounds) if accounts is None else accounts
    needed = accounts_needed(len(items), coverage).confirm if accounts is None or stepped else 0
    if accounts is None:
        accounts = steps.default_accounts(len(items), coverage) if stepped else needed
    if isinstance(accounts, int | np.integer):
        if accounts > MOST_CELLS:
            raise XRayError(f"{accounts:,} accounts is past the limit of {MOST_CELLS:,}. Use fewer.")
        names = [f"account-{index + 1:0{max(2, len(str(accounts)))}}" for index in range(accounts)]
    else:
        names = distinct_names(accounts, "accounts")
    if not stepped:
        return fixed_handout(items, names, seed).placement
    steps.require_accounts(len(names))
    rounds = (
        steps.default_rounds(len(items), len(names), coverage)
        if rounds is None
        else whole(rounds, "number of rounds")
    )
    placement = stepped_handout(items, names, rounds, seed).with_record()
    if people:
        placement.attrs["assumptions"] = assumptions()
    return placement


@with_fields_of(AuditRequest)
def run(request: AuditRequest) -> Analysis | None:
    """Audit a service, or go on with the `study` that is there, as `xray run` does.

    The arguments are that command's flags. `inputs` is a file or a list, and `accounts` is a number, a
    file or a list of names. Only `live=True` contacts the real site, and it asks first unless `yes=True`.
    `vary` gives the levels of each factor, as in `{"device": ["desktop", "iphone"]}`.
    With `every`, it goes on until it is interrupted. With `prepare=True`, it only makes the study, so that
    its accounts can sign in, and returns None.
    """
    last = deque(run_audit(request, TerminalProgress()), maxlen=1)
    return as_analysis(last[0]) if last else None
