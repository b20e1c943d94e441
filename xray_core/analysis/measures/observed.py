"""All that a measure may see: what each account was shown and when, but not who had which input."""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from xray_core.analysis.data.dataset import Dataset
from xray_core.analysis.data.price_sightings import Prices, read_prices
from xray_core.analysis.data.tables import Tables, ids
from xray_core.analysis.data.text.answers import Answers
from xray_core.engine.arrays import Bools, Floats, Ints
from xray_core.engine.design import tally
from xray_core.engine.effects.measurements import Measurements, measurements
from xray_core.engine.schedule import Schedule


class Observed:
    """The rows of one look. A visit is an account in a round, and a fixed design is one round long."""

    def __init__(self, rows: pd.DataFrame, tables: Tables, dataset: Dataset) -> None:
        self._tables, schedule = tables, tables.schedule
        self.rows, self.by, self.means = rows, dataset.by, dataset.means
        self.outputs, self.output_of_row = tables.outputs, tables.output_of_row
        self.account_of_row, self.round_of_row = tables.account_of_row, tables.round_of_row
        self.times_of_row = tables.count_of_row * (tables.output_of_row >= 0)
        self.counts = tables.by_round  # outputs by accounts by rounds
        self.visits = Schedule(schedule.arrival[:, :0], schedule.visited, schedule.blocks, None)
        self.described, self._has_text = dataset.described, dataset.has_text
        self.inputs = {name: dataset.title(name) for name in tables.inputs}  # their titles
        self._occasions: dict[tuple[str, ...], Ints] = {}
        self._kept: Bools | None = None

    def only(self, kept: Bools, rank: Floats | None = None) -> Observed:
        """As if only some of the rows had been shown, perhaps at other positions."""
        prices, some = self.prices, copy(self)
        vars(some).pop("feed_counts", None)
        some._kept, some.times_of_row, some.feed = kept, self.times_of_row * kept, self.feed * kept
        if rank is not None:
            some.rows = self.rows.assign(rank=rank)
        if prices:
            priced = kept[prices.rows]
            some.prices = replace(prices, seen=prices.seen.where(priced), rows=prices.rows[priced])
        return some

    @cached_property
    def place_of(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self.outputs)}

    @cached_property
    def echoes(self) -> Bools:
        """The outputs that are inputs, shown back."""
        inputs = set(self._tables.inputs)
        return np.array([output in inputs for output in self.outputs], dtype=bool)

    @cached_property
    def witnesses(self) -> Ints:
        """How many accounts saw each output."""
        return np.asarray(np.count_nonzero(self._tables.counts, axis=1))

    @cached_property
    def prices(self) -> Prices | None:
        return read_prices(self.rows, self._tables)

    @cached_property
    def answers(self) -> Answers:
        rows = self.rows if self._has_text else self.rows.iloc[:0]
        return Answers(rows, self.account_of_row, self.round_of_row, self.visits)

    @cached_property
    def feed(self) -> Floats:
        """How often each row was shown, unless it was beside an open input, which only its holders open."""
        if self._tables.beside is None:
            return self.times_of_row
        apart = self.times_of_row * (ids(self.rows, "context").among(self._tables.inputs) < 0)
        return apart if apart.any() else self.times_of_row

    @property
    def feed_in_words(self) -> str:
        """Goes on from "what was shown"."""
        return " away from the inputs’ own pages" * bool((self.feed != self.times_of_row).any())

    def feed_by_visit(self, kind_of_row: Ints, kinds: int) -> Floats:
        """Kinds by accounts by rounds: how much of each the feed held. A row of the kind -1 is left out."""
        accounts, rounds = self.visits.visited.shape
        rows = np.flatnonzero((kind_of_row >= 0) & (self.feed > 0))
        visit = self.account_of_row[rows].astype(np.int64) * rounds + self.round_of_row[rows]
        counts = tally(kind_of_row[rows], visit, self.feed[rows], (kinds, accounts * rounds))
        return counts.reshape(kinds, accounts, rounds)

    @cached_property
    def feed_counts(self) -> Floats:
        """Outputs by accounts by rounds."""
        if self._tables.beside is None and self._kept is None:
            return self.counts
        return self.feed_by_visit(self.output_of_row, len(self.outputs))

    def among(self, column: str | None, values: Sequence[str]) -> Ints:
        """For each row, the position among `values` of its cell in a column, or of its output; or -1."""
        if column is not None:
            return ids(self.rows, column).among(list(values))
        position = np.full(len(self.outputs) + 1, -1, np.int32)
        position[[self.place_of[value] for value in values]] = np.arange(len(values))
        return np.asarray(position[self.output_of_row])

    def occasions(self, columns: Sequence[str]) -> Ints:
        """A number for each row, the same for those that agree in all the columns."""
        if (key := tuple(columns)) not in self._occasions:
            combined = np.zeros(len(self.rows), np.int64)
            for column in columns:
                spelt = ids(self.rows, column)
                combined = pd.factorize(combined * (len(spelt.names) + 1) + spelt.codes + 1, sort=True)[0]
            self._occasions[key] = combined
        return self._occasions[key]

    def averaged(self, subject_of_row: Ints, values: Floats, within: Sequence[str] = ()) -> Measurements:
        """Each visit's mean for each subject, compared only among rows that agree in the columns `within`.

        Rows with the subject -1, or with no value, are left out.
        """
        occasion, usable = self.occasions(within), (subject_of_row >= 0) & np.isfinite(values)
        rows = np.flatnonzero(usable if self._kept is None else usable & self._kept)
        keys = [key[rows] for key in (subject_of_row, self.account_of_row, self.round_of_row, occasion)]
        mean = pd.Series(values[rows]).groupby(keys).mean()
        subject, account, turn, when = (mean.index.get_level_values(level).to_numpy() for level in range(4))
        return measurements(subject, account, turn, when, mean.to_numpy(), self.visits)
