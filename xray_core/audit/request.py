"""What the person asks of a run, on the command line or from Python."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from xray_core.errors import XRayError
from xray_core.model import Item

GivenInputs = Path | Sequence[str | Item]  # a file, or the inputs themselves
GivenAccounts = str | list[str]  # a number or a file as typed, or the names themselves

_SECONDS = {"s": 1, "m": 60, "h": 3600, "d": 86_400}


@dataclass(frozen=True, kw_only=True)
class AuditRequest:
    """Which study is meant. None means that the person did not say."""

    service: str | None = None
    live: bool = False
    inputs: GivenInputs | None = None
    accounts: GivenAccounts | None = None
    seed: int | None = None
    rounds: int | None = None
    browser: bool | None = None
    algorithm: str | None = None
    matching: bool = True
    options: Mapping[str, str] = field(default_factory=dict)
    switches: Mapping[str, str] = field(default_factory=dict)
    stepped: bool | None = None
    factors: Mapping[str, Sequence[str]] = field(default_factory=dict)
    latest: int | None = None  # of the inputs in the file, only so many
    sample: int | None = None


@dataclass(frozen=True, kw_only=True)
class RunSettings:
    """How a run works. Unlike a study's Config, it may change from one run to the next."""

    workers: int = 4
    pace: float | None = None
    timeout: float = 60
    visible: bool = False
    scheduler: str | None = None


def seconds(flag: str, text: str) -> float:
    match = re.fullmatch(r"(\d{1,6}(?:\.\d+)?) ?([smhd])", text.strip().lower())
    if not match or not float(match[1]):
        raise XRayError(f"{flag} is {text!r}. Give a time with its unit, such as 30m, 10h or 1d.")
    return float(match[1]) * _SECONDS[match[2]]
