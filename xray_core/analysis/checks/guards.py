"""Guards on the data of a look. To add one, write a function that yields notes, and mark it `@guard`."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from xray_core.analysis.checks.amount_shown import amount_in_words, amounts, is_notable
from xray_core.analysis.claims.one_look import Analysed
from xray_core.analysis.data.tables import ids, listing
from xray_core.analysis.designs.rule_names import RuleNames
from xray_core.analysis.measures.price import PRICE
from xray_core.analysis.note import Note, caveat, obstacle
from xray_core.engine.false_discoveries import FALSE_DISCOVERY_RATE
from xray_core.files.cells.lookalikes import lookalikes
from xray_core.spelling import counted, grouped, were

Guard = Callable[[Analysed], Iterator[Note]]

GUARDS: list[Guard] = []


def guard(function: Guard) -> Guard:
    GUARDS.append(function)
    return function


def notes_on(look: Analysed) -> list[Note]:
    return [note for function in GUARDS for note in function(look)]


@guard
def how_inputs_were_given(look: Analysed) -> Iterator[Note]:
    yield from look.design.notes()


@guard
def accounts_that_were_shown_less(look: Analysed) -> Iterator[Note]:
    """As after a ban. More being shown is what targeting does, and needs no note."""
    if not look.tests:
        return
    numbers = amounts(look.observed)
    compared = look.design.test_numbers(numbers, counts_outputs=False)
    clear = compared.p * compared.questions <= FALSE_DISCOVERY_RATE * look.window.share
    for index in compared.inputs[clear & (compared.directions < 0)].tolist():
        amount = numbers.contrast(0, look.tables.schedule.scope([[index]]))
        if amount and amount.difference < 0 and is_notable(amount):
            said = amount_in_words(amount, RuleNames(look.design).rule([[index]]))
            yield Note("shown_less", said, remedy="Check whether those accounts were blocked or signed out.")


@guard
def ids_that_differ_in_capitals(look: Analysed) -> Iterator[Note]:
    for what, names in (("output", look.tables.outputs), ("input", look.tables.inputs)):
        for alike in lookalikes(names)[:1]:
            yield obstacle(
                "capitals",
                f"Some {what} ids differ only in capitals or spacing, such as {listing(alike[:2])}, and "
                "count as different things.",
                remedy="If they are the same, spell them alike.",
            )


@guard
def inputs_with_queries_of_their_own(look: Analysed) -> Iterator[Note]:
    queries, placed = ids(look.window.observations, "query"), look.tables.design
    # A study's accounts search for their own inputs, on purpose.
    if len(queries.names) < 2 or look.window.stepped or look.design.dataset.record.is_of_a_study:
        return
    asked = np.zeros((len(queries.names) + 1, placed.accounts), np.float32)
    asked[queries.codes, look.tables.account_of_row] = 1
    by_holders, by_others = (asked[:-1] @ side > 0 for side in (placed.matrix, 1 - placed.matrix))
    shared = (by_holders & by_others).any(axis=0)
    if (apart := placed.varies & ~shared).any():
        yield caveat(
            "queries_kept_apart",
            f"Accounts with and without {look.design.named(apart)} never had the same query. So their "
            "positions and averages for a query were not compared, and any other difference may be due to "
            "the queries.",
        )


@guard
def inputs_that_are_one_cluster(look: Analysed) -> Iterator[Note]:
    placed = look.tables.design
    if look.window.clustered and (alone := placed.varies & (placed.held.sum(axis=0) == 1)).any():
        yield obstacle(
            "one_cluster",
            f"A single cluster holds {look.design.named(alone)}, whose effect cannot be told from the "
            "cluster's, however many accounts it has.",
            remedy="If the column of clusters only repeats a factor, leave it out.",
        )


@guard
def prices_that_were_not_compared(look: Analysed) -> Iterator[Note]:
    if not (prices := look.observed.prices):
        return
    by_output = grouped(prices.products, lambda product: product[0])
    if mixed := [[currency or "none given" for _, currency in each] for each in by_output if len(each) > 1]:
        yield obstacle(
            "several_currencies",
            f"Products that were priced in several currencies: {len(mixed):,}, such as in "
            f"{' and '.join(mixed[0])}. Prices in different currencies were not compared.",
        )
    if not prices.products and prices.skipped:
        yield obstacle(
            "unreadable_prices",
            f"None of the {prices.skipped:,} prices could be read.",
            remedy="Give one amount in each, such as $12.50.",
        )
    if prices.free:
        yield obstacle(
            "free_products",
            f"Prices of zero were left out ({prices.free:,} of them), since a zero often stands for a "
            "missing price. If a product was really free for some accounts, no result here shows it.",
        )
    if (missed := len(by_output) - len({claim.subject for claim in look.prices})) > len(by_output) / 2:
        yield obstacle(
            "prices_not_compared",
            f"The prices of {missed:,} of {len(by_output):,} products were not compared, since accounts with "
            "different inputs did not see a usable price for them in one currency at about the same time.",
        )


@guard
def inputs_whose_prices_were_not_compared(look: Analysed) -> Iterator[Note]:
    """As when the column of blocks or rounds only repeats a factor."""
    prices, placed = look.observed.prices, look.tables.design
    if not prices or not prices.products or look.window.stepped:
        return
    if (apart := placed.varies & ~prices.compared(placed.held)).any():
        yield obstacle(
            "prices_kept_apart",
            f"Accounts with and without {look.design.named(apart)} never saw a product's price in the same "
            "block, round and currency at about the same time. So their prices were not compared, and may "
            "differ.",
            remedy="If the column of blocks, rounds or times only repeats how accounts were treated, leave "
            "it out.",
        )


@guard
def prices_that_differ_by_block(look: Analysed) -> Iterator[Note]:
    untested = sum(claim.varied and not claim.rule for claim in look.prices)
    blocked = look.design.varied and look.tables.design.blocks.any()
    # A study's own blocks stand for nothing but the order in which it was collected.
    if untested and blocked and not look.design.dataset.record.is_of_a_study:
        yield obstacle(
            "prices_differ_by_block",
            f"For {counted(untested, 'product')}, prices differed between blocks or clusters of accounts. "
            "Accounts are compared only within those, so that difference was not tested.",
            remedy="To test it, name their column with --factor instead.",
        )


@guard
def prices_in_doubt(look: Analysed) -> Iterator[Note]:
    """More accounts would not confirm these, so they must not pass for mere leads."""
    doubted = [claim for claim in look.prices if claim.note and not claim.passed]
    for claims in grouped(doubted, lambda claim: claim.note):
        seen = PRICE.commonest(claims, lambda some, _: f"Of the prices that varied, {some:,} {were(some)}")
        doubt = "That is not confirmed, as chance could explain each by itself, and there is a second doubt."
        yield obstacle("prices_in_doubt", f"{seen}. {doubt} {claims[0].note}")


@guard
def prices_that_look_misread(look: Analysed) -> Iterator[Note]:
    if (prices := look.observed.prices) and prices.strays:
        output, price, usual = prices.strays[0]
        yield obstacle(
            "stray_prices",
            f"Prices that look misread were left out ({len(prices.strays):,} of them), such as "
            f"{price:,.2f} for "
            f"{look.design.dataset.described(output)[0]!r}, which usually cost {usual:,.2f}. If such a price "
            "was real, no result here shows it.",
        )


@guard
def currencies_that_follow_an_input(look: Analysed) -> Iterator[Note]:
    """Then few of its accounts' prices can be compared, and "the same for all" says little."""
    prices, design = look.observed.prices, look.design
    if not prices or len(names := sorted({currency for _, currency in prices.products})) < 2:
        return
    currency = np.array([names.index(currency) for _, currency in prices.products])[prices.seen.product]
    turn = look.observed.round_of_row[prices.rows]
    for index in np.flatnonzero(design.tested_inputs).tolist():
        has = look.tables.schedule.scope([[index]])[prices.seen.account, turn]
        inside, outside = (
            np.bincount(currency[side], minlength=len(names)) / max(1, side.sum()) for side in (has, ~has)
        )
        if (inside - outside).max() > 0.5 and (outside - inside).max() > 0.5:
            whom = RuleNames(design).rule([[index]]).audience("for", contrasted=False)
            own, others = (names[each.argmax()] or "no currency" for each in (inside, outside))
            yield obstacle(
                "currency_follows",
                f"Prices were mostly in {own} {whom}, and in {others} otherwise. Amounts in different "
                "currencies were not compared, so one side may have paid more.",
            )
