"""What tables cannot say about how they came to be. It travels beside them, as design.json."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from hashlib import sha256
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from xray_core.analysis.data.tables import ids
from xray_core.analysis.data.when_to_test import Look
from xray_core.analysis.note import SANDBOX, Gravity, Note, of_gravity
from xray_core.engine.planning.steps import MOST_ROUNDS
from xray_core.errors import XRayError
from xray_core.files.tables.table_reader import clean
from xray_core.files.text import read_bytes
from xray_core.files.writing import without_controls, write_text
from xray_core.study.records import Stretch

FILE = "design.json"
ATTRIBUTE = "xray"  # in a placement frame's `attrs`
_LIMIT = 100_000_000
_NOTES = {"notes": Gravity.REMARK, "obstacles": Gravity.OBSTACLE, "caveats": Gravity.CAVEAT}


@dataclass(frozen=True, kw_only=True)
class DesignRecord:
    placement: str = ""  # the fingerprint of the placement that it is about
    seed: int = 0
    algorithm: str = "xray"
    looks: Sequence[Look] = ()
    units: Mapping[str, Sequence[str]] = field(default_factory=dict)
    titles: Mapping[str, str] = field(default_factory=dict)  # of the inputs
    notes: Sequence[Note] = ()
    factors: Mapping[str, Sequence[str]] = field(default_factory=dict)  # the levels that were varied
    stretches: Sequence[Stretch] = ()  # how a stepped audit's rounds were drawn
    attributes: Sequence[str] = ()  # columns of the observations that are compared unasked
    input_verb: str = ""  # what an account did with an input, if that is known
    has_text: bool = False  # the observations have the columns `question` and `text`
    people: bool = False  # the accounts are volunteers' own, and nobody assigned the factors
    hidden_spreads: int = 0  # products whose prices differed so widely that the floor left many out
    habits: Mapping[str, str] = field(default_factory=dict)  # each with its topic, if it names one
    output_noun: str = "item"
    registration: str = ""  # the document of the questions that were registered, if any

    def verb_for(self, units: Iterable[str]) -> str:
        """An account did nothing with the level of a factor."""
        are_levels = (
            level in self.factors.get(name, ()) for name, _, level in (u.partition("=") for u in units)
        )
        return "" if any(are_levels) else self.input_verb

    @property
    def is_of_a_study(self) -> bool:
        """A study gives each input a title, and has looks even if it has no input."""
        return bool(self.titles or (self.looks and not self.units))

    def about(self, placement: pd.DataFrame) -> dict[str, Any]:
        notes = {key: list(map(str, of_gravity(self.notes, gravity))) for key, gravity in _NOTES.items()}
        stored: dict[str, Any] = {}
        for key, value in asdict(self).items():
            stored |= notes if key == "notes" else {key: value}
        return stored | {"placement": fingerprint(placement)}


def fingerprint(placement: pd.DataFrame) -> str:
    """The same for the same placement, in any order of rows and after a spreadsheet has saved it."""
    columns = [ids(placement, name) for name in ("account", "input", "block", "from_round")]
    cells = [
        np.array([*map(_as_read_back, column.names), ""], dtype=object)[column.codes] for column in columns
    ]
    return sha256(json.dumps(sorted(set(zip(*cells, strict=True)))).encode()).hexdigest()


def write_record(folder: Path, record: DesignRecord, placement: pd.DataFrame) -> None:
    write_text(folder / FILE, json.dumps(record.about(placement)) + "\n")


def read_record(folder: Path) -> DesignRecord | None:
    if not (path := folder / FILE).is_file():
        return None
    try:
        stored = json.loads(read_bytes(path, _LIMIT))
    except (ValueError, RecursionError):
        stored = {"placement": None}
    # Another program's file of that name is none of our business.
    return record_from(stored, str(path)) if isinstance(stored, dict) and "placement" in stored else None


def record_from(stored: Mapping[str, Any], place: str) -> DesignRecord:
    try:
        looks = [
            Look(
                [int(n) for n in each["rounds"]],
                _texts(each["accounts"]),
                float(each["share"]),
                int(each["period"]),
            )
            for each in stored["looks"]
        ]
        if sum(abs(look.share) for look in looks) > 1 + 1e-9 or not all(
            look.share >= 0 and look.rounds for look in looks
        ):
            raise ValueError
        return DesignRecord(
            placement=str(stored["placement"]),
            seed=int(stored["seed"]),
            algorithm=str(stored["algorithm"]),
            looks=looks,
            units={_as_read_back(unit): _texts(members) for unit, members in stored["units"].items()},
            titles={_as_read_back(key): str(title) for key, title in stored["titles"].items()},
            notes=[_note(text, kind) for key, kind in _NOTES.items() for text in _texts(stored[key])],
            factors={clean(name): _texts(levels) for name, levels in stored.get("factors", {}).items()},
            stretches=[_stretch(each) for each in stored.get("stretches", ())],
            attributes=_texts(stored.get("attributes", ())),
            input_verb=clean(str(stored.get("input_verb", ""))),
            has_text=bool(stored.get("has_text")),
            people=bool(stored.get("people")),
            hidden_spreads=int(stored.get("hidden_spreads", 0)),
            habits={_as_read_back(key): clean(topic) for key, topic in stored.get("habits", {}).items()},
            output_noun=clean(str(stored.get("output_noun", "item"))),
            registration=str(stored.get("registration", "")),
        )
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError):
        raise XRayError(
            f"{place} is not as XRay wrote it. Restore it, or remove it to analyse the tables without it."
        ) from None


def _note(words: str, gravity: Gravity) -> Note:
    """The file has only a note's words. One that names a command goes on to give the study's path."""
    if words == SANDBOX.text:
        return SANDBOX
    text, stop, detail = words.partition(". ") if "`xray " in words else (words, "", "")
    return Note("recorded", text + stop.strip(), gravity, detail)


def _stretch(stored: Mapping[str, Any]) -> Stretch:
    first, last = int(stored["first"]), int(stored["last"])
    if not 1 <= first <= last < first + MOST_ROUNDS:
        raise ValueError
    return Stretch(first, last, _texts(stored["accounts"]), _texts(stored["inputs"]))


def _texts(values: Sequence[object]) -> list[str]:
    return [_as_read_back(str(value)) for value in values]


def _as_read_back(name: str) -> str:
    """An id after it was written to a table and read again."""
    return clean(without_controls(name))
