"""What a live audit will take, for the person to weigh before any page is loaded."""

from __future__ import annotations

import math
from dataclasses import dataclass

from xray_core.audit.portions import portions_of
from xray_core.engine.planning.matching import LOADS
from xray_core.model import Service
from xray_core.steps import checking_steps, page_loads, setting_steps

SECONDS_A_PAGE = 5  # a real page, loaded and scrolled through


@dataclass(frozen=True)
class Size:
    stepped: bool
    inputs: int
    accounts: int
    rounds: int
    scouts: int = 0
    varied: tuple[str, ...] = ()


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
    pages += _pages_for_levels(size, service)
    paced = pages * (service.pace if pace is None else pace)
    watched = placements * service.seconds_per_input + accounts * size.rounds * service.seconds_per_visit
    worked = (pages * SECONDS_A_PAGE + watched) / min(workers, accounts)
    return Cost(accounts + scouts, pages, max(paced, worked) / 3600)


def _pages_for_levels(size: Size, service: Service) -> int:
    """A level of the service's own factors is set once, and checked before every job."""
    filling = size.inputs if size.stepped else min(size.inputs, 1)
    jobs = size.rounds * len(portions_of(service.list_length)) + filling
    steps = [setting_steps(factor, "") for factor in service.factors if factor.name in size.varied]
    return size.accounts * sum(page_loads(each) + jobs * page_loads(checking_steps(each)) for each in steps)
