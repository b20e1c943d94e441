"""The tables that are analysed, from a study or from elsewhere, cut into a window for each look."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from xray_core.analysis.data.column_choices import Questions
from xray_core.analysis.data.design_file import DesignRecord, fingerprint
from xray_core.analysis.data.split_by_design import (
    Window,
    among_visits,
    parts,
    require_rounds,
    stepped_inputs,
    visits_of,
)
from xray_core.analysis.data.tables import ids, numbers
from xray_core.analysis.data.when_to_test import Look, periods
from xray_core.analysis.note import Note
from xray_core.spelling import grouped

_CHANGED = Note(
    "record_unused",
    "The tables were changed after XRay wrote them, so its record of their design was not used.",
)


@dataclass(frozen=True)
class Dataset:
    """`placement` and `context` name units: a matched group goes by its first input.

    From a study, `observations` also has `page`, a key of its `pages` table.
    """

    placement: pd.DataFrame
    observations: pd.DataFrame
    record: DesignRecord
    outputs: Mapping[str, tuple[str, str | None]] = field(default_factory=dict)  # title and kind
    unused: Mapping[str, str] = field(default_factory=dict)  # columns, and the flag that would use each
    timeless: bool = False  # a sandbox's only clock is the round
    questions: Questions = field(default_factory=Questions)
    by: Sequence[str] = ()  # the observations' columns of kinds: categorical text, "" where blank
    means: Sequence[str] = ()  # and those of numbers: floats, NaN where blank
    never_arrived: Collection[str] = ()  # units that a study failed to give to any account
    label_columns: Sequence[str] = ()  # those among them that were joined on
    label_source: str = ""  # whose labels those are, as a sentence

    @property
    def units(self) -> Mapping[str, Sequence[str]]:
        return self.record.units

    @property
    def has_text(self) -> bool:
        """Whether the observations have free text, in the columns `question` and `text`."""
        return self.record.has_text

    def title(self, input_id: str) -> str:
        return self.record.titles.get(input_id) or input_id

    def described(self, output: str) -> tuple[str, str | None]:
        """Its title and kind."""
        title, kind = self.outputs.get(output, ("", None))
        return title or output, kind

    def pairings(self, column: str) -> list[tuple[str, str]]:
        """Each output with each value that it had in a column, the commonest pair first."""
        if column not in self.observations:
            return []
        outputs, values = ids(self.observations, "output"), ids(self.observations, column)
        both, width = (outputs.codes >= 0) & (values.codes >= 0), len(values.names)
        pairs, rows = np.unique(
            outputs.codes[both].astype(np.int64) * width + values.codes[both], return_counts=True
        )
        commonest = pairs[np.argsort(-rows, kind="stable")].tolist()
        return [(outputs.names[pair // width], values.names[pair % width]) for pair in commonest]

    @cached_property
    def advertisers(self) -> dict[str, str]:
        """Of the outputs that had exactly one."""
        by_output = grouped(self.pairings("advertiser"), lambda pair: pair[0])
        return dict(pairs[0] for pairs in by_output if len(pairs) == 1)

    @cached_property
    def stepped(self) -> set[str]:
        """The inputs that arrived round by round."""
        return stepped_inputs(self.placement, self.record.stretches)

    @cached_property
    def windows(self) -> list[Window]:
        seen = self.observations.drop(columns="time") if self.timeless else self.observations
        whole = Window(self.placement, seen, stretches=self.record.stretches)
        if not self.record.looks:
            return parts(whole, self.stepped)
        arrives = numbers(self.placement, "from_round", "placement")
        windows = []
        for look in self.record.looks:
            kept, placement = among_visits(seen, look.rounds, look.accounts), self.placement
            if not self.stepped:
                placement = placement.assign(
                    input=placement["input"].astype(object).where(~(arrives > look.rounds[-1]), "")
                )
            if len(kept):
                window = Window(
                    placement, kept, look.rounds, look.share, look.period, stretches=whole.stretches
                )
                windows += parts(window, self.stepped)
        return windows


def from_tables(
    placement: pd.DataFrame,
    observations: pd.DataFrame,
    record: DesignRecord | None = None,
) -> Dataset:
    notes = []
    if record and (record.placement != fingerprint(placement) or not _covers(record, observations)):
        notes = [_CHANGED]
        record = None
    if record is None:
        inputs = ids(placement, "input").in_order_of_rows()
        record = DesignRecord(units={name: [name] for name in inputs}, notes=notes)
    if not record.looks and not stepped_inputs(placement, record.stretches):
        record = replace(record, looks=_looks_after_late_inputs(placement, observations))
    return Dataset(placement, observations, record, _described(observations))


def _covers(record: DesignRecord, observations: pd.DataFrame) -> bool:
    if not record.looks:
        return True
    visits = visits_of(observations)
    return bool(visits) and all(
        accounts <= {name for look in record.looks if number in look.rounds for name in look.accounts}
        for number, accounts in visits.items()
    )


def _looks_after_late_inputs(placement: pd.DataFrame, observations: pd.DataFrame) -> list[Look]:
    """A look at each stretch of rounds between two arrivals."""
    arrives = numbers(placement, "from_round", "placement")
    if not (arrives > 1).any():
        return []
    require_rounds(observations)
    visits = visits_of(observations)
    stretches = periods(visits, {int(number) for number in np.unique(arrives[arrives > 1])})
    return [
        Look(rounds, sorted({name for n in rounds for name in visits[n]}), 1 / len(stretches), period)
        for period, rounds in enumerate(stretches)
    ]


def _described(observations: pd.DataFrame) -> dict[str, tuple[str, str | None]]:
    """Each output's title and kind: of several, the first in the alphabet."""
    if "title" not in observations and "kind" not in observations:
        return {}
    outputs, words = ids(observations, "output"), []
    for name in ("title", "kind"):
        column = ids(observations, name)
        first, given = np.full(len(outputs.names) + 1, len(column.names)), column.codes >= 0
        np.minimum.at(first, outputs.codes[given], column.codes[given])
        words.append(np.array([*column.names, ""], dtype=object)[first[:-1]].tolist())
    return {output: (title, kind or None) for output, title, kind in zip(outputs.names, *words, strict=True)}
