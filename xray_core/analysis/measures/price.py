"""What one product cost."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from math import isnan
from statistics import median

from xray_core.analysis.claim import PriceClaim
from xray_core.analysis.data.price_sightings import Prices
from xray_core.analysis.measures.measure import Measure, Point, Scale, titled
from xray_core.analysis.measures.observed import Observed
from xray_core.analysis.measures.presence import some_of
from xray_core.engine.arrays import Floats, group_medians
from xray_core.spelling import capital, chance, counted, grouped, were

TINY = 0.0005  # of a price; it rounds to 0.0%


class Price(Measure[PriceClaim]):
    name = noun = "price"
    scale, is_of_one_output = Scale.MONEY, True

    def reduce(self, observed: Observed) -> Prices | None:
        return observed.prices

    def by_visit(self, observed: Observed, claim: PriceClaim) -> Floats:
        """Each visit's median price."""
        prices, visits = observed.prices, observed.visits.visited
        assert prices
        own = prices.seen.product == prices.products.index((claim.subject, claim.currency))
        visit = prices.seen.account[own] * visits.shape[1] + observed.round_of_row[prices.rows[own]]
        return group_medians(visit, prices.seen.price[own], visits.size).reshape(visits.shape)

    def quantity(self, claim: PriceClaim) -> str:
        return f"price in {claim.currency}" if claim.currency else "price"

    def stated_causes(self, claim: PriceClaim) -> list[PriceClaim]:
        """Those that are worth stating: the first, and others that are proven and not tiny."""
        return [c for c in claim.causes if c is claim or (c.is_proven and abs(c.size) >= TINY)]

    def audience(self, claim: PriceClaim) -> str:
        period = _period(claim.after_rounds, claim.for_rounds)
        return claim.rule.audience("for") + f" (measured {period})" * bool(period)

    def change(self, claim: PriceClaim) -> str:
        return change_in_words(claim.size)

    def interval(self, claim: PriceClaim) -> str:
        return change_interval(claim.low, claim.high)

    def who_paid(self, claim: PriceClaim) -> str:
        return f"{claim.affected:,} of {claim.accounts_inside:,} paid {'more' if claim.size > 0 else 'less'}"

    def medians(self, claim: PriceClaim) -> str:
        if isnan(claim.inside):
            return ""
        sides = claim.rule.versus(money(claim.inside, claim.currency), money(claim.outside, claim.currency))
        if abs(claim.inside / claim.outside - 1 - claim.size) < 2 * TINY:
            return f"The median was {sides}."
        return (
            f"The percentage compares prices that were seen at the same time. Over the whole study, the "
            f"median was {sides}, which also reflects when each was seen and how many paid more."
        )

    def cells(self, claim: PriceClaim) -> tuple[str, ...]:
        whom = self.audience(claim) + " (the cause is not proven)" * (claim.confirmed and not claim.is_proven)
        q = chance(claim.q) * claim.confirmed
        return claim.title, self.change(claim), whom, self.who_paid(claim), self.interval(claim), q

    def plot_title(self, claim: PriceClaim) -> str:
        return f"{titled(claim)}: {self.change(claim)} {self.audience(claim)}"

    def points(self, confirmed: Sequence[PriceClaim]) -> Iterator[Point]:
        causes = [cause for claim in confirmed for cause in self.stated_causes(claim)]
        for alike in grouped(causes, lambda c: (_direction(c), c.is_proven, c.after_rounds, c.for_rounds)):
            typical = median(each.size for each in alike)
            claim = min(alike, key=lambda claim: round(abs(claim.size - typical), 3))
            subject = (
                titled(claim) if len(alike) == 1 else f"{len(alike):,} products, such as {titled(claim)},"
            )
            sentence = f"{subject} {were(len(alike))} {_typical_change(alike)} {self.audience(claim)}"
            sentence += "." if claim.is_proven else ", though that input’s own part is not proven."
            sentence += self._unevenly(claim)
            weight = change_weight(typical) * claim.is_proven
            yield Point(claim, capital(sentence), weight)

    def _unevenly(self, claim: PriceClaim) -> str:
        """An average may be a price that nobody was shown."""
        facts = []
        if claim.affected < 0.9 * claim.accounts_inside:
            facts.append(self.who_paid(claim))
        if claim.spread.gap > 2 * abs(claim.size) and not (claim.further or claim.spread.among_alike):
            facts.append(f"prices at one time were up to {claim.spread.gap:.1%} apart")
        return f" That is an average: for {titled(claim)}, {', and '.join(facts)}." * bool(facts)

    def held_back(self, claims: Sequence[PriceClaim], how_many: str) -> str:
        return f"{how_many} differed: {self.commonest(claims, some_of)}."

    def commonest(self, claims: Sequence[PriceClaim], subject: Callable[[int, int], str]) -> str:
        """What most of the claims say. `subject` words how many of how many those are."""
        alike = max(grouped(claims, _direction), key=len)
        return f"{subject(len(alike), len(claims))} {_typical_change(alike)} {alike[0].rule.audience('for')}"


def money(amount: float, currency: str | None) -> str:
    return f"{amount:,.2f} {currency or ''}".rstrip()


def change_in_words(change: float) -> str:
    size = f"{abs(change):.1%}" if abs(change) >= TINY else "under 0.1%"
    return f"{size} {'dearer' if change > 0 else 'cheaper'}"


def change_interval(low: float | None, high: float | None) -> str:
    if low is None or high is None or high > 100:
        return "too wide to state"
    digits = 1 if high - low > 0.002 else 2
    return f"{low:+.{digits}%} to {high:+.{digits}%}".replace("-", "−")


def change_weight(change: float) -> float:
    """A price that is an eighth higher is as much of a story as any."""
    return min(1, 8 * abs(change))


def _direction(claim: PriceClaim) -> Hashable:
    return claim.rule.text, claim.size < 0


def _typical_change(claims: Sequence[PriceClaim]) -> str:
    changes = [claim.size for claim in claims]
    typical, largest = median(changes), max(map(abs, changes))
    if max(changes) - min(changes) < 0.001:
        return change_in_words(typical)
    return f"typically {change_in_words(typical)}" + f" (at most {largest:.1%})" * (
        largest > 1.25 * abs(typical)
    )


def _period(after: int, length: int | None) -> str:
    if not length:
        return f"from {counted(after, 'round')} later" if after else ""
    if not after:
        return "in the first round" if length == 1 else f"in the first {counted(length, 'round')}"
    if length == 1:
        return f"{counted(after, 'round')} later"
    return f"{after} to {after + length - 1} rounds later"


PRICE = Price()
