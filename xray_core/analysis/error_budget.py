"""The one rule for what is confirmed and what is held back. Outputs, prices and effects each apply it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from xray_core.analysis.claim import Claim, Status
from xray_core.engine.arrays import Bools, Floats
from xray_core.engine.false_discoveries import FALSE_DISCOVERY_RATE, within_share
from xray_core.engine.proof.guards import Guard
from xray_core.spelling import capital

WHY_HELD_BACK = {
    Guard.NONE: "",
    Guard.ORDER: (
        "Held back: these accounts were collected at other times than the rest, so a change over time could "
        "explain the difference. Collect the accounts in a random order."
    ),
    Guard.ACTIVITY: (
        "Held back: these accounts were shown more of everything, or the others less, which could explain "
        "the difference."
    ),
    Guard.LISTING: (
        "Held back: the same input also changed which accounts were shown this product, so those that saw a "
        "price may differ in other ways. Open the product's own page in every account."
    ),
}


@dataclass(frozen=True)
class Spent:
    p: Floats  # having paid for the study's other looks
    q: Floats
    unguarded_q: Floats
    confirmed: Bools
    held_back: Bools


def spend(
    p: Floats, unguarded: Floats, doubted: Bools, share: float, q_of: Callable[[Floats], Floats]
) -> Spent:
    """A claim is held back if a guard doubts it, and it would have been confirmed were there no guards."""
    p = within_share(p, share)
    q, unguarded_q = q_of(p), q_of(within_share(unguarded, share))
    confirmed = q <= FALSE_DISCOVERY_RATE
    return Spent(p, q, unguarded_q, confirmed, ~confirmed & doubted & (unguarded_q <= FALSE_DISCOVERY_RATE))


def doubt_in_words(guard: Guard, status: Status) -> str:
    """A claim that chance could explain anyway is doubted, but not held back."""
    words = WHY_HELD_BACK[guard]
    return capital(words.removeprefix("Held back: ")) if status is Status.LEAD else words


def status_of(q: float, held_back: bool) -> Status:
    return Status.CONFIRMED if q <= FALSE_DISCOVERY_RATE else Status.HELD_BACK if held_back else Status.LEAD


def without_side_effects(claims: Sequence[Claim]) -> None:
    """Keep the one in twenty among the claims that are stated.

    The more are confirmed, the less Benjamini-Hochberg asks of each. A hundred side effects would so let in
    five false claims, to stand beside the one true cause. So each q-value is raised to what it would be if
    the side effects ahead of it had not been discoveries.
    """
    confirmed = sorted((claim for claim in claims if claim.confirmed), key=lambda claim: (claim.q, claim.p))
    stated = [(place, claim) for place, claim in enumerate(confirmed, 1) if claim.stated]
    lowest = 1.0
    for own_place, (place, claim) in reversed(list(enumerate(stated, 1))):
        claim.q = lowest = min(lowest, claim.q * (place / own_place))
        if claim.q > FALSE_DISCOVERY_RATE:
            claim.status, claim.proven = Status.LEAD, ()
