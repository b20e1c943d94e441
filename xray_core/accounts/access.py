"""How the accounts of a run reach their service."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from ipaddress import IPv4Address
from pathlib import Path

from xray_core.model import OptionValue
from xray_core.sandbox.starting import StandIn


@dataclass(frozen=True, kw_only=True)
class Access:
    """It is sent to other machines, so it holds no secret."""

    study_id: str
    folder: Path
    service: str
    options: Mapping[str, OptionValue] = field(default_factory=dict)
    stand_ins: Mapping[str, StandIn] = field(default_factory=dict)  # by role; none in a live run
    browser: bool = False
    visible: bool = False
    pace: float | None = None
    timeout: float = 60
    factors: Mapping[str, Sequence[str]] = field(default_factory=dict)  # the study's levels of each

    @property
    def proxies(self) -> Sequence[str]:
        return self.factors.get("proxy", ())

    @property
    def live(self) -> bool:
        return not self.stand_ins


def is_loopback(host: str | None) -> bool:
    """Whether a sandbox audit may reach this host: 127.0.0.0/8, by number."""
    try:
        return IPv4Address(host).is_loopback
    except ValueError:
        return False
