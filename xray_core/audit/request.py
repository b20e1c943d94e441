"""What the person asks of a run. A field of `AuditRequest` is both a flag of `xray run` and an argument of
`xray_core.run`, and is declared nowhere else. `xray --help` loads this module, so it imports little.
"""

# ruff: noqa: RUF009  (`_flag` makes a field, and no default that could be shared)
from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, fields
from os import PathLike, fspath
from typing import Any, NamedTuple, TypeVar, get_type_hints

from xray_core.errors import XRayError
from xray_core.model import Item

File = str | PathLike[str]
GivenInputs = File | Sequence[str] | Sequence[Item]
GivenAccounts = int | File | Sequence[str]  # a text may be a number as typed
Pairs = Mapping[str, object]
Texts = Sequence[str]
Factors = Mapping[str, Sequence[str]]

# How a run works. Unlike a study's Config, these may change from one run to the next.
RUN_SETTINGS = ("workers", "pace", "timeout", "visible", "scheduler")

_SECONDS = {"s": 1, "m": 60, "h": 3600, "d": 86_400}
_Value = TypeVar("_Value")


class Flag(NamedTuple):
    name: str
    kind: Any  # its type in Python
    default: object
    metavar: str | None
    help: str
    limits: tuple[int, int | None] | None = None
    noun: str = ""  # what a message in Python calls it, if not by its name
    spelling: str = ""  # on the command line, if not --name
    lenient: bool = False  # a switch for which Python may pass anything true or false


def _flag(default: _Value, metavar: str | None, help: str, **more: object) -> _Value:
    return field(default=default, metadata={"metavar": metavar, "help": help, **more})


@dataclass(frozen=True)
class AuditRequest:
    """None means that the person did not say."""

    service: str | None = _flag(None, "NAME", "What to audit; see `xray services`.")
    _: KW_ONLY
    study: File | None = _flag(None, "DIR", "The study's folder. By default, a new one under studies/.")
    inputs: File | Sequence[str] | Sequence[Item] | None = _flag(None, "FILE", "A list or table of inputs.")
    accounts: int | File | Sequence[str] | None = _flag(
        None, "N|FILE", "How many accounts, or a list. By default, enough to confirm."
    )
    seed: int | None = _flag(None, "S", "The seed of every random choice.", limits=(0, 2**62))
    rounds: int | None = _flag(
        None, "N", "How often each account is visited.", limits=(1, 10_000), noun="number of rounds"
    )
    live: bool = _flag(False, None, "Contact the real site. Without it, only the sandbox is used.")
    yes: bool = _flag(False, None, "Start a live audit without asking.")
    browser: bool | None = _flag(None, None, "Use Chrome or Chromium. By default, only if live.")
    options: Mapping[str, object] | None = _flag(
        None, "NAME=VALUE", "An option of the service; `xray services` lists them.", spelling="--option"
    )
    sandbox: Mapping[str, object] | None = _flag(
        None, "NAME=VALUE", "A sandbox switch, such as targeting=no.", noun="sandbox switches"
    )
    matching: bool = _flag(
        True, None, "Use no scout account to group inputs.", spelling="--no-matching", lenient=True
    )
    algorithm: str | None = _flag(
        None,
        "NAME",
        "xray (the default), or the paper's: bayes, behavioral, contextual, set-intersection, core-family.",
    )
    every: str | None = _flag(None, "TIME", "Keep going, with a round at this interval, such as 10h.")
    workers: int = _flag(4, "N", "How many accounts work at once.", limits=(1, 256), noun="number of workers")
    pace: float | None = _flag(
        None, "SECONDS", "Time between page loads on a site, over all accounts.", limits=(0, 86_400)
    )
    timeout: float = _flag(60, "SECONDS", "How long a page may take.", limits=(1, 3600))
    visible: bool = _flag(False, None, "Show the browser's windows.", lenient=True)
    scheduler: str | None = _flag(None, "ADDRESS", "Run the accounts on this Dask cluster.")
    stepped: bool = _flag(
        False, None, "Let the inputs arrive round by round, which takes far fewer accounts."
    )
    vary: Mapping[str, Sequence[str]] | None = _flag(
        None, "NAME=A,B", "Give each account one level of a factor, such as device=desktop,iphone."
    )
    recipe: File | None = _flag(None, "FILE", "A recipe. Short for --service site --option recipe=FILE.")
    latest: int | None = _flag(
        None,
        "N",
        "Take only the latest N inputs of the file.",
        limits=(1, None),
        noun="number of latest inputs",
    )
    sample: int | None = _flag(
        None, "N", "Take N inputs of the file at random.", limits=(1, None), noun="size of the sample"
    )
    prepare: bool = _flag(
        False, None, "Only make the study: to register questions, or to sign in with the --vary levels."
    )
    expect: Sequence[str] | None = _flag(
        None, "QUESTION", 'With --prepare, register a question, such as "tent: more topic=camping".'
    )

    @property
    def service_and_options(self) -> tuple[str | None, dict[str, str]]:
        """With the recipe, if any. Another service than `site` that takes a recipe may be named too."""
        options = as_text(self.options)
        if self.recipe is None:
            return self.service, options
        if "recipe" in options:
            raise XRayError("--recipe and --option recipe= say the same. Leave out one of them.")
        return self.service or "site", {**options, "recipe": fspath(self.recipe)}


_KINDS = get_type_hints(AuditRequest)
FLAGS = {f.name: Flag(f.name, _KINDS[f.name], f.default, **f.metadata) for f in fields(AuditRequest)}


def as_text(given: Pairs | None) -> dict[str, str]:
    """The values as they would be typed."""
    spelt = {True: "yes", False: "no"}
    return {name: spelt[v] if isinstance(v, bool) else str(v) for name, v in (given or {}).items()}


def seconds(flag: str, text: str) -> float:
    match = re.fullmatch(r"(\d{1,6}(?:\.\d+)?) ?([smhd])", text.strip().lower())
    if not match or not float(match[1]):
        raise XRayError(f"{flag} is {text!r}. Give a time with its unit, such as 30m, 10h or 1d.")
    return float(match[1]) * _SECONDS[match[2]]
