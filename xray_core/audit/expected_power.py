"""What a person can expect an audit of some size to confirm."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from xray_core.analysis.data.when_to_test import FIRST_SHARE
from xray_core.analysis.named.answering import OWN_SHARE
from xray_core.analysis.named.registration import Question
from xray_core.audit.cost import Size, estimate
from xray_core.engine.false_discoveries import FALSE_DISCOVERY_RATE
from xray_core.engine.planning import steps
from xray_core.engine.planning.accounts_needed import accounts_needed
from xray_core.engine.planning.power import MOST_ACCOUNTS, accounts_for, chance_with, tail_needed
from xray_core.model import Service
from xray_core.spelling import counted, duration, percent

_OUTPUTS_AN_INPUT, _FEWEST_OUTPUTS = 10, 200
_FOR_A_QUESTION = 0.85  # at the typical coverage; outputs differ in theirs, which leaves four in five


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


def stepped_outlook(size: Size, service: Service, basis: str) -> list[str]:
    coverage = service.coverage
    needed = steps.rounds_needed(size.inputs, size.accounts, coverage, service.rounds)
    have = f"With {counted(size.inputs, 'input')} and {counted(size.accounts, 'account')}"
    fewest = steps.fewest_stepped_accounts(size.inputs, coverage)
    return [
        f"{have}, a stepped audit takes about {needed} rounds to confirm most of the targeting."
        if needed
        else (
            f"{have}, a stepped audit can confirm only strong targeting. Most of it takes {fewest} "
            "accounts or more."
        ),
        f"That assumes that a targeted output reaches {coverage:.0%} of the accounts with its input "
        f"({basis}), and shows within a round or two.",
    ]


def accounts_for_questions(
    questions: Sequence[Question], size: Size, service: Service, factors: Collection[str] = ()
) -> int | None:
    """To confirm each true one of them four times in five. A factor gains nothing from steps."""
    if size.stepped and not any(each.input.partition("=")[0] in factors for each in questions):
        return steps.accounts_for_questions(len(questions), size.rounds, service.coverage)
    return accounts_for(service.coverage, FALSE_DISCOVERY_RATE * OWN_SHARE / len(questions), _FOR_A_QUESTION)


def registered_outlook(
    questions: Sequence[Question], size: Size, service: Service, factors: Collection[str] = ()
) -> list[str]:
    needed = accounts_for_questions(questions, size, service, factors)
    them = "this registered question" if len(questions) == 1 else f"each of these {len(questions)} questions"
    enough = f"about {needed:,}" if needed else f"over {MOST_ACCOUNTS:,}"
    rounds = f" in {counted(size.rounds, 'round')}" * size.stepped
    return [
        f"To confirm {them} four times in five takes {enough} accounts{rounds}, if the effect is plain in "
        f"{service.coverage:.0%} of the accounts with its input. This audit has {size.accounts:,}."
    ]


def too_small(size: Size, service: Service) -> str:
    """A warning, unless the audit is likely to confirm most of the targeting."""
    coverage = service.coverage
    if size.stepped:
        needed = steps.rounds_needed(size.inputs, size.accounts, coverage, service.rounds)
        if needed is None:
            fewest = steps.fewest_stepped_accounts(size.inputs, coverage)
            return (
                f"{size.accounts} accounts may be too few: these inputs take about {fewest}, even in steps."
            )
        return f"{size.rounds} rounds may be too few: {size.accounts} accounts take about {needed}." * (
            size.rounds < 0.75 * needed
        )
    enough = accounts_needed(size.inputs, coverage)
    return (
        f"{size.accounts} accounts may be too few: these inputs take about {enough.find} to find the "
        "targeting, "
        f"and {enough.confirm} to confirm it. A stepped audit (--stepped) takes fewer."
    ) * (size.accounts < enough.confirm)


def both_designs(chosen: Size, service: Service) -> list[Size]:
    """The fixed design and the stepped one: the chosen size, and the size that the other would take."""
    inputs, coverage = chosen.inputs, service.coverage
    if chosen.stepped:
        return [Size(False, inputs, accounts_needed(inputs, coverage).confirm, service.rounds), chosen]
    accounts = max(
        min(chosen.accounts, steps.USUAL_ACCOUNTS), steps.fewest_stepped_accounts(inputs, coverage)
    )
    return [
        chosen,
        Size(True, inputs, accounts, steps.default_rounds(inputs, accounts, coverage, service.rounds)),
    ]


def side_by_side(chosen: Size, service: Service, pace: float | None = None, workers: int = 4) -> list[str]:
    rows: list[tuple[str, ...]] = [("Design", "Accounts", "Rounds", "Page loads", "Time", "")]
    for size in both_designs(chosen, service):
        cost = estimate(size, service, pace, workers)
        name, switch = ("stepped", "add") if size.stepped else ("fixed", "leave out")
        counts = (f"{count:,}" for count in (cost.accounts, size.rounds, cost.page_loads))
        remark = "(this audit)" if size is chosen else f"({switch} --stepped)"
        rows.append((name, *counts, duration(3600 * cost.hours), remark))
    return ["  {:<8}{:>9}{:>8}{:>12}{:>13}  {}".format(*row).rstrip() for row in rows]
