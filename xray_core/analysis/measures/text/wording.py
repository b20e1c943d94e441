"""The answers as a whole. They can differ where no single word can prove it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xray_core.analysis.claim import Claim
from xray_core.analysis.data.text.answers import Answers
from xray_core.analysis.data.text.vocabulary import commonest
from xray_core.analysis.measures.measure import Point, Reduced, WholePages
from xray_core.analysis.measures.observed import Observed
from xray_core.analysis.measures.overall import Overall
from xray_core.engine.arrays import Bools, Floats
from xray_core.engine.effects.overall import MOST_VISITS
from xray_core.spelling import joined

_WORDS = 1000


@dataclass(frozen=True, kw_only=True)
class WholeText(WholePages):
    answers: Answers

    @property
    def features(self) -> list[Floats | Bools]:
        return [np.nan_to_num(self.answers.mentions[1].scores)]

    @cached_property
    def stems(self) -> list[str]:
        """Such as "latin", so that "latina" and "latino" add up."""
        return commonest(self.answers.stems, self.answers.room)

    @property
    def counts(self) -> tuple[Floats, Floats]:
        """By visit, how many answers held each stem, and how many there were."""
        answers = self.answers
        held = np.array([answers.by_visit(answers.stems[stem]) for stem in self.stems])
        return held, answers.by_visit(np.flatnonzero(answers.worded))


class Wording(Overall):
    name, noun = "wording", "whole-text difference"
    caption = f"Of the {_WORDS:,} commonest words, the share of either account’s that both accounts got."
    weight, is_of_text = 0.5, True
    stake = 24.0  # about two thirds of the budget, where thousands of words are tested too

    def reduce(self, observed: Observed) -> Iterator[Reduced]:
        answers = observed.answers
        if answers and observed.visits.visited.size <= MOST_VISITS and answers.mentions[0]:
            words = commonest(answers.common_words, _WORDS)
            seen = np.array([answers.by_visit(answers.common_words[word]) > 0 for word in words])
            yield Reduced(
                WholeText(seen, answers.by_visit(np.flatnonzero(answers.worded)) > 0, answers=answers)
            )

    def importance(self, claim: Claim) -> float:
        return 0

    def shows_a_size(self, claim: Claim) -> bool:
        """A few words decide the test, and hardly move the share that two accounts have in common."""
        return False

    def points(self, confirmed: Sequence[Claim]) -> Iterator[Point]:
        """Of little weight, but told for an input that has no other result."""
        return (Point(point.claim, point.sentence, 0.01) for point in super().points(confirmed))

    def subject(self, claim: Claim) -> str:
        return "Words that two accounts’ answers had in common"

    def in_headline(self, claim: Claim) -> tuple[str, str]:
        return "the {} of the answers", "wording"

    def cells(self, claim: Claim) -> tuple[str, ...]:
        what, *rest = super().cells(claim)
        return what.replace("The pages", "The answers"), *rest

    def statement(self, claim: Claim, where: str, inside: str, against: str) -> str:
        said = f"{where}, the answers as a whole were worded differently"
        if not claim.alongside:
            return said
        words = joined([f"“{word}”" for word in claim.alongside])
        return f"{said}. No single word is confirmed, but the signs are strongest for {words}"
