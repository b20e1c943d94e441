"""How large a mark-up a study would have seen: some are planted in its own prices, and looked for."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from xray_core.analysis.claims.one_look import Analysed
from xray_core.analysis.data.floor import FLOOR
from xray_core.analysis.note import Note, advice
from xray_core.engine.arrays import Bools, rows_of
from xray_core.engine.effects.sightings import PriceSightings
from xray_core.engine.false_discoveries import FALSE_DISCOVERY_RATE
from xray_core.engine.planning.placement import generator
from xray_core.engine.planning.power import PROBABLY

MARKUPS = (0.005, 0.01, 0.02, 0.03, 0.05, 0.1, 0.2, 0.5)
_PLANTED = 20


def detectable_markup(look: Analysed) -> float | None:
    """The least that an input must add to one product's price for all, to be probably confirmed."""
    prices, design, schedule = look.observed.prices, look.design, look.tables.schedule
    if not (prices and look.prices and look.window.share and design.tested_inputs.any()):
        return None
    rng, place = generator(design.seed, 7), {product: at for at, product in enumerate(prices.products)}
    products = rng.choice([place[claim.subject, claim.currency] for claim in look.prices], _PLANTED)
    inputs = rng.choice(np.flatnonzero(design.tested_inputs), _PLANTED)
    rows, planted = rows_of(prices.seen.product, products)
    sitting = np.unique(
        planted * (prices.seen.sitting.max() + 1) + prices.seen.sitting[rows], return_inverse=True
    )[1]
    seen = replace(prices.seen.where(rows), product=planted, sitting=sitting, products=_PLANTED)
    # A real mark-up that was missed must not add to the planted one, so each copy's accounts are shuffled.
    blocks = look.tables.design.blocks
    in_order, shuffled = np.argsort(blocks, kind="stable"), np.empty((_PLANTED, len(blocks)), int)
    shuffled[:, in_order] = np.argsort(blocks + rng.random(shuffled.shape), axis=1)
    seen = replace(seen, account=shuffled[planted, seen.account])
    has = schedule.ages[inputs[planted], seen.account, look.observed.round_of_row[prices.rows[rows]]] >= 0
    # It would be the only discovery among the prices that vary.
    needed = FALSE_DISCOVERY_RATE * look.window.share / (1 + sum(bool(claim.rule) for claim in look.prices))
    least = None
    for markup in reversed(MARKUPS):
        dearer = replace(seen, price=seen.price * (1 + markup * has))
        kept = _above_the_floor(dearer) if design.dataset.record.people else np.ones(len(rows), bool)
        results = design.test_prices(replace(prices, seen=dearer.where(kept), rows=prices.rows[rows][kept]))
        if sum(result.p <= needed for result in results) < PROBABLY * _PLANTED:
            break
        least = markup
    return least


def _above_the_floor(seen: PriceSightings) -> Bools:
    """A mark-up makes new prices, and those that few volunteers saw would have been left out."""
    people = pd.Series(seen.account).groupby([seen.product, seen.price]).transform("nunique")
    return np.asarray(people >= FLOOR)


def no_price_confirmed(markup: float | None, at_best: str) -> Note:
    if markup is None:
        return advice(
            "price_power",
            "No price was confirmed to depend on an input, but that says little: this study would probably "
            f"have missed even a mark-up of {MARKUPS[-1]:.0%} on one product.",
        )
    return advice(
        "price_power",
        f"No price was confirmed to depend on an input. This study would probably have {at_best} a mark-up "
        f"of {100 * markup:g}% or more on one product, had one input brought it to all its accounts. It may "
        "have missed one that is smaller, or that only some of them paid.",
    )
