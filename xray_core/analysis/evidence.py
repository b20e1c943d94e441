"""What lies behind a finding: which accounts saw the output, beside what, on which pages, at what price."""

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
from xray_core.study.store import Study


@dataclass(frozen=True, slots=True)
class StoredPage:
    account: str
    round: int
    time: str
    sha256: str


class Period:
    """The evidence of one window. Arrays run over `accounts`."""

    def __init__(self, look: WindowResult) -> None:
        self._seen, self._tables = look.window.observations, look.tables
        self._outputs = {name: index for index, name in enumerate(self._tables.outputs)}
        self._units = {name: index for index, name in enumerate(self._tables.inputs)}
        self.accounts, self.left_out = self._tables.accounts, self._tables.left_out
        self.rounds = look.window.rounds

    def counts(self, output: str) -> Ints:
        return np.asarray(self._tables.counts[self._outputs[output]], dtype=np.int64)

    def holders(self, unit: str) -> Bools:
        if unit not in self._units:
            return np.zeros(len(self.accounts), bool)
        return self._tables.design.held[:, self._units[unit]]

    def scope(self, unit_rule: Sequence[Sequence[str]]) -> Bools:
        inside = np.zeros(len(self.accounts), bool)
        for clause in unit_rule:
            inside |= np.all([self.holders(unit) for unit in clause], axis=0)
        return inside

    def gaps(self, unit: str, outputs: Sequence[str]) -> Floats:
        """By output, the share of the unit's holders that saw it, less that of the other accounts."""
        held = self.holders(unit)
        if held.all() or not held.any():
            return np.zeros(0)
        seen = self._presence[[self._outputs[name] for name in outputs if name in self._outputs]]
        return np.asarray(seen[:, held].mean(axis=1) - seen[:, ~held].mean(axis=1))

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

    def prices(self, output: str, currency: str) -> dict[int, float]:
        """Each account's median price, by its place in `accounts`."""
        assert self._prices
        seen = self._prices.seen.of(np.array([self._prices.products.index((output, currency))]))
        medians = group_medians(seen.account, seen.price, seen.accounts).tolist()
        return {account: price for account, price in enumerate(medians) if not np.isnan(price)}

    @cached_property
    def _presence(self) -> Bools:
        return self._tables.counts > 0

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
        names = sorted({*results.accounts, *self.document["accounts_left_out"]})
        # What is published calls accounts by these numbers, since a name may be someone's address.
        self.numbers = {name: number for number, name in enumerate(names, 1)}
        members = study.everyone() if study else []
        self.private = [*names, *(text for m in members for text in (m.name, *m.fields.values()))]

    @property
    def units(self) -> Mapping[str, Sequence[str]]:
        return self._dataset.units

    def period(self, row: Row) -> Period:
        return self.periods[int(row["window"])]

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
