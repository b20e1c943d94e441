"""The same material with nothing private in it. Every field is copied by name, so a new one stays behind."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from xray_core.analysis.data.dataset import Dataset
from xray_core.analysis.data.design_file import DesignRecord
from xray_core.analysis.data.tables import ids
from xray_core.analysis.note import Note
from xray_core.analysis.results.deletion import Removals
from xray_core.analysis.results.material import Material
from xray_core.analysis.results.price_cookie import Cookies
from xray_core.analysis.results.result import StudyFacts
from xray_core.files.tables.columns import recode
from xray_core.publishing.masks import Masks
from xray_core.study.records import AccountRecord, Stretch
from xray_core.trial.redaction import is_private_field

_NUMBERED = re.compile(r"(?:account|volunteer)-\d+|scout")  # XRay's own names, which are nobody's
_OF_A_PERSON = re.compile("name|user|login|handle", re.IGNORECASE)
_PHONE = re.compile(r"\+?[\d ().-]{7,}")
_SHORTEST_SECRET, _MOST_NAMESAKES = 6, 2
_PROSE = ("title", "text")  # columns in which two cells may well come to read alike


def masks_for(accounts: Sequence[AccountRecord], hidden: Iterable[str]) -> Masks:
    names, secrets = [*hidden], [str(Path.home())] * (len(Path.home().parts) > 2)
    parts: Counter[str] = Counter()
    for account in accounts:
        private = [
            value for field, value in account.fields.items() if is_private_field(field) or "proxy" in field
        ]
        own = [account.name] * (not _NUMBERED.fullmatch(account.name)) + private
        own += [
            value for field, value in account.fields.items() if _OF_A_PERSON.search(field) or "@" in value
        ]
        names += [*own, *(each.partition("@")[0] for each in own if "@" in each)]
        parts.update({part for each in own if each not in private or "@" in each for part in _parts(each)})
        digits = [re.sub(r"\D", "", value) for value in private if _PHONE.fullmatch(value)]
        secrets += [value for value in (*private, *digits) if len(value) >= _SHORTEST_SECRET]
    # A site greets people by their first names. A word that many accounts share, such as "test", is none.
    return Masks([*names, *(part for part, sharing in parts.items() if sharing <= _MOST_NAMESAKES)], secrets)


def _parts(name: str) -> list[str]:
    """Of a full name, or of what stands before the @."""
    words = re.split(r"[._+-]", name.partition("@")[0]) if "@" in name else name.split()
    return [word for word in words if word.isalpha()]


def numbered(names: Iterable[str], noun: str) -> dict[str, str]:
    """In the names' own order, which the engine goes by."""
    ordered = sorted(set(names))
    return {
        name: f"{noun}-{number:0{max(2, len(str(len(ordered))))}}" for number, name in enumerate(ordered, 1)
    }


class Pseudonyms:
    def __init__(self, material: Material, others: Iterable[str], masks: Masks) -> None:
        """`others` are accounts that are not in the placement, such as a scout."""
        self._material, self._masks = material, masks
        placement, noun = (
            material.dataset.placement,
            "volunteer" if material.dataset.record.people else "account",
        )
        placed = numbered(ids(placement, "account").names, noun)
        self.accounts = numbered(set(others) - set(placed), "other") | placed
        self._clusters = numbered(ids(placement, "cluster").names, "cluster")
        self._blocks = numbered(ids(placement, "block").names, "block")

    def material(self) -> Material:
        given, text = self._material, self._masks.text
        cookies = Cookies(
            {text(name): list(map(self._accounts, groups)) for name, groups in given.cookies.groups.items()},
            {self.accounts[name]: text(level) for name, level in given.cookies.levels.items()},
        )
        return Material(
            replace(given.origin, title=text(given.origin.title)),
            self._dataset(given.dataset),
            cookies,
            given.facts and self._facts(given.facts),
            given.removals and self._removals(given.removals),
        )

    def table(self, frame: pd.DataFrame, *, is_placement: bool = False) -> pd.DataFrame:
        own: dict[str, Callable[[str], str]] = {
            "account": self.accounts.__getitem__,
            **dict.fromkeys(_PROSE, self._masks.text),
        }
        if is_placement:
            own |= {"cluster": self._clusters.__getitem__, "block": self._blocks.__getitem__}
        changed = {}
        for name in frame.select_dtypes(exclude=["number", "datetime", "datetimetz"]).columns:
            column, masked = ids(frame, name), own.get(name, self._masks.id)
            changed[name] = recode(column.codes, [*map(masked, column.names), ""])
        return frame.assign(**changed)

    def _dataset(self, given: Dataset) -> Dataset:
        text = self._masks.text
        return Dataset(
            self.table(given.placement, is_placement=True),
            self.table(given.observations),
            self._record(given.record),
            {self._masks.id(key): (text(title), kind) for key, (title, kind) in given.outputs.items()},
            timeless=given.timeless,
            by=given.by,
            means=given.means,
            never_arrived=self._ids(given.never_arrived),
            label_columns=given.label_columns,
            label_source=text(given.label_source),
        )

    def _record(self, given: DesignRecord) -> DesignRecord:
        key, text = self._masks.id, self._masks.text
        return DesignRecord(
            seed=given.seed,
            algorithm=given.algorithm,
            looks=[replace(look, accounts=self._accounts(look.accounts)) for look in given.looks],
            units={key(unit): self._ids(members) for unit, members in given.units.items()},
            titles={key(name): text(title) for name, title in given.titles.items()},
            notes=[Note(note.code, text(note.text), note.gravity) for note in given.notes],
            factors={
                name: [key(f"{name}={level}").partition("=")[2] for level in levels]
                for name, levels in given.factors.items()
            },
            stretches=[
                Stretch(each.first, each.last, self._accounts(each.accounts), self._ids(each.inputs))
                for each in given.stretches
            ],
            attributes=given.attributes,
            input_verb=given.input_verb,
            has_text=given.has_text,
            people=given.people,
            hidden_spreads=given.hidden_spreads,
            habits={key(name): key(topic) for name, topic in given.habits.items()},
            output_noun=given.output_noun,
            registration=given.registration,
        )

    def _facts(self, given: StudyFacts) -> StudyFacts:
        collection = dict(given.collection)
        collection["paused"] = dict.fromkeys(self._accounts(collection["paused"]), "")
        collection["inputs_absent"] = [
            {"account": self.accounts[cell["account"]], "input": self._masks.id(cell["input"])}
            for cell in collection["inputs_absent"]
        ]
        return StudyFacts(
            folder=Path(),
            site=self._masks.text(given.site),
            browsers=[
                {name: self._masks.text(str(v)) for name, v in each.items()} for each in given.browsers
            ],
            collection=collection,
            collected_with=given.collected_with,
            conditions=list(map(self._masks.text, given.conditions)),
            waited_after_deletion=given.waited_after_deletion,
        )

    def _removals(self, given: Removals) -> Removals:
        def cells(by_account: Mapping[str, Sequence[str]]) -> dict[str, list[str]]:
            return {self.accounts[name]: self._ids(inputs) for name, inputs in by_account.items()}

        effects = [[part and self._masks.text(part) for part in key] for key in given.effects]
        return Removals(
            self._ids(given.outputs),
            effects,
            cells(given.before),
            cells(given.removed),
            cells(given.stuck),
            self.table(given.seen),
        )

    def _accounts(self, names: Iterable[str]) -> list[str]:
        return [self.accounts[name] for name in names if name in self.accounts]

    def _ids(self, names: Iterable[str]) -> list[str]:
        return list(map(self._masks.id, names))
