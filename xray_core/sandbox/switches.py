"""The `--sandbox NAME=VALUE` settings: how the stand-in behaves, and which faults it injects."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from xray_core.errors import XRayError
from xray_core.plugins.options import yes_or_no

RATES = ("429", "503", "drop", "hang")
STOPS = ("captcha", "signed_out")
FAULTS = RATES + STOPS
BEHAVIOURS = ("targeting", "forgets", "latest", "delay", "long_tail", "untargeted")


@dataclass(frozen=True)
class Switches:
    targeting: bool
    forgets: bool
    latest: bool  # whether it favours the latest inputs
    delay: int  # the rounds before it reacts
    long_tail: bool  # whether its outputs seldom repeat
    untargeted: Sequence[str]  # outputs whose rule is removed, and whose price is everybody's
    rates: Mapping[str, float]  # fault: share of the page loads
    stops: Mapping[str, tuple[str, int]]  # account: the stop page that it gets, and from which round


def read_switches(typed: Mapping[str, str], extra: Sequence[str]) -> Switches:
    known = (*BEHAVIOURS, *FAULTS, *extra)
    for name in typed.keys() - set(known):
        raise XRayError(f"This sandbox has no switch {name!r}. Its switches: {', '.join(known)}.")
    usual = {"targeting": "yes", "forgets": "yes", "latest": "no", "long_tail": "no"}
    targeting, forgets, latest, long_tail = (
        yes_or_no(f"The switch {name}", typed.get(name, usual[name])) for name in usual
    )
    if not (delay := typed.get("delay", "0").strip()).isdecimal() or len(delay) > 4:
        raise XRayError(f"The switch delay is {delay!r}. Give a number of rounds, such as 2.")
    stops: dict[str, tuple[str, int]] = {}
    for state in STOPS:
        for entry in filter(None, typed.get(state, "").split(",")):
            account, _, start = entry.rpartition(":")
            stops |= {account: (state, int(start))} if account and start.isdecimal() else {entry: (state, 0)}
    rates = {name: _rate(name, typed[name]) for name in RATES if name in typed}
    untargeted = [name.strip() for name in typed.get("untargeted", "").split(",") if name.strip()]
    return Switches(targeting, forgets, latest, int(delay), long_tail, untargeted, rates, stops)


def _rate(name: str, text: str) -> float:
    try:
        if 0 <= float(text) <= 1:
            return float(text)
    except ValueError:
        pass
    raise XRayError(f"The switch {name} is {text!r}. Give a share of the page loads, such as 0.1.")
