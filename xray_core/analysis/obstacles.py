"""Reasons why finding nothing may say more about the data than about the service."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from xray_core.analysis.prices import Prices
from xray_core.analysis.tables import Tables, listing
from xray_core.engine.arrays import Bools, Floats
from xray_core.engine.proof.order import collected_apart

_FEWEST_OUTPUTS, _NEARLY_ALL = 10, 0.8


def about_ids(tables: Tables) -> Iterator[str]:
    for what, names in (("output", tables.outputs), ("input", tables.inputs)):
        if pairs := _same_but_for_case(names):
            yield (
                f"Some {what} ids differ only in capitals, such as {listing(list(pairs[0]))}, and count as "
                "different things. If they are the same, spell them alike."
            )


def about_single_sightings(tables: Tables) -> Iterator[str]:
    witnesses = np.count_nonzero(tables.counts, axis=1)
    once, seen = int((witnesses == 1).sum()), int(np.count_nonzero(witnesses))
    if tables.design.accounts > 3 and seen >= _FEWEST_OUTPUTS and once >= _NEARLY_ALL * seen:
        example = tables.outputs[int((witnesses == 1).argmax())][:100]
        yield (
            f"{once:,} of the {seen:,} outputs were seen by a single account, which can never be confirmed. "
            f"Their ids, such as {example!r}, may hold a tracking token, "
            "or the service seldom repeats itself."
        )


def about_prices(prices: Prices, compared: Iterable[int]) -> Iterator[str]:
    currencies: dict[str, list[str]] = {}
    for output, currency in prices.products:
        currencies.setdefault(output, []).append(currency or "none given")
    if mixed := [names for names in currencies.values() if len(names) > 1]:
        yield (
            f"Products that were priced in several currencies: {len(mixed):,}, "
            f"such as in {' and '.join(mixed[0])}. "
            "Prices in different currencies were not compared."
        )
    if not prices.products and prices.skipped:
        yield f"None of the {prices.skipped:,} prices could be read. Give one amount in each, such as $12.50."
    if prices.free:
        yield (
            f"Prices of zero were left out ({prices.free:,} of them), since a zero often stands for a "
            "missing price. If a product was really free for some accounts, no result here shows it."
        )
    if (
        len(missed := set(currencies) - {prices.products[product][0] for product in compared})
        > len(currencies) / 2
    ):
        yield (
            f"The prices of {len(missed):,} of {len(currencies):,} products were not compared, "
            "since accounts with "
            "different inputs did not see a usable price for them in one currency at about the same time."
        )


@dataclass(frozen=True)
class Untestable:
    inputs: Bools
    reasons: list[str]


def untestable_inputs(tables: Tables, clock: Floats | None, named: Callable[[Bools], str]) -> Untestable:
    design = tables.design
    if not design.accounts:
        return Untestable(np.ones(design.inputs, bool), ["No account has any observations."])
    empty = " If those that are missing were shown nothing, give each a row with an empty output." * bool(
        tables.left_out
    )
    in_a_block = design.centred(design.matrix.T).any(axis=1)
    apart = (
        np.zeros(design.inputs, bool)
        if clock is None
        else collected_apart(clock, design.held.T, design.blocks, many=True)
    )
    kinds: Sequence[tuple[Bools, str]] = (
        (
            np.asarray(~design.held.any(axis=0)),
            "No account with {} has any observations, so its effect is unknown." + empty,
        ),
        (
            np.asarray(design.held.all(axis=0)),
            "No account without {} has any observations, so its effect is unknown." + empty,
        ),
        (
            design.varies & ~in_a_block,
            "Whole blocks hold or lack {}, so its effect cannot be told from theirs.",
        ),
        (
            apart,
            "Accounts with and without {} were collected at different times, "
            "so its effect is hard to tell from a change over time.",
        ),
    )
    return Untestable(
        np.logical_or.reduce([chosen for chosen, _ in kinds]),
        [reason.format(named(chosen)) for chosen, reason in kinds if chosen.any()],
    )


def about_the_schedule(tables: Tables, named: Callable[[Bools], str]) -> Iterator[str]:
    schedule = tables.schedule
    arrived = np.asarray((schedule.arrival < schedule.rounds).any(axis=0))
    if not arrived.all():
        yield f"No account has been visited since {named(~arrived)} arrived, so its effect is unknown."
    if (alike := arrived & ~schedule.varies).any():
        yield (
            f"All accounts that can be compared got {named(alike)} in the same round, so its effect "
            "cannot be told from a change over time. `xray plan --stepped` draws a round for each account."
        )
    if tables.rounds[0] == 0:
        yield (
            "The rounds start at 0, which is taken as a visit before round 1. If from_round counts the first "
            "visit as 1, add 1 to every round: otherwise effects seem to come before their causes, "
            "and are missed."
        )
    if (missed := int((~schedule.visited).sum())) > schedule.visited.size / 4:
        yield (
            f"{missed:,} of {schedule.visited.size:,} visits are missing. If some of those took place and "
            "showed nothing, give each a row with an empty output."
        )


def _same_but_for_case(names: Iterable[str]) -> list[tuple[str, str]]:
    first: dict[str, str] = {}
    return [
        (first[name.casefold()], name) for name in names if first.setdefault(name.casefold(), name) != name
    ]
