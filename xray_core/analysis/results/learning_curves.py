"""For each habit, how its topic's share of the feed grew once the habit had begun."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from xray_core.analysis.claim import Claim
from xray_core.analysis.claims.foreseen import TOPIC, own_topic
from xray_core.analysis.claims.one_look import Analysed
from xray_core.analysis.data.tables import ids
from xray_core.analysis.measures.share import Share
from xray_core.engine.stepped.learning import Point, Turn, learning_curve, turn

_MOST_UNASKED = 30  # inputs of imported tables, which need not be habits


@dataclass(frozen=True)
class Curve:
    input: str
    topic: str
    is_own_topic: bool  # the habit's own; if not, it is the one that fitted best, chosen after the fact
    confirmed: bool
    points: Sequence[Point]
    turn: Turn | None  # only where the share is confirmed to follow the habit
    rise_at_most: float | None  # only where it is not: the top of the difference's 95% interval


def learning_curves(look: Analysed, effects: Sequence[Claim]) -> Iterator[Curve]:
    """In a study of habits, or in stepped tables whose topics were compared."""
    observed, record, inputs = look.observed, look.design.dataset.record, look.tables.inputs
    unasked = not record.is_of_a_study and len(inputs) <= _MOST_UNASKED
    if TOPIC not in look.design.dataset.by or not (record.habits or unasked):
        return
    topics = ids(observed.rows, TOPIC).names
    shown = observed.feed_by_visit(np.zeros(len(observed.rows), int), 1)[0].astype(float)
    shares = [claim for claim in effects if (claim.measure, claim.column) == (Share.name, TOPIC)]
    for index, name in enumerate(inputs):
        claims = {str(claim.subject): claim for claim in shares if claim.rule.units == [name]}
        own = own_topic(name, record.habits, topics)
        others = sorted(claims.keys() - {own}, key=lambda topic: (claims[topic].status, claims[topic].p))
        arrival = look.tables.schedule.arrival[:, index]
        for topic in [own] if own else others[:1]:
            count = observed.feed_by_visit(observed.among(TOPIC, [topic]), 1)[0]
            share = count / np.where(shown > 0, shown, np.nan)
            claim = claims.get(topic)
            confirmed = bool(claim and claim.stated)
            found = turn(share, shown, arrival, rises=claim.size > 0) if claim and confirmed else None
            at_most = None if confirmed else _rise_at_most(look, index, topic)
            points = learning_curve(share, shown, arrival)
            yield Curve(name, topic, topic == own, confirmed, points, found, at_most)


def _rise_at_most(look: Analysed, index: int, topic: str) -> float | None:
    """Against the accounts that had yet to begin, in the same rounds. None if they are too few to tell."""
    for test in look.tests:
        if (test.effect.name, test.reduced.column) == (Share.name, TOPIC) and topic in test.reduced.subjects:
            row, scope = test.reduced.subjects.index(topic), look.tables.schedule.scope([[index]])
            contrast = test.reduced.numbers.contrast(row, scope)
            if contrast and 0 < (top := contrast.difference + contrast.margin) < 1:
                return top
    return None
