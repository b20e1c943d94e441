"""The prices of several products in one currency, taken together. Its numbers are logarithms."""

from __future__ import annotations

from collections.abc import Iterator
from math import exp, expm1, isfinite

import numpy as np

from xray_core.analysis.claim import Claim
from xray_core.analysis.measures.measure import Effect, Reduced, Scale
from xray_core.analysis.measures.observed import Observed
from xray_core.analysis.measures.price import change_in_words, change_interval, change_weight, money
from xray_core.engine.arrays import Floats
from xray_core.engine.effects.measurements import Contrast, Measurements, measurements
from xray_core.model import CHARGES

_STRAY_PRICE = 0.5  # in the logarithm: a misread price must not decide the whole basket


class Basket(Effect):
    name, noun, sums_up = "basket", "price basket", "price"
    caption = "The geometric mean of prices that were seen at about the same time."
    scale = Scale.CHANGE

    def reduce(self, observed: Observed) -> Iterator[Reduced]:
        if not (prices := observed.prices) or not prices.products:
            return
        currencies, of_product = np.unique([currency for _, currency in prices.products], return_inverse=True)
        goods = np.array([observed.described(output)[1] not in CHARGES for output, _ in prices.products])
        sizes = np.bincount(of_product, goods)
        seen, logs = prices.seen, np.log(prices.seen.price)
        rows = np.flatnonzero((goods & (sizes[of_product] > 1))[seen.product])
        numbers = measurements(
            of_product[seen.product[rows]],
            seen.account[rows],
            observed.round_of_row[prices.rows[rows]],
            seen.sitting[rows],
            logs[rows],
            observed.visits,
            tested=np.clip(seen.relative(logs), -_STRAY_PRICE, _STRAY_PRICE)[rows],
        )
        yield Reduced(numbers, currencies.tolist())

    def by_visit(self, numbers: Measurements, row: int) -> Floats:
        """Relative to the others' prices, since accounts need not see the same products."""
        return np.asarray(np.expm1(numbers.scores[row]))

    def in_own_unit(self, contrast: Contrast) -> tuple[float, float, float, float]:
        inside, outside, *ends = super().in_own_unit(contrast)
        low, high = (exp(outside) * expm1(min(end, 20)) if isfinite(end) else end for end in ends)
        return exp(inside), exp(outside), low, high

    def importance(self, claim: Claim) -> float:
        return change_weight(claim.size / claim.outside)

    def amounts(self, claim: Claim) -> tuple[str, str]:
        return money(claim.inside, claim.subject), money(claim.outside, claim.subject)

    def between(self, claim: Claim, low: float, high: float) -> str:
        return change_interval(low / claim.outside, high / claim.outside)

    def quantity(self, claim: Claim) -> str:
        return "prices against the average"

    def subject(self, claim: Claim) -> str:
        return "A typical product’s price" + f" in {claim.subject}" * bool(claim.subject)

    def heading(self, claim: Claim) -> str:
        return "Prices of like products, taken together"

    def in_headline(self, claim: Claim) -> tuple[str, str]:
        return "{} as a whole", "prices"

    def statement(self, claim: Claim, where: str, inside: str, against: str) -> str:
        change = change_in_words(claim.size / claim.outside)
        return f"{where}, the same products were {change} on average: a typical one cost {inside}, {against}"
