"""What the measures of free text have in common."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from xray_core.analysis.claim import Claim
from xray_core.analysis.data.text.answers import Answer
from xray_core.analysis.measures.measure import Effect, Point, Scale


class TextEffect(Effect):
    """A number for each answer, compared among the answers to the same question."""

    is_of_text = True
    scale = Scale.SHARE

    @abstractmethod
    def value(self, claim: Claim, answer: Answer) -> float:
        """The claim's number for one answer, or NaN if it does not count."""

    def places(self, claim: Claim, text: str) -> Iterable[tuple[int, int]]:
        """Where a text has what the claim is about."""
        return ()

    def importance(self, claim: Claim) -> float:
        return abs(claim.size) if self.scale is Scale.SHARE else super().importance(claim)

    def points(self, confirmed: Sequence[Claim]) -> Iterator[Point]:
        """What an input brings says more than what it crowds out."""
        leading = [claim for claim in confirmed if not claim.follows_another]
        brought = {claim.rule.text for claim in leading if claim.size > 0 and self.is_of_many_subjects}
        for point in super().points([c for c in leading if c.size > 0 or c.rule.text not in brought]):
            example = f" For example: “{point.claim.quotation}”" * bool(point.claim.quotation)
            is_loss = self.is_of_many_subjects and point.claim.size < 0
            yield replace(point, sentence=point.sentence + example, weight=point.weight / (1 + 3 * is_loss))
