"""Who the visitor seems to be: the factors that an audit varies, and each account's level of them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from math import prod
from pathlib import Path

import numpy as np

from xray_core.accounts.persona import check_factor
from xray_core.accounts.profiles import has_profile
from xray_core.audit.request import Factors
from xray_core.engine.arrays import Ints
from xray_core.engine.planning.placement import deal_levels
from xray_core.errors import XRayError
from xray_core.model import Service
from xray_core.study.records import AccountRecord


def checked(factors: Factors, service: Service, *, browser: bool, live: bool) -> dict[str, list[str]]:
    return {
        name: check_factor(name, levels, browser=browser, live=live, service=service)
        for name, levels in factors.items()
    }


def accounts_for_factors(factors: Factors, at_least: int) -> int:
    """The nearest number above that gives every level as many accounts as the others."""
    sizes = [len(levels) for levels in factors.values()]
    at_least = at_least * max(sizes, default=2) // 2
    step = prod(sizes) if prod(sizes) <= at_least else int(np.lcm.reduce(sizes))
    return -(-at_least // step) * step


def with_levels(
    accounts: Sequence[AccountRecord], factors: Factors, seed: int, earlier: int = 0
) -> list[AccountRecord]:
    for name, levels in factors.items():
        if len(accounts) + earlier < len(levels):
            raise XRayError(f"Too few accounts: {name} has {len(levels)} levels, and each needs several.")
    dealt = deal_levels([len(levels) for levels in factors.values()], len(accounts), seed, earlier).tolist()
    return [
        replace(account, levels={name: factors[name][at] for name, at in zip(factors, row, strict=True)})
        for account, row in zip(accounts, dealt, strict=True)
    ]


def signed_in_earlier(folder: Path, accounts: Sequence[AccountRecord]) -> str:
    """The condition to state if the site has met some of a new study's accounts without their levels."""
    if not (count := sum(bool(each.levels) and has_profile(folder, each.name) for each in accounts)):
        return ""
    return (
        f"{count} of the {len(accounts)} accounts had been used before they got their levels. "
        "A site that goes by how an account first came may show less of a difference, or none."
    )


def levels_by_number(factors: Factors, accounts: Sequence[AccountRecord]) -> Ints | None:
    if not factors:
        return None
    return np.array([[list(factors[name]).index(each.levels[name]) for name in factors] for each in accounts])
