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
from xray_core.audit.loop import run_audit
from xray_core.audit.request import AuditRequest, GivenAccounts, GivenInputs, RunSettings, seconds
from xray_core.engine.planning.placement import place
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
) -> pd.DataFrame:
    """Place `inputs` at random, and return a frame with the columns `account` and `input`.

    `accounts` is a number or a list of names. By default there are enough to confirm targeting of the
    given `coverage`. An account that holds nothing has one row, with an empty input.
    """
    items = distinct_names(inputs, "inputs")
    if accounts is None:
        accounts = accounts_needed(len(items), coverage).confirm
    given = None if isinstance(accounts, int | np.integer) else distinct_names(accounts, "accounts")
    number = int(accounts) if isinstance(accounts, int | np.integer) else len(accounts)
    held = place(len(items), number, whole(seed, "seed"))
    names = given or [f"account-{index + 1:0{max(2, len(str(number)))}}" for index in range(number)]
    account, item = np.nonzero(np.column_stack([held, ~held.any(axis=1)]))
    return pd.DataFrame(
        {"account": np.array(names, object)[account], "input": np.array([*items, ""], object)[item]}
    )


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
) -> Analysis:
    """Audit a service, or go on with the `study` that is there, as `xray run` does.

    The arguments are that command's flags. `inputs` is a file or a list, and `accounts` is a number, a
    file or a list of names. Only `live=True` contacts the real site, and it asks first unless `yes=True`.
    With `every`, it goes on until it is interrupted.
    """
    require_between("seed", seed, 0, 2**62)
    require_between("number of rounds", rounds, 1, 10_000)
    require_between("number of workers", workers, 1, 256)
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
