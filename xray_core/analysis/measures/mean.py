"""The average of a column of numbers, such as a score that the investigator gave each output."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from xray_core.analysis.claim import Claim
from xray_core.analysis.data.tables import numbers
from xray_core.analysis.measures.measure import Effect, Reduced
from xray_core.analysis.measures.observed import Observed


class Mean(Effect):
    name, noun = "mean", "average"
    caption = "Accounts are compared on the same queries."

    def reduce(self, observed: Observed) -> Iterator[Reduced]:
        for column in observed.means:
            values = numbers(observed.rows, column, "observations")
            yield Reduced(observed.averaged(np.zeros(len(values), int), values, ["query"]), column=column)

    def quantity(self, claim: Claim) -> str:
        return f"average {claim.column}"

    def in_headline(self, claim: Claim) -> tuple[str, str]:
        return "the average {}", str(claim.column)
