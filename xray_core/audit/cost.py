"""What a live audit will take, for the person to weigh before any page is loaded."""

from __future__ import annotations

import math
from dataclasses import dataclass

from xray_core.engine.planning.matching import LOADS
from xray_core.model import Service

SECONDS_A_PAGE = 5  # a real page, loaded and scrolled through


@dataclass(frozen=True)
class Size:
    stepped: bool
    inputs: int
    accounts: int
    rounds: int
    scouts: int = 0


@dataclass(frozen=True)
class Cost:
    accounts: int
    page_loads: int
    hours: float


def estimate(size: Size, service: Service, pace: float | None = None, workers: int = 4) -> Cost:
    inputs, accounts, scouts = size.inputs, size.accounts, size.scouts
    placements = inputs * accounts if size.stepped else math.ceil(inputs * accounts / 2) + scouts * inputs
    visit = service.pages_per_visit + min(service.contexts, math.ceil(inputs / 2)) * (not size.stepped)
    pages = (
        placements * service.pages_per_input
        + accounts * size.rounds * visit
        + scouts * LOADS * (service.pages_per_visit + inputs)
    )
    paced = pages * (service.pace if pace is None else pace)
    worked = (pages * SECONDS_A_PAGE + placements * service.seconds_per_input) / min(workers, accounts)
    return Cost(accounts + scouts, pages, max(paced, worked) / 3600)
