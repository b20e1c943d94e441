"""What is said when no output is confirmed. It is a claim too, and says what it rests on."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from xray_core.analysis.claim import Claim
from xray_core.analysis.claims.about_effects import questions
from xray_core.analysis.claims.one_look import Analysed
from xray_core.analysis.data.dataset import Dataset
from xray_core.analysis.data.tables import ids, listing
from xray_core.analysis.note import Note, obstacle
from xray_core.spelling import counted, were

_FEWEST_OUTPUTS, _NEARLY_ALL = 10, 0.8


def nothing_confirmed(
    look: Analysed,
    findings: Sequence[Claim],
    prices: Sequence[Claim],
    effects: Sequence[Claim],
    *,
    hindered: bool,
) -> str:
    """`hindered` says that obstacles will follow, in the face of which no power is claimed."""
    opening = "Nothing was confirmed"
    if any_effect := any(claim.confirmed for claim in effects):
        opening = "No single output was confirmed to be shown more, or less, because of an input"
    elif any(claim.confirmed for claim in prices):
        opening = "Apart from the prices, no output was confirmed to depend on the inputs"
    if look.design.dataset.record.registration:
        opening = f"In the wider search, {opening[0].lower()}{opening[1:]}"
    if look.design.dataset.record.people and (said := _untested_among_people(look)):
        return said
    if not look.tables.counts.any() and not look.prices:
        if questions(look.tests):
            return "" if any_effect else f"{opening}."
        if look.observed.answers:
            return "The accounts are too few, or their answers too alike, for anything to be tested."
        return "No account was shown any output, so nothing could be tested. Check that collection works."
    if not look.design.dataset.units and look.prices:
        return "No input or factor was given, so only whether prices differ could be tested, and not why."
    if not look.design.varied:
        return "The collected accounts do not differ in their inputs, so nothing could be tested."
    if held := sum(claim.held_back for claim in (*findings, *prices, *effects)):
        return (
            f"{opening}, but {counted(held, 'result')} {were(held)} held back, for a reason that is given "
            "with each."
        )
    if not look.tables.counts.any():  # there are only prices, which have sentences of their own
        return ""
    if hindered:
        return f"{opening}, but the reason may lie in the data."
    if look.design.dataset.record.habits:
        if any_effect:
            return f"{opening}. That says little, since a feed seldom repeats one."
        return f"{opening}, but this study does not rule out that the feed learns from these habits."
    return opening + look.design.reach(look.power)


def _untested_among_people(look: Analysed) -> str:
    if not (look.tables.counts.any() or look.prices or look.observed.answers):
        return "Too few volunteers saw the same output or price on one day, so nothing could be tested."
    if not (look.design.dataset.units or look.prices):
        return "There were no steps, and no groups of volunteers to compare, so no cause was tested."
    return ""


def single_sightings(look: Analysed) -> Iterator[Note]:
    if look.design.dataset.record.habits:  # a feed seldom repeats itself, and is judged by its shares
        return
    witnesses = look.observed.witnesses
    once, seen = int((witnesses == 1).sum()), int((witnesses > 0).sum())
    if len(look.tables.accounts) > 3 and seen >= _FEWEST_OUTPUTS and once >= _NEARLY_ALL * seen:
        example = look.tables.outputs[int((witnesses == 1).argmax())][:100]
        yield obstacle(
            "single_sightings",
            f"{once:,} of the {seen:,} outputs were seen by a single account, which can never be confirmed. "
            f"Their ids, such as {example!r}, may hold a tracking token, or the service seldom repeats "
            "itself.",
        )


def never_tested(looks: Sequence[Analysed], dataset: Dataset) -> list[str]:
    """The units that reached no account, or that chance gave to the accounts in no different way."""
    tested = {
        look.tables.inputs[index] for look in looks for index in np.flatnonzero(look.tables.schedule.varies)
    }
    return [unit for unit in dataset.units if unit not in tested or unit in dataset.never_arrived]


def about_never_tested(units: Sequence[str], dataset: Dataset) -> Iterator[Note]:
    """Other causes have notes of their own."""
    placed = set(ids(dataset.placement, "input").names)
    if lost := [dataset.title(unit) for unit in units if unit in dataset.never_arrived or unit not in placed]:
        yield obstacle(
            "never_tested",
            f"{listing(lost)} reached no account, and so {were(len(lost))} never tested. Nothing here says "
            f"what {'it does' if len(lost) == 1 else 'they do'}.",
            remedy="More accounts would not help: `xray status` says what failed or is still to be placed.",
        )
