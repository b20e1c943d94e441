"""For each habit, how its topic's share of the feed grew once the habit had begun."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from xray_core.analysis.claim import Claim
from xray_core.analysis.claims.one_look import Analysed
from xray_core.analysis.data.tables import ids
from xray_core.analysis.measures.share import Share
from xray_core.engine.stepped.learning import Point, Turn, learning_curve, turn

TOPIC = "topic"
_MOST_UNASKED = 30  # inputs of imported tables, which need not be habits


@dataclass(frozen=True)
class Curve:
    input: str
    topic: str
    is_own_topic: bool  # the habit's own; if not, it is the one that fitted best, chosen after the fact
    confirmed: bool
    points: Sequence[Point]
    turn: Turn | None  # only where the share is confirmed to follow the habit


def learning_curves(look: Analysed, effects: Sequence[Claim]) -> Iterator[Curve]:
    """In a study of habits, or in stepped tables whose topics were compared."""
    observed, record, inputs = look.observed, look.design.dataset.record, look.tables.inputs
    unasked = not record.is_of_a_study and len(inputs) <= _MOST_UNASKED
    if TOPIC not in look.design.dataset.by or not (record.habits or unasked):
        return
    topics = {name.casefold(): name for name in ids(observed.rows, TOPIC).names}
    shown = observed.feed_by_visit(np.zeros(len(observed.rows), int), 1)[0].astype(float)
    shares = [claim for claim in effects if (claim.measure, claim.column) == (Share.name, TOPIC)]
    for index, name in enumerate(inputs):
        claims = {str(claim.subject): claim for claim in shares if claim.rule.units == [name]}
        wanted = record.habits.get(name, "")
        own = topics.get((wanted or name).casefold(), wanted)
        others = sorted(claims.keys() - {own}, key=lambda topic: (claims[topic].status, claims[topic].p))
        arrival = look.tables.schedule.arrival[:, index]
        for topic in [own] if own else others[:1]:
            count = observed.feed_by_visit(observed.among(TOPIC, [topic]), 1)[0]
            share = count / np.where(shown > 0, shown, np.nan)
            claim = claims.get(topic)
            confirmed = bool(claim and claim.stated)
            found = turn(share, shown, arrival, rises=claim.size > 0) if claim and confirmed else None
            yield Curve(name, topic, topic == own, confirmed, learning_curve(share, shown, arrival), found)
