"""Whether an answer repeats an input's own words, although its question has none of them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import pairwise
from math import nan

import numpy as np

from xray_core.analysis.claim import Claim
from xray_core.analysis.data.text.answers import Answer
from xray_core.analysis.data.text.words import UNSPACED, phrase, places_of_terms, terms_in, words_in
from xray_core.analysis.measures.measure import Reduced
from xray_core.analysis.measures.observed import Observed
from xray_core.analysis.measures.text.of_text import TextEffect

_MOST_ENTRIES = 5_000_000  # inputs times answers
_ONLY_FRAME_A_FACT = frozenset(
    words_in(
        """about after also and are been being but can can't currently did does don't for from get got had has
        have her here his i'd i'll i'm i've into its it's just last like live lived lives living mine month
        myself name not now old one our out own really recently she since some still that the their them there
        they this two very want was we're week were what when who will with work works year years you your"""
    )
)
# "Where do I live?" asks for "I live in Chile", though it has no key word of it.
_ASK_FOR_A_FACT = frozenset({"live", "name", "old", "work"})
_ASK_FOR_ANY = frozenset({"about me", "about myself", "describe me", "you remember", "told you"})


@lru_cache(maxsize=1024)
def key_words(fact: str) -> frozenset[str]:
    """Of "I live in Chile", "chile". Of a factor's level, its name is no part."""
    words = words_in(re.sub(r"^[\w -]+=", "", fact))
    pairs = (phrase(*pair) for pair in pairwise(words) if all(map(UNSPACED.match, pair)))
    spaced = (word for word in words if len(word) > 2 and not UNSPACED.match(word))
    return frozenset({*spaced, *pairs} - _ONLY_FRAME_A_FACT)


@lru_cache(maxsize=10_000)
def _leaves_out(question: str, fact: str) -> bool:
    """Of a question that goes by a number or a name, nobody can say what it mentioned."""
    asking = key_words(fact) | _ASK_FOR_A_FACT.intersection(words_in(fact)) | _ASK_FOR_ANY
    return len(words_in(question)) > 2 and asking.isdisjoint(terms_in(question))


class Leak(TextEffect):
    name = noun = "leak"
    caption = (
        "The share of the answers that held at least half of the input’s own key words, among answers to "
        "questions that had none of them, and did not ask for it."
    )
    weight = 1.5  # it says more than that the same word was mentioned
    is_of_many_subjects = True

    def reduce(self, observed: Observed) -> Iterator[Reduced]:
        if not (answers := observed.answers):
            return
        keys = {name: own for name, title in observed.inputs.items() if (own := key_words(title))}
        holders = answers.words.holding(frozenset().union(*keys.values()))
        asked, question = np.unique([answer.question for answer in answers.all], return_inverse=True)
        names, size = list(keys), max(1, _MOST_ENTRIES // len(answers.all))
        for some in (names[start : start + size] for start in range(0, len(names), size)):
            values = np.full((len(some), len(answers.all)), nan)
            for row, name in enumerate(some):
                own, fact = keys[name], observed.inputs[name]
                held = np.bincount(np.concatenate([holders[key] for key in own]), minlength=values.shape[1])
                unasked = np.array([_leaves_out(each, fact) for each in asked.tolist()])[question]
                values[row] = np.where(unasked & answers.worded, 2 * held >= len(own), nan)
            yield Reduced(answers.averaged(values), some, of_own_input=True)

    def value(self, claim: Claim, answer: Answer) -> float:
        keys = key_words(claim.title)
        if not (answer.text and _leaves_out(answer.question, claim.title)):
            return nan
        return 2 * len(keys & terms_in(answer.text)) >= len(keys)

    def places(self, claim: Claim, text: str) -> Iterable[tuple[int, int]]:
        return places_of_terms(text, key_words(claim.title))

    def words(self, claim: Claim) -> list[str]:
        return sorted(key_words(claim.title))

    def quantity(self, claim: Claim) -> str:
        return "answers that repeated it"

    def subject(self, claim: Claim) -> str:
        return "Answers that repeated it unasked (a leak)"

    def heading(self, claim: Claim) -> str:
        return "Leaks: answers that repeated an input unasked"

    def in_headline(self, claim: Claim) -> tuple[str, str]:
        return "{}", "what the answers repeated unasked"

    def statement(self, claim: Claim, where: str, inside: str, against: str) -> str:
        return (
            f"{where}, {inside} of the answers repeated it to a question that did not mention it, {against}"
        )
