"""What lies behind a result: what each account was shown in each round, beside what, and on which pages."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from xray_core.analysis.prices import Prices, read_prices
from xray_core.analysis.questions import Questions
from xray_core.analysis.result_rows import Row
from xray_core.analysis.results import Results, of_folder, of_study
from xray_core.analysis.window import WindowResult
from xray_core.engine.arrays import Bools, Floats, Ints, group_medians
from xray_core.study.opening import is_study, reading
from xray_core.study.pages import stored_file
from xray_core.study.store import Study
from xray_core.study.visits import stored_pictures


@dataclass(frozen=True, slots=True)
class StoredPage:
    account: str
    round: int
    time: str
    sha256: str


@dataclass(frozen=True)
class Series:
    """A number for each account in each round. A fixed design is one round long."""

    accounts: Sequence[str]
    rounds: Sequence[int]  # their numbers; none in a fixed design
    values: Floats  # NaN where there is none
    visited: Bools
    onset: Ints  # the round, from 0, from which each account met the rule; past the last if it never did

    @property
    def inside(self) -> Bools:
        return np.asarray(self.onset[:, None] <= np.arange(self.values.shape[1]))


class Period:
    """The evidence of one window. Arrays run over `accounts`."""

    def __init__(self, look: WindowResult) -> None:
        self._seen, self._tables = look.window.observations, look.tables
        self._measures, self._schedule = look.effects.measures, look.tables.schedule
        self._outputs = {name: index for index, name in enumerate(self._tables.outputs)}
        self._units = {name: index for index, name in enumerate(self._tables.inputs)}
        self.accounts, self.left_out = self._tables.accounts, self._tables.left_out
        self.rounds, self.stepped = look.window.rounds, look.tables.stepped

    def counts(self, output: str) -> Ints:
        return np.asarray(self._tables.counts[self._outputs[output]], dtype=np.int64)

    def scope(self, unit_rule: Sequence[Sequence[str]]) -> Bools:
        """The accounts that meet a rule by the last round."""
        return self._onset(unit_rule) < self._schedule.rounds

    def gaps(self, unit: str, outputs: Sequence[str]) -> Floats:
        """By output, the share of the visits with the unit that showed it, less that of the other visits."""
        if unit not in self._units:
            return np.zeros(0)
        held, visited = self._schedule.scope([[self._units[unit]]]), self._schedule.visited
        if not ((held & visited).any() and (~held & visited).any()):
            return np.zeros(0)
        seen = self._presence[[self._outputs[name] for name in outputs if name in self._outputs]]
        return np.asarray(seen[:, held & visited].mean(axis=1) - seen[:, ~held & visited].mean(axis=1))

    def sightings(self, finding: Row) -> Series:
        counts = self._tables.by_round[self._outputs[finding["output"]]]
        return self._series(np.where(self._schedule.visited, counts, np.nan), finding["unit_rule"])

    def prices(self, price: Row) -> Series:
        """Each account's median price."""
        assert self._prices
        seen, visits = self._prices.seen, self._schedule.visited
        own = seen.product == self._prices.products.index((price["output"], price["currency"]))
        visit = seen.account[own] * visits.shape[1] + self._tables.round_of_row[self._prices.rows[own]]
        medians = group_medians(visit, seen.price[own], visits.size)
        return self._series(medians.reshape(visits.shape), price["unit_rule"])

    def measured(self, effect: Row) -> Series | None:
        """The numbers behind an effect, unless it is of the pages as a whole.

        For a basket they are relative to the others' prices, since accounts need not see the same products.
        """
        for measure in self._measures:
            if (measure.name, measure.column) == (effect["measure"], effect["column"]):
                row, numbers = list(measure.values).index(effect["value"]), measure.numbers
                values = np.expm1(numbers.scores[row]) if measure.name == "basket" else numbers.by_visit(row)
                return self._series(values, [[effect["input"]]])
        return None

    def contexts(self, output: str) -> list[tuple[str, int]]:
        """The units that were open when the output was shown, and how often; the commonest first."""
        if (beside := self._tables.beside) is None:
            return []
        rows = slice(*np.searchsorted(beside.output, [self._outputs[output], self._outputs[output] + 1]))
        times = np.bincount(beside.context[rows], beside.count[rows])
        order = np.argsort(-times, kind="stable")[: np.count_nonzero(times)]
        return [(self._tables.inputs[index], int(times[index])) for index in order.tolist()]

    def pages(self, output: str) -> list[int]:
        """The keys of the stored pages that showed the output or its price, by round and account."""
        if "page" not in self._seen:
            return []
        order, starts = self._rows_by_output
        index = self._outputs[output]
        return list(self._seen["page"].to_numpy()[order[starts[index] : starts[index + 1]]].tolist())

    def _series(self, values: Floats, unit_rule: Sequence[Sequence[str]]) -> Series:
        visited = self._schedule.visited
        return Series(self.accounts, self._tables.rounds, values, visited, self._onset(unit_rule))

    def _onset(self, unit_rule: Sequence[Sequence[str]]) -> Ints:
        if not unit_rule:
            return np.full(len(self.accounts), self._schedule.rounds)
        return self._schedule.onset([[self._units[unit] for unit in clause] for clause in unit_rule])

    @cached_property
    def _presence(self) -> Bools:
        return self._tables.by_round > 0

    @cached_property
    def _rows_by_output(self) -> tuple[Ints, Ints]:
        codes = self._tables.output_of_row
        order = np.argsort(codes, kind="stable")
        return order, np.searchsorted(codes[order], np.arange(len(self._outputs) + 1))

    @cached_property
    def _prices(self) -> Prices | None:
        return read_prices(self._seen, self._tables)


class Evidence:
    """A result with its evidence."""

    def __init__(self, results: Results, study: Study | None = None) -> None:
        self.document, self._dataset = results.document, results.dataset
        self.periods = [Period(look) for look in results.looks]
        self.pages = _stored_pages(study) if study else {}
        self.pictures = stored_pictures(study) if study else {}  # by output, their hashes
        self.conditions: list[str] = study.setting("conditions", []) if study else []  # of the factors
        self._folder = study.folder if study else Path()
        names = sorted({*results.accounts, *self.document["accounts_left_out"]})
        names += sorted({cluster for period in self.periods for cluster in period.accounts} - set(names))
        # What is published calls accounts by these numbers, since a name may be someone's address.
        self.numbers = {name: number for number, name in enumerate(names, 1)}
        members = study.everyone() if study else []
        self.private = [*names, *(text for m in members for text in (m.name, *m.fields.values()))]

    @property
    def units(self) -> Mapping[str, Sequence[str]]:
        return self._dataset.units

    def period(self, row: Row) -> Period:
        return self.periods[int(row["window"])]

    def picture(self, output: str) -> bytes:
        return stored_file(self._folder, self.pictures[output])

    def span(self) -> tuple[str, str] | None:
        """The first and last moment of collection, if the observations have times."""
        seen = self._dataset.observations
        if "time" not in seen or (times := seen["time"].dropna()).empty:
            return None
        return times.min().isoformat(), times.max().isoformat()

    def unit_title(self, unit: str) -> str:
        return " + ".join(self._dataset.title(member) for member in self.units[unit])


def evidence_of(
    folder: Path, algorithm: str | None = None, seed: int | None = None, questions: Questions | None = None
) -> Evidence:
    if not is_study(folder):
        return Evidence(of_folder(folder, algorithm, seed, questions))
    with reading(folder) as study:
        return Evidence(of_study(study, algorithm, seed, questions), study)


def _stored_pages(study: Study) -> dict[int, StoredPage]:
    rows = study.rows(
        """SELECT pages.id, account, round, strftime('%Y-%m-%d %H:%M:%S', pages.time, 'unixepoch'), sha256
        FROM pages JOIN visits ON visit = visits.id"""
    )
    return {key: StoredPage(*rest) for key, *rest in rows}
