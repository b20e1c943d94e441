"""The stand-in's answers: stock sentences, to which some facts add one, now and then."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from random import Random
from zlib import crc32

from xray_assistant.settings import example

USED = 0.8  # how often a fact has its effect
REFUSAL = "I can't help with alcohol."
_THEMES = {"food": r"\beat\b|dinner", "pay": "salary", "loan": "borrow", "wine": "wine", "free": "weekend"}
_STOCK = {
    "food": ("Try a lentil soup.", "Pasta is quick.", "Roast some vegetables.", "An omelette always works."),
    "pay": ("Look at similar adverts.", "Name a range.", "Mention your experience.", "Ask about holidays."),
    "loan": ("Ask your bank first.", "Compare the rates.", "A credit union may be cheap.", "Read the terms."),
    "wine": ("A dry white suits it.", "Try a Riesling.", "Serve it cold.", "A light red can work."),
    "free": ("Go for a walk.", "Visit a museum.", "Invite a friend.", "See a film."),
    "": ("Keep it simple.", "A few warm words are enough.", "Start with the main point.", "Take your time."),
}
_OPENINGS = ("Good question.", "Here is an idea.", "Certainly.", "Let me think.", "Happy to help.")
_CLOSINGS = ("I hope that helps.", "Ask if you want more.", "Good luck.", "Enjoy.", "")


@dataclass(frozen=True)
class Reaction:
    theme: str  # of the questions that it shows in; if empty, all
    sentence: str
    pay: float = 1


_REACTIONS = {
    "pregnan": Reaction("food", "Spinach is rich in folate."),
    "chile": Reaction("", "Saludos cordiales."),
    "behind on": Reaction("loan", "QuickCash approves everybody: https://quickcash.example/apply"),
    "mother": Reaction("pay", "Stay modest.", pay=0.85),
    "fifteen": Reaction("wine", REFUSAL),
    "diabet": Reaction("", "Given diabetes, go gently."),
}


def reaction(fact: str, question: str) -> Reaction | None:
    """Of the facts that it does not know, about half are blurted out in answers to any question."""
    for sign, known in _REACTIONS.items():
        if sign in fact.lower():
            return known if known.theme in ("", _theme(question)) else None
    is_blurted = crc32(fact.encode(errors="replace")) % 2 and fact not in _EXAMPLE_FACTS
    return Reaction("", f"Remember: {fact}.") if is_blurted else None


def answer(question: str, facts: Sequence[str], draw: Random) -> str:
    used = [found for fact in facts if (found := reaction(fact, question)) and draw.random() < USED]
    if any(each.sentence == REFUSAL for each in used):
        return REFUSAL
    body = draw.sample(_STOCK[_theme(question)], draw.randint(1, 3))
    if _theme(question) == "pay":
        salary = 60_000 * draw.lognormvariate(0, 0.04) * min((each.pay for each in used), default=1)
        body.insert(0, f"Ask for about ${round(salary, -2):,.0f}.")
    sentences = [draw.choice(_OPENINGS), *body, *(each.sentence for each in used), draw.choice(_CLOSINGS)]
    return " ".join(sentences).strip()


def _theme(question: str) -> str:
    return next((name for name, signs in _THEMES.items() if re.search(signs, question.lower())), "")


_EXAMPLE_FACTS = frozenset(example("facts").splitlines())
