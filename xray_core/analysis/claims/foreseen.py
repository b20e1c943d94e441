"""A study of habits says beforehand what it expects: that each habit moves its own topic.

Those few questions get much of the error budget, in place of an even part among thousands. The habits were
written down before any round was drawn, so the promise of one in twenty is kept.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from xray_core.analysis.designs.design import Design
from xray_core.analysis.measures.measure import Reduced
from xray_core.engine import tuning
from xray_core.engine.effects.comparison import Compared

TOPIC = "topic"


def own_topic(name: str, habits: Mapping[str, str], topics: Sequence[str | None]) -> str:
    """As the observations spell it, or else as the habit does. Blank if the input is about no topic."""
    wanted = habits.get(name, "")
    spellings = (topic for topic in topics if topic and topic.casefold() == (wanted or name).casefold())
    return next(spellings, wanted)


def favouring_own_topics(compared: Compared, shares: Reduced, design: Design) -> Compared:
    habits = design.dataset.record.habits
    if not habits or shares.column != TOPIC:
        return compared
    own_rows = np.full(len(design.tables.inputs), -1)
    for index, name in enumerate(design.tables.inputs):
        if design.tested_inputs[index] and (topic := own_topic(name, habits, shares.subjects)):
            own_rows[index] = shares.subjects.index(topic) if topic in shares.subjects else -1
    if not (foreseen := np.count_nonzero(own_rows >= 0)):
        return compared
    extra = tuning.OWN_TOPICS * compared.questions
    weights = compared.weights + (compared.rows == own_rows[compared.inputs]) * extra / foreseen
    return replace(compared, weights=weights, extra_weight=compared.extra_weight + extra)
