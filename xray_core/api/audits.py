"""Plan an audit, and run one."""

from __future__ import annotations

from collections import deque
from collections.abc import Mapping, Sequence
from numbers import Integral
from os import PathLike, fspath
from pathlib import Path

import numpy as np
import pandas as pd

from xray_core.api.analyses import Analysis, as_analysis
from xray_core.api.arguments import as_typed, distinct_names, require_between, whole
from xray_core.audit.handout import fixed_handout, stepped_handout
from xray_core.audit.loop import run_audit
from xray_core.audit.request import AuditRequest, GivenAccounts, GivenInputs, RunSettings, seconds
from xray_core.engine.planning import steps
from xray_core.engine.planning.placement import MOST_CELLS
from xray_core.engine.planning.sizes import TYPICAL_COVERAGE, accounts_needed
from xray_core.errors import XRayError
from xray_core.model import Item
from xray_core.report.terminal.progress import TerminalProgress

File = str | PathLike[str]


def plan(
    inputs: Sequence[str],
    accounts: int | Sequence[str] | None = None,
    *,
    seed: int = 0,
    coverage: float = TYPICAL_COVERAGE,
    stepped: bool = False,
    rounds: int | None = None,
) -> pd.DataFrame:
    """Place `inputs` at random, and return a frame with the columns `account` and `input`.

    `accounts` is a number or a list of names. By default there are enough to confirm targeting of the
    given `coverage`. An account that holds nothing has one row, with an empty input.

    With `stepped`, every account gets every input, and the column `from_round` says before which of the
    `rounds` of visits. The frame's `attrs` record the draw, so give `analyze` this very frame.
    """
    items, seed = distinct_names(inputs, "inputs"), whole(seed, "seed")
    if rounds is not None and not _switch(stepped, "stepped"):
        raise XRayError(
            "rounds sets the length of a stepped audit's schedule. Add stepped=True, or leave it out."
        )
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
    return stepped_handout(items, names, rounds, seed).with_record()


def run(
    service: str | None = None,
    *,
    study: File | None = None,
    inputs: File | Sequence[str] | Sequence[Item] | None = None,
    accounts: int | File | Sequence[str] | None = None,
    seed: int | None = None,
    rounds: int | None = None,
    live: bool = False,
    yes: bool = False,
    browser: bool | None = None,
    options: Mapping[str, object] | None = None,
    sandbox: Mapping[str, object] | None = None,
    matching: bool = True,
    algorithm: str | None = None,
    every: str | None = None,
    workers: int = 4,
    pace: float | None = None,
    timeout: float = 60,
    visible: bool = False,
    scheduler: str | None = None,
    stepped: bool = False,
    vary: Mapping[str, Sequence[str]] | None = None,
    latest: int | None = None,
    sample: int | None = None,
) -> Analysis:
    """Audit a service, or go on with the `study` that is there, as `xray run` does.

    The arguments are that command's flags. `inputs` is a file or a list, and `accounts` is a number, a
    file or a list of names. Only `live=True` contacts the real site, and it asks first unless `yes=True`.
    `vary` gives the levels of each factor, as in `{"device": ["desktop", "iphone"]}`.
    With `every`, it goes on until it is interrupted.
    """
    require_between("seed", seed, 0, 2**62)
    require_between("number of rounds", rounds, 1, 10_000)
    require_between("number of workers", workers, 1, 256)
    require_between("number of latest inputs", latest, 1, MOST_CELLS)
    require_between("size of the sample", sample, 1, MOST_CELLS)
    require_between("pace", pace, 0, 86_400)
    require_between("timeout", timeout, 1, 3600)
    request = AuditRequest(
        service=service,
        live=_switch(live, "live"),
        inputs=_inputs(inputs),
        accounts=_accounts(accounts),
        seed=None if seed is None else whole(seed, "seed"),
        rounds=None if rounds is None else whole(rounds, "number of rounds"),
        browser=browser,
        algorithm=algorithm,
        matching=matching,
        options=as_typed(options, "options"),
        switches=as_typed(sandbox, "sandbox switches"),
        stepped=_switch(stepped, "stepped") or None,
        factors={name: distinct_names(levels, f"levels of {name}") for name, levels in (vary or {}).items()},
        latest=None if latest is None else whole(latest, "number of latest inputs"),
        sample=None if sample is None else whole(sample, "size of the sample"),
    )
    settings = RunSettings(
        workers=whole(workers, "number of workers"),
        pace=pace,
        timeout=timeout,
        visible=visible,
        scheduler=scheduler,
    )
    interval = seconds("every", str(every)) if every else None
    folder = None if study is None else Path(study).expanduser()
    every_result = run_audit(
        folder, request, settings, interval, TerminalProgress(), agreed=_switch(yes, "yes")
    )
    return as_analysis(deque(every_result, maxlen=1)[0])


def _switch(value: object, name: str) -> bool:
    """The text "no" is true to Python, and must not start a live audit."""
    if not isinstance(value, bool | np.bool_):
        raise XRayError(f"{name} must be True or False, not {value!r}.")
    return bool(value)


def _inputs(given: File | Sequence[str] | Sequence[Item] | None) -> GivenInputs | None:
    if given is None:
        return None
    if isinstance(given, str | PathLike):
        return Path(given).expanduser()
    if isinstance(given, Sequence) and given and all(isinstance(each, Item) for each in given):
        return given
    return distinct_names(given, "inputs")


def _accounts(given: int | File | Sequence[str] | None) -> GivenAccounts | None:
    if given is None:
        return None
    if isinstance(given, str | PathLike):
        return fspath(Path(given).expanduser())
    return str(given) if isinstance(given, Integral) else distinct_names(given, "accounts")
