"""How many of the answers to a question link to a site."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from math import nan

from xray_core.analysis.claim import Claim
from xray_core.analysis.data.text.answers import Answer
from xray_core.analysis.data.text.vocabulary import commonest, holders_of
from xray_core.analysis.data.text.words import hosts_in, places_of_host
from xray_core.analysis.measures.measure import Reduced, titled
from xray_core.analysis.measures.observed import Observed
from xray_core.analysis.measures.text.of_text import TextEffect


class Link(TextEffect):
    name = noun = "link"
    caption = "The share of the answers that linked to the site, among answers to the same question."
    is_of_many_subjects = True

    def reduce(self, observed: Observed) -> Iterator[Reduced]:
        answers = observed.answers
        if linking := answers.telling(holders_of([hosts_in(answer.text) for answer in answers.all])):
            hosts = sorted(commonest(linking, answers.room // 4))
            yield Reduced(answers.shares([linking[host] for host in hosts]), hosts)

    def value(self, claim: Claim, answer: Answer) -> float:
        return claim.subject in hosts_in(answer.text) if answer.text else nan

    def places(self, claim: Claim, text: str) -> Iterable[tuple[int, int]]:
        return places_of_host(text, claim.title)

    def quantity(self, claim: Claim) -> str:
        return "share of the answers"

    def subject(self, claim: Claim) -> str:
        return f"Answers that linked to {titled(claim)}"

    def heading(self, claim: Claim) -> str:
        return "Answers that linked to a site"

    def in_headline(self, claim: Claim) -> tuple[str, str]:
        return "the {} in the answers", "links"

    def statement(self, claim: Claim, where: str, inside: str, against: str) -> str:
        return f"{where}, {inside} of the answers linked to {titled(claim)}, {against}"
