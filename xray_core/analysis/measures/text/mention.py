"""How many of the answers to a question hold a word or a phrase."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from math import asin, nan, pi, sqrt

from xray_core.analysis.claim import Claim
from xray_core.analysis.data.text.answers import Answer
from xray_core.analysis.data.text.words import places_of_terms, terms_in
from xray_core.analysis.measures.measure import Reduced, titled
from xray_core.analysis.measures.observed import Observed
from xray_core.analysis.measures.text.of_text import TextEffect
from xray_core.spelling import joined

_NAMED = 3  # of the other words of a group


class Mention(TextEffect):
    name = noun = "mention"
    caption = "The share of the answers that held the word, among answers to the same question."
    is_of_many_subjects = True

    def reduce(self, observed: Observed) -> Iterator[Reduced]:
        if observed.answers.worded.any():
            terms, shares = observed.answers.mentions
            yield Reduced(shares, terms)

    def value(self, claim: Claim, answer: Answer) -> float:
        return claim.subject in terms_in(answer.text) if answer.text else nan

    def places(self, claim: Claim, text: str) -> Iterable[tuple[int, int]]:
        return places_of_terms(text, {claim.title, *claim.alongside})

    def importance(self, claim: Claim) -> float:
        """From none to 30% says more than from 40% to 70% (Cohen's h)."""
        inside, outside = (asin(sqrt(min(1, max(0, share)))) for share in (claim.inside, claim.outside))
        return abs(inside - outside) * 2 / pi

    def quantity(self, claim: Claim) -> str:
        return "share of the answers"

    def subject(self, claim: Claim) -> str:
        if claim.follows_another:
            return f"Answers with {titled(claim)} (it goes with “{claim.group}”)"
        return f"Answers with {titled(claim)}" + f" (and with it {_others(claim)})" * bool(claim.alongside)

    def heading(self, claim: Claim) -> str:
        return "Answers that held a word or phrase"

    def in_headline(self, claim: Claim) -> tuple[str, str]:
        return "the {} of the answers", "wording"

    def statement(self, claim: Claim, where: str, inside: str, against: str) -> str:
        also = f". With it came and went {_others(claim)}" * bool(claim.alongside)
        return f"{where}, {inside} of the answers held {titled(claim)}, {against}{also}"

    def plot_title(self, claim: Claim) -> str:
        return f"Answers with {titled(claim)}, {claim.rule.both_sides()}"


def _others(claim: Claim) -> str:
    more = len(claim.alongside) - _NAMED
    return joined(
        [*(f"“{term}”" for term in claim.alongside[:_NAMED]), *[f"{more:,} more"] * (more > 0)] or [""]
    )
