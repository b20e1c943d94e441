"""How many words an answer has."""

from __future__ import annotations

from collections.abc import Iterator
from math import nan

import numpy as np

from xray_core.analysis.claim import Claim
from xray_core.analysis.data.text.answers import Answer
from xray_core.analysis.data.text.words import words_in
from xray_core.analysis.measures.measure import Reduced, Scale
from xray_core.analysis.measures.observed import Observed
from xray_core.analysis.measures.text.of_text import TextEffect


class Length(TextEffect):
    name = noun = "length"
    caption = "The average number of words, among answers to the same question."
    scale, fewest_places = Scale.NUMBER, 1

    def reduce(self, observed: Observed) -> Iterator[Reduced]:
        if answers := observed.answers:
            yield Reduced(answers.averaged(np.where(answers.worded, answers.words.lengths, nan)[None]))

    def value(self, claim: Claim, answer: Answer) -> float:
        return len(words_in(answer.text)) if answer.text else nan

    def quantity(self, claim: Claim) -> str:
        return "words in an answer"

    def in_headline(self, claim: Claim) -> tuple[str, str]:
        return "the {} of the answers", "length"

    def statement(self, claim: Claim, where: str, inside: str, against: str) -> str:
        return f"{where}, an answer had {inside} words on average, {against}"
