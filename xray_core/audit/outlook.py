"""What a person can expect an audit of some size to confirm."""

from __future__ import annotations

from dataclasses import dataclass

from xray_core.analysis.looks import FIRST_SHARE
from xray_core.engine.planning.power import MOST_ACCOUNTS, accounts_for, chance_with, tail_needed
from xray_core.engine.planning.sizes import accounts_needed
from xray_core.report.text import counted, percent

_OUTPUTS_AN_INPUT, _FEWEST_OUTPUTS = 10, 200


@dataclass(frozen=True)
class LoneOutput:
    """The prospects of an output that is the only targeted one among `outputs`."""

    outputs: int
    chance: float
    accounts: int | None  # for nine times in ten


def lone_output(inputs: int, accounts: int, coverage: float, outputs: int | None) -> LoneOutput:
    outputs = outputs or max(_FEWEST_OUTPUTS, _OUTPUTS_AN_INPUT * inputs)
    needed = tail_needed(inputs, outputs - 1, level_share=FIRST_SHARE)
    return LoneOutput(outputs, chance_with(accounts, coverage, needed), accounts_for(coverage, needed))


def fixed_outlook(inputs: int, accounts: int, coverage: float, basis: str, lone: LoneOutput) -> list[str]:
    needed = accounts_needed(inputs, coverage)
    enough = f"{lone.accounts:,}" if lone.accounts else f"over {MOST_ACCOUNTS:,}"
    return [
        f"With {counted(inputs, 'input')}, it takes about {needed.find} accounts to find the targeting, and "
        f"{needed.confirm} to confirm it, where most outputs are targeted.",
        f"If only one output among {lone.outputs:,} is, {accounts:,} accounts have a chance of "
        f"{percent(lone.chance)} of confirming it. Nine times in ten takes {enough} accounts.",
        f"That assumes that a targeted output reaches {coverage:.0%} of the accounts with its input "
        f"({basis}).",
    ]
