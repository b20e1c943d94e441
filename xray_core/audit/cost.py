"""What a live audit will take, for the person to weigh before any page is loaded."""

from __future__ import annotations

import math
from dataclasses import dataclass

from xray_core.audit.plan import NewStudy
from xray_core.engine.planning.matching import LOADS
from xray_core.model import Service

SECONDS_A_PAGE = 5  # a real page, loaded and scrolled through


@dataclass(frozen=True)
class Cost:
    accounts: int
    page_loads: int
    hours: float


def estimate(new: NewStudy, service: Service, pace: float | None, workers: int) -> Cost:
    scouts = sum(account.scout for account in new.members)
    accounts, inputs = len(new.members) - scouts, len(new.inputs)
    placements = math.ceil(inputs * accounts / 2) + scouts * inputs
    visit = service.pages_per_visit + min(service.contexts, math.ceil(inputs / 2))
    pages = (
        placements * service.pages_per_input
        + accounts * new.config.rounds * visit
        + scouts * LOADS * (service.pages_per_visit + inputs)
    )
    paced = pages * (service.pace if pace is None else pace)
    worked = (pages * SECONDS_A_PAGE + placements * service.seconds_per_input) / workers
    return Cost(len(new.members), pages, max(paced, worked) / 3600)
