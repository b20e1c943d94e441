"""The things that a study records."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from xray_core.model import OptionValue, Page, Reading

Phase = Literal["scout", "audit", "deletion"]
Step = Literal["arrival", "removal"]


@dataclass(frozen=True, kw_only=True)
class Config:
    """What makes a study the one it is. It holds all that a report needs, so reading takes no plugin."""

    id: str
    service: str
    title: str
    input_kind: str
    input_verb: str = ""
    site: str
    live: bool
    browser: bool
    seed: int
    rounds: int
    algorithm: str
    options: Mapping[str, OptionValue]
    switches: Mapping[str, str]
    caveats: Sequence[str]
    stepped: bool = False
    pages_stand_alone: bool = False
    factors: Mapping[str, Sequence[str]] = field(default_factory=dict)  # the levels of each
    people: bool = False  # the accounts are volunteers' own, and nobody assigned the factors


@dataclass(frozen=True)
class Stretch:
    """Each of these inputs got a round for each of these accounts, drawn by itself from `first` to `last`."""

    first: int
    last: int
    accounts: Sequence[str]
    inputs: Sequence[str]


@dataclass(frozen=True)
class AccountRecord:
    """A shadow account."""

    name: str
    fields: Mapping[str, str] = field(default_factory=dict)
    scout: bool = False
    block: int = 0
    worker: str = ""
    paused: str = ""
    levels: Mapping[str, str] = field(default_factory=dict)  # of the factors that the study varies


@dataclass(frozen=True)
class Round:
    number: int
    phase: Phase
    contexts: int  # how many inputs each account opens
    started: float
    closed: bool  # too old for late visits to be compared with the others


@dataclass(frozen=True)
class Action:
    """Something attempted. docs/study.md lists the kinds and the outcomes."""

    account: str
    kind: str
    target: str
    outcome: str
    detail: str
    time: float


@dataclass(frozen=True)
class Collected:
    page: Page
    reading: Reading
    time: float
    pictures: Mapping[str, bytes] = field(default_factory=dict)  # PNG or JPEG, by `picture_key`
    screenshot: bytes | None = None  # see `Job.outlined`; no study keeps it
