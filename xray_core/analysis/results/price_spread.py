"""Why prices differ: for each product, and for the list as a whole."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from xray_core.analysis.claim import PriceClaim, Spread
from xray_core.analysis.claims.one_look import Analysed
from xray_core.analysis.data.price_sightings import Prices
from xray_core.analysis.data.tables import ids
from xray_core.analysis.note import Note
from xray_core.engine.arrays import Bools
from xray_core.engine.effects.sightings import PriceSightings
from xray_core.engine.effects.spread import ACCOUNT, INPUT, UNKNOWN, Spreads, price_spreads
from xray_core.model import CHARGES
from xray_core.spelling import counted


@dataclass(frozen=True)
class ListCost:
    """What the products that all of some visitors saw in one round came to."""

    products: int
    currency: str
    round: str | None
    cheapest: float
    dearest: float


@dataclass(frozen=True)
class WhoPaid:
    compared: Sequence[str]  # the accounts that saw a product whose price follows the account
    dearer: Sequence[str]  # those of them that paid more than somebody else over three times in four
    every_time: bool  # whether those always did
    seconds_apart: float  # the longest that visits which count as one time were apart
    whole_list: ListCost | None
    window: int  # the look that all this is of


def mark_spreads(looks: Sequence[Analysed], claims: Sequence[PriceClaim]) -> WhoPaid | None:
    """Each product is judged on the latest look, unless it differed only before the study last grew."""
    by_product, who = {(claim.subject, claim.currency): claim for claim in claims}, None
    latest_of_period = {look.window.period: position for position, look in enumerate(looks)}
    judged: set[PriceClaim] = set()
    for position in reversed(latest_of_period.values()):
        look = looks[position]
        if not (prices := look.observed.prices):
            continue
        own = {at: by_product[product] for at, product in enumerate(prices.products) if product in by_product}
        own = {at: claim for at, claim in own.items() if not claim.spread.gap}
        spreads, alike = _spreads(looks, look, prices, own)
        for at, claim in own.items():
            if spreads[at].gap or claim not in judged:
                claim.spread = spreads[at]
        judged.update(own.values())
        if who is None and any(spread.gap for spread in spreads.values()):
            compared, dearer = (
                np.array(look.tables.accounts)[each].tolist() for each in (alike.compared, alike.dearer)
            )
            who = WhoPaid(
                compared, dearer, alike.every_time, alike.seconds_apart, _list_cost(look, prices), position
            )
    return who


def _spreads(
    looks: Sequence[Analysed], look: Analysed, prices: Prices, claims: dict[int, PriceClaim]
) -> tuple[dict[int, Spread], Spreads]:
    """By product, and what was found among the accounts that are alike in the confirmed causes."""
    caused, seed = {at: claim for at, claim in claims.items() if claim.confirmed}, look.design.seed
    alike = price_spreads(among_alike(looks, look, prices, caused), seed)
    spreads = {
        at: Spread(alike.follows[at], float(alike.gap[at]), bool(alike.repeated[at]), bool(alike.timed[at]))
        for at in claims
    }
    if look.tables.design.blocks.any():
        # Blocks may stand for times, places or treatments, so a difference between them is not judged.
        across = price_spreads(prices.across_blocks(), seed).gap.tolist()
        spreads |= {at: Spread(UNKNOWN, across[at]) for at in claims if across[at] and not spreads[at].gap}
    gaps = price_spreads(prices.seen.of(np.array(list(caused), int)), seed).gap.tolist()
    for (at, claim), gap in zip(caused.items(), gaps, strict=True):
        rest = spreads[at] if spreads[at].follows == ACCOUNT else None
        spreads[at] = Spread(INPUT, gap or abs(claim.size), among_alike=rest)
    return spreads, alike


def about_unexplained(claims: Sequence[PriceClaim]) -> Iterator[Note]:
    """So that "nothing was confirmed" never passes for "everybody paid the same"."""
    if varied := [claim for claim in claims if claim.varied and not claim.passed]:
        widest = max(varied, key=lambda claim: claim.spread.gap)
        yield Note(
            "unexplained_prices",
            f"{counted(len(varied), 'price')}, such as that of {widest.title!r}, differed at one time "
            "between "
            f"visitors, by up to {widest.spread.gap:.1%}. No input was confirmed as the cause.",
        )


def among_alike(
    looks: Sequence[Analysed], look: Analysed, prices: Prices, caused: dict[int, PriceClaim]
) -> PriceSightings:
    """The sightings, with each sitting divided by the causes that are confirmed for its product."""
    seen, turn = prices.seen, look.observed.round_of_row[prices.rows]
    side = np.zeros(len(turn), np.int64)
    for at, claim in caused.items():
        rows = slice(*np.searchsorted(seen.product, [at, at + 1]))
        for cause in claim.causes:
            side[rows] = (
                2 * side[rows] + _scope(look, looks[cause.look], cause)[seen.account[rows], turn[rows]]
            )
    if not caused:
        return seen
    sitting = seen.sitting * (side.max() + 1) + side
    order = np.argsort(sitting, kind="stable")
    return replace(seen, sitting=np.unique(sitting, return_inverse=True)[1]).where(order)


def _scope(look: Analysed, found_in: Analysed, cause: PriceClaim) -> Bools:
    """Accounts by rounds of `look`. A varied factor is tested in a look of its own, and lasts throughout."""
    source = look if set(cause.rule.units) <= set(look.tables.inputs) else found_in
    clauses = [[source.tables.inputs.index(unit) for unit in clause] for clause in cause.rule.clauses]
    scope = source.tables.schedule.scope(clauses)
    if source is look:
        return scope
    holders = np.array(source.tables.accounts)[scope[:, -1]]
    return np.broadcast_to(
        np.isin(look.tables.accounts, holders)[:, None], look.tables.schedule.visited.shape
    )


def _list_cost(look: Analysed, prices: Prices) -> ListCost | None:
    """In the commonest currency and the latest round, among the visitors who saw the most products."""
    currencies = pd.Series([currency for _, currency in prices.products])
    currency, rounds = currencies.mode()[0], ids(look.window.observations, "round").names
    latest = max(
        np.unique(prices.rounds).tolist(),
        key=lambda code: (len(name := rounds[code] if code >= 0 else ""), name),
    )
    kinds = pd.Series([look.design.dataset.described(output)[1] for output, _ in prices.products])
    listed = (currencies == currency) & ~kinds.isin(CHARGES)
    seen = prices.seen.where((prices.rounds == latest) & listed.to_numpy()[prices.seen.product])
    if latest < 0 and len(np.unique(seen.sitting)) > len(np.unique(seen.product)):
        return None  # the products were seen at several times, which cannot be added up
    paid = seen.by_account(seen.price)
    products = np.count_nonzero(~np.isnan(paid), axis=0)
    paid = paid[:, products >= max(1, np.sort(products)[-2:][0])]
    common = paid[~np.isnan(paid).any(axis=1)]
    if len(common) < 2 or paid.shape[1] < 2:
        return None
    totals = common.sum(axis=0).round(4)
    when = rounds[latest] if latest >= 0 else None
    return ListCost(len(common), currency, when, float(totals.min()), float(totals.max()))
