"""Something that the reader must know."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum, auto


class Gravity(Enum):
    ADVICE = auto()  # what the study could have found, and what would help
    REMARK = auto()
    OBSTACLE = auto()  # finding nothing may be due to this, and not to the service
    CAVEAT = auto()  # must be said wherever the results are


@dataclass(frozen=True)
class Note:
    """Code decides by `code` and `gravity`, and never by the words. Only `text` is published."""

    code: str
    text: str
    gravity: Gravity = Gravity.REMARK
    detail: str = ""  # may name a path or quote a parser
    remedy: str = ""

    def __str__(self) -> str:
        return " ".join(filter(None, [self.text, self.detail, self.remedy]))


def advice(code: str, text: str) -> Note:
    return Note(code, text, Gravity.ADVICE)


def obstacle(code: str, text: str, *, detail: str = "", remedy: str = "") -> Note:
    return Note(code, text, Gravity.OBSTACLE, detail, remedy)


def caveat(code: str, text: str) -> Note:
    return Note(code, text, Gravity.CAVEAT)


def of_gravity(notes: Iterable[Note], *gravities: Gravity) -> list[Note]:
    return [note for note in notes if note.gravity in gravities]


SANDBOX = caveat(
    "sandbox",
    "This is an audit of a sandbox, a simulation of the site. It says nothing about the real service.",
)
