"""A claim for each product and currency that could be compared."""

from __future__ import annotations

from math import expm1, nan

import numpy as np

from xray_core.analysis.claim import PriceClaim, Status
from xray_core.analysis.designs.design import Design
from xray_core.analysis.designs.rule_names import RuleNames
from xray_core.analysis.error_budget import doubt_in_words, spend, status_of
from xray_core.analysis.measures.observed import Observed
from xray_core.analysis.measures.price import PRICE
from xray_core.engine.arrays import Floats
from xray_core.engine.effects.prices import Cause, PriceResult, without_inputs
from xray_core.engine.false_discoveries import benjamini_hochberg
from xray_core.engine.proof.guards import Guard
from xray_core.progress import stage


def price_claims(observed: Observed, design: Design, names: RuleNames) -> list[PriceClaim]:
    if not (prices := PRICE.reduce(observed)):
        return []
    stage(f"Comparing the prices of {len(prices.products):,} products")
    results = design.test_prices(prices) if design.varied else without_inputs(prices.seen)
    differs = np.array([bool(result.causes) for result in results], dtype=bool)

    def q_of(p: Floats) -> Floats:
        """A price that never differs cannot be a discovery, so it need not be paid for."""
        q = np.ones(len(p))
        q[differs] = benjamini_hochberg(p[differs])
        return q

    def claim(result: PriceResult, p: float, q: float, held_back: bool) -> PriceClaim:
        output, currency = prices.products[result.product]
        (title, kind), status = design.dataset.described(output), status_of(q, held_back)
        proven = result.proven if status is Status.CONFIRMED else ()
        causes: list[PriceClaim] = []
        for cause in result.causes or [Cause([], 0, 0, 0, result.accounts, 0)]:
            first = not causes
            # A guard may have weakened a confirmed price, but did not stop it.
            guard = Guard.NONE if first and status is Status.CONFIRMED else cause.guard
            named = [] if guard else [index for clause in cause.rule for index in clause]
            causes.append(
                PriceClaim(
                    measure=PRICE.name,
                    subject=output,
                    title=title,
                    kind=kind,
                    currency=currency,
                    rule=names.rule(cause.rule),
                    inside=result.price_with if first else nan,
                    outside=result.price_without if first else nan,
                    size=_change(cause.effect),
                    low=_change(cause.effect - cause.margin),
                    high=_change(cause.effect + cause.margin),
                    accounts_inside=cause.accounts_with,
                    accounts_outside=cause.accounts_without,
                    affected=cause.affected,
                    after_rounds=cause.after_rounds,
                    for_rounds=cause.for_rounds,
                    p=p,
                    q=q,
                    status=status,
                    proven=[design.tables.inputs[index] for index in named if index in proven],
                    note=doubt_in_words(guard, status),
                )
            )
        causes[0].further = causes[1:]
        return causes[0]

    p, unguarded = np.array([(result.p, result.unguarded) for result in results]).reshape(-1, 2).T
    doubted = np.array([bool(result.causes and result.causes[0].guard) for result in results], dtype=bool)
    spent = spend(p, unguarded, doubted, design.window.share, q_of)
    return list(map(claim, results, spent.p.tolist(), spent.q.tolist(), spent.held_back.tolist()))


def _change(in_logs: float) -> float:
    return expm1(min(in_logs, 20))
