"""Whether visitors paid different prices at all, and what that follows. It comes before any cause."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from statistics import median

from xray_core.analysis.claim import PriceClaim, Spread
from xray_core.analysis.measures.measure import titled
from xray_core.analysis.measures.price import money
from xray_core.analysis.results.result import Result
from xray_core.engine.effects.spread import ACCOUNT, TIME, UNKNOWN, VISIT
from xray_core.spelling import counted, duration, grouped

TITLE = "Prices that differed with no confirmed cause"
HEADER = ("Output", "Prices at one time", "Who paid more")
_TIMED = "They went with the order of the visits, so a change for everybody may explain that."
_ONCE = "Each looked only once, so that may hold for one visit alone."
_UNSETTLED = "These data do not settle whether the same visitors would pay more again, or why they did."
_MOST_CHARGES = 3
_LONG = 15 * 60  # seconds


def unexplained(result: Result) -> list[PriceClaim]:
    """The products whose prices differed between visitors in a way that no confirmed input explains."""
    claims = (claim for claim in result.prices if _rest(claim).follows in (ACCOUNT, VISIT, UNKNOWN))
    return sorted(claims, key=lambda claim: -_rest(claim).gap)


def differences(result: Result) -> Iterator[str]:
    """For the first screen."""
    charges = [claim for claim in unexplained(result) if claim.is_a_charge]
    kinds = grouped(
        (claim for claim in unexplained(result) if not claim.is_a_charge),
        lambda claim: _meaning(_rest(claim)),
    )
    for claims in sorted(kinds, key=lambda alike: (_rest(alike[0]).follows != ACCOUNT, -len(alike))):
        spread, typical = _rest(claims[0]), median(_rest(claim).gap for claim in claims)
        gap = f"typically {typical:.1%} and " * (spread.gap > 1.5 * typical) + apart(spread.gap)
        how_many = f"{_outputs(claims):,} of {products(result)}"
        who = _who_paid_more(result, spread) if spread.follows == ACCOUNT else _meaning(spread)
        saw = "Prices differed" if spread.timed else f"{_visitors(result, claims)} paid different prices"
        yield f"{saw} for {how_many}, {gap}. {who}"
    for claim in charges[:_MOST_CHARGES]:
        yield f"{titled(claim)} was {apart(_rest(claim).gap)} between visitors. {_meaning(_rest(claim))}"
    if not (kinds and (paid := result.who_paid)):
        return
    if paid.seconds_apart > _LONG:
        yield f"Visits that were compared with each other were up to {duration(paid.seconds_apart)} apart."
    between_visitors = not all(alike[0].spread.timed for alike in kinds)
    if between_visitors and (cost := paid.whole_list) and cost.dearest > cost.cheapest:
        cheapest, dearest = (money(amount, cost.currency) for amount in (cost.cheapest, cost.dearest))
        when = f"In round {cost.round}, the" if cost.round else "The"
        yield (
            f"{when} same {counted(cost.products, 'product')} came to {cheapest} for the visitor who paid "
            f"least, and {dearest} for the one who paid most."
        )


def about_one(claim: PriceClaim) -> str:
    """What is said beside a product's causes, if it has any."""
    spread = _rest(claim)
    if spread.follows == TIME:
        return "It changed over time, in a way that a change for everybody explains."
    if spread.follows not in (ACCOUNT, VISIT, UNKNOWN):
        return ""
    whom = "Among visitors who were alike in that, prices" if claim.confirmed else "Visitors’ prices"
    return f"{whom} were {apart(spread.gap)} at one time. {_meaning(spread)}"


def cells(claims: Sequence[PriceClaim], room: int) -> list[tuple[str, ...]]:
    return [(claim.title, apart(_rest(claim).gap), _meaning(_rest(claim))) for claim in claims[:room]]


def products(result: Result) -> str:
    return counted(_outputs(claim for claim in result.prices if not claim.is_a_charge), "product")


def apart(gap: float) -> str:
    return f"up to {gap:.1%} apart" if gap >= 0.0005 else "under 0.1% apart"


def _outputs(claims: Iterable[PriceClaim]) -> int:
    """A product has a claim for each currency."""
    return len({claim.subject for claim in claims})


def _rest(claim: PriceClaim) -> Spread:
    return claim.spread.among_alike or claim.spread


def _visitors(result: Result, claims: Sequence[PriceClaim]) -> str:
    """Only XRay's own accounts, with no input at all, are known to be identical."""
    if not result.inputs:
        return "Visitors" if result.is_imported else "Identical visitors"
    if any(claim.confirmed for claim in claims):
        return "Beyond what the confirmed inputs explain, visitors"
    return "With no input confirmed as the cause, visitors"


def _meaning(spread: Spread) -> str:
    if spread.follows == ACCOUNT:
        return (
            "The same visitors kept paying more."
            if spread.repeated
            else f"The same visitors paid more for other products too. {_ONCE}"
        )
    if spread.follows == VISIT:
        step = "one visit to the next" if spread.repeated else "product to product"
        return f"Who paid more changed from {step}, and no lasting difference was confirmed."
    return _TIMED if spread.timed else _UNSETTLED


def _who_paid_more(result: Result, spread: Spread) -> str:
    who = result.who_paid
    if not (who and who.dearer):
        return _meaning(spread)
    among = " who could be compared" * (len(who.compared) < len(result.accounts))
    same = f"The same {len(who.dearer):,} of {len(who.compared):,}{among} paid more"
    if spread.repeated:
        return f"{same} {'each time' if who.every_time else 'most of the time'}."
    return f"{same} for {'each' if who.every_time else 'most'} of them. {_ONCE}"


def in_headline(result: Result) -> str:
    if not (claims := [claim for claim in unexplained(result) if not claim.is_a_charge]):
        return "a basket’s fees or total differed between visitors"
    between_visitors = [claim for claim in claims if not claim.spread.timed]
    how_many = f"{_outputs(between_visitors or claims):,} of {products(result)}"
    if not between_visitors:
        return f"the prices of {how_many} differed, but the time of the visits may explain that"
    cause = ", though no input was confirmed as the cause" * bool(result.inputs)
    return f"visitors paid different prices for {how_many}{cause}"
