"""Questions that were put before any data existed, and the document that fixes them."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from hashlib import sha256
from typing import Any

from xray_core.analysis.data.tables import listing
from xray_core.analysis.named.outcomes import Outcome
from xray_core.errors import XRayError

MOST_QUESTIONS = 10
_WAYS = {"more": 1, "higher": 1, "less": -1, "fewer": -1, "lower": -1}
_QUESTION = re.compile(rf"(?P<input>.+?):\s+(?P<way>{'|'.join(_WAYS)})\s+(?P<what>\S.*)", re.IGNORECASE)
_OF_EVERYTHING = {"prices": "basket", "length": "length", "refusals": "refusal"}
_OF_ONE = {"output": "output", "price": "price", "word": "mention"}
_NO_LABELS = ("rank", "position", "count", "value", "time", "round")
_FORM = (
    'Write "INPUT: more WHAT" or "INPUT: less WHAT", such as "tent: more topic=camping" or '
    '"device=iphone: higher prices". WHAT is COLUMN=VALUE, output=ID, price=ID, word=WORDS, prices, length '
    "or refusals."
)


@dataclass(frozen=True)
class Question:
    """That an input moves one number in one direction."""

    text: str  # as it was typed
    input: str
    direction: int
    outcome: Outcome


@dataclass(frozen=True)
class Registration:
    document: str  # JSON, kept to the byte so that anybody can hash it

    @classmethod
    def of(cls, questions: Sequence[Question], design: Mapping[str, object]) -> Registration:
        fixed = {"questions": list(map(asdict, questions)), "design": design}
        return cls(json.dumps(fixed, indent=1, ensure_ascii=False) + "\n")

    @property
    def fingerprint(self) -> str:
        return sha256(self.document.encode()).hexdigest()

    @cached_property
    def design(self) -> Mapping[str, Any]:
        return dict(json.loads(self.document)["design"])

    @cached_property
    def questions(self) -> list[Question]:
        stored = json.loads(self.document)["questions"]
        return [Question(**{**each, "outcome": Outcome(**each["outcome"])}) for each in stored]


def read_questions(texts: Sequence[str], titles: Mapping[str, str]) -> list[Question]:
    """`titles` has every input and every level of a factor, by its id."""
    if len(texts) > MOST_QUESTIONS:
        raise XRayError(
            f"{len(texts):,} questions are past the limit of {MOST_QUESTIONS}. Each weakens the others, so "
            "register the few that matter most. The search still looks for everything else."
        )
    questions = [_question(" ".join(text.split()), titles) for text in texts]
    asked = [(each.input, each.direction, each.outcome) for each in questions]
    for at, question in enumerate(questions):
        if asked[at] in asked[:at]:
            raise XRayError(f"The question {question.text!r} is given twice. Leave one out.")
    return questions


def _question(text: str, titles: Mapping[str, str]) -> Question:
    if not (parts := _QUESTION.fullmatch(text)) or not (outcome := _outcome(parts["what"])):
        raise XRayError(f"The question {text!r} cannot be read. {_FORM}")
    return Question(text, _input(parts["input"].strip(), titles), _WAYS[parts["way"].lower()], outcome)


def _outcome(what: str) -> Outcome | None:
    name, equals, value = (part.strip() for part in what.partition("="))
    if not equals:
        return Outcome(_OF_EVERYTHING[name.lower()]) if name.lower() in _OF_EVERYTHING else None
    if not (name and value) or name.lower() in _NO_LABELS:
        return None
    if name.lower() in _OF_ONE:
        return Outcome(_OF_ONE[name.lower()], subject=value)
    return Outcome("share", name, value)


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", name.casefold()) or [name]


def _input(name: str, titles: Mapping[str, str]) -> str:
    if name in titles:
        return name
    fitting = [key for key, title in titles.items() if _words(name) in (_words(key), _words(title))]
    if len(fitting) == 1:
        return fitting[0]
    if fitting:
        raise XRayError(f"Several inputs are called {name!r}: {listing(fitting)}. Name one by its id.")
    known = f"Name one by its id: {listing(list(titles), 12)}." if titles else "It has none."
    raise XRayError(f"A question names {name!r}, which is no input or level of this study. {known}")
