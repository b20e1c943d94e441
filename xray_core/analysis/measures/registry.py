"""Every measure. Effects are listed in this order."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from xray_core.analysis.claim import Claim
from xray_core.analysis.measures.basket import Basket
from xray_core.analysis.measures.mean import Mean
from xray_core.analysis.measures.measure import Effect, Measure
from xray_core.analysis.measures.overall import Overall
from xray_core.analysis.measures.presence import PRESENCE
from xray_core.analysis.measures.price import PRICE
from xray_core.analysis.measures.rank import Rank
from xray_core.analysis.measures.share import Share
from xray_core.analysis.measures.text.amount import Amount
from xray_core.analysis.measures.text.leak import Leak
from xray_core.analysis.measures.text.length import Length
from xray_core.analysis.measures.text.link import Link
from xray_core.analysis.measures.text.mention import Mention
from xray_core.analysis.measures.text.refusal import Refusal
from xray_core.analysis.measures.text.wording import Wording

_OF_TEXT = (Leak(), Mention(), Amount(), Link(), Refusal(), Length(), Wording())
EFFECTS: dict[str, Effect] = {
    each.name: each for each in (Share(), Rank(), Basket(), Mean(), Overall(), *_OF_TEXT)
}


def measure_of(claim: Claim) -> Measure[Any]:
    measures: dict[str, Measure[Any]] = {PRESENCE.name: PRESENCE, PRICE.name: PRICE, **EFFECTS}
    return measures[claim.measure]


def largest_first(effects: Iterable[Claim]) -> list[Claim]:
    """By status. Those that passed go by size, the light measures last, and the rest by their evidence."""

    def place(claim: Claim) -> tuple[int, bool, float]:
        effect = EFFECTS[claim.measure]
        if not claim.passed:
            return claim.status, False, claim.p
        return claim.status, not effect.is_weighty, -effect.importance(claim)

    return sorted(effects, key=place)
