"""The pages as a whole. They can differ where no single output, kind or place does."""

from __future__ import annotations

from collections.abc import Iterator

from xray_core.analysis.claim import Claim
from xray_core.analysis.measures.measure import Effect, Reduced, Scale, WholePages
from xray_core.analysis.measures.observed import Observed
from xray_core.spelling import chance


class Overall(Effect):
    name, noun = "overall", "whole-page difference"
    caption = "Of the outputs that either of two accounts saw, the share that both did."
    scale = Scale.SHARE
    weight = 0.3  # that the pages differ at all says least
    legend = "two accounts with the input", "one with it and one without, at the same time"

    def reduce(self, observed: Observed) -> Iterator[Reduced]:
        seen = (observed.feed_counts > 0) & ~observed.echoes[:, None, None]
        yield Reduced(WholePages(seen, observed.visits.visited), among=observed.feed_in_words)

    def importance(self, claim: Claim) -> float:
        return max(0, claim.size)

    def shows_a_size(self, claim: Claim) -> bool:
        """Pages can differ in the kinds of output, or their frequency, which the overlap does not show."""
        return claim.size >= 0.01

    def subject(self, claim: Claim) -> str:
        return "Outputs that two accounts had in common"

    def heading(self, claim: Claim) -> str:
        return f"Whole pages: outputs in common{claim.among}"

    def in_headline(self, claim: Claim) -> tuple[str, str]:
        return "the {} as a whole", "pages"

    def cells(self, claim: Claim) -> tuple[str, ...]:
        if claim.passed and not self.shows_a_size(claim):
            return "The pages as a whole", claim.rule.condition(), "differed", "", chance(claim.q)
        return super().cells(claim)

    def statement(self, claim: Claim, where: str, inside: str, against: str) -> str:
        two, other = claim.rule.pair
        alike = f": {two} had more in common with each other than with {other}"
        return f"{where}, the pages as a whole were different{alike * self.shows_a_size(claim)}"
