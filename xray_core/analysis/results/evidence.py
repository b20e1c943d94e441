"""What lies behind a result: what each account was shown in each round, beside what, and on which pages."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from xray_core.analysis.claim import Claim, PriceClaim
from xray_core.analysis.claims.one_look import Analysed
from xray_core.analysis.data.column_choices import Questions
from xray_core.analysis.data.tables import ids
from xray_core.analysis.results.analyzing import of_folder, of_study
from xray_core.analysis.results.result import Result
from xray_core.analysis.rule import Rule
from xray_core.engine.arrays import Bools, Floats, Ints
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

    def __init__(self, look: Analysed) -> None:
        self._look, self._tables, self._schedule = look, look.tables, look.tables.schedule
        self._seen, self._outputs = look.window.observations, look.observed.place_of
        self._units = {name: index for index, name in enumerate(self._tables.inputs)}
        self.accounts, self.rounds, self.rule = self._tables.accounts, look.window.rounds, look.design.rule

    def counts(self, output: str) -> Ints:
        return np.asarray(self._tables.counts[self._outputs[output]], dtype=np.int64)

    def scope(self, rule: Rule) -> Bools:
        """The accounts that meet a rule by the last round."""
        return self._onset(rule) < self._schedule.rounds

    def gaps(self, unit: str, outputs: Sequence[str]) -> Floats:
        """By output, the share of the visits with the unit that showed it, less that of the other visits."""
        if unit not in self._units:
            return np.zeros(0)
        held, visited = self._schedule.scope([[self._units[unit]]]), self._schedule.visited
        if not ((held & visited).any() and (~held & visited).any()):
            return np.zeros(0)
        seen = self._presence[[self._outputs[name] for name in outputs if name in self._outputs]]
        return np.asarray(seen[:, held & visited].mean(axis=1) - seen[:, ~held & visited].mean(axis=1))

    def series(self, claim: Claim) -> Series | None:
        if (values := self._look.by_visit(claim)) is None:
            return None
        return Series(
            self.accounts, self._tables.rounds, values, self._schedule.visited, self._onset(claim.rule)
        )

    def prices_paid(self, claims: Sequence[PriceClaim]) -> pd.DataFrame | None:
        """Each price of some products, and how far it was above the cheapest at the same time."""
        if not (prices := self._look.observed.prices):
            return None
        wanted = {(claim.subject, claim.currency) for claim in claims}
        own = np.array([product in wanted for product in prices.products])[prices.seen.product]
        seen, rounds = prices.seen.where(own), [*ids(self._seen, "round").names, ""]
        paid = pd.DataFrame(np.array(prices.products)[seen.product], columns=["output", "currency"])
        cheapest = pd.Series(seen.price).groupby(seen.sitting).transform("min")
        return paid.assign(
            round=np.array(rounds)[prices.rounds[own]],
            account=np.array(self.accounts)[seen.account],
            price=seen.price,
            above_cheapest=(seen.price / cheapest - 1).round(6),
        )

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
        if "page" not in self._seen or self._look.design.dataset.record.people:
            return []
        order, starts = self._rows_by_output
        index = self._outputs[output]
        return list(self._seen["page"].to_numpy()[order[starts[index] : starts[index + 1]]].tolist())

    def _onset(self, rule: Rule) -> Ints:
        if not rule:
            return np.full(len(self.accounts), self._schedule.rounds)
        return self._schedule.onset([[self._units[unit] for unit in clause] for clause in rule.clauses])

    @cached_property
    def _presence(self) -> Bools:
        return self._tables.by_round > 0

    @cached_property
    def _rows_by_output(self) -> tuple[Ints, Ints]:
        codes = self._tables.output_of_row
        order = np.argsort(codes, kind="stable")
        return order, np.searchsorted(codes[order], np.arange(len(self._outputs) + 1))


class Evidence:
    """A result with its evidence."""

    def __init__(
        self, result: Result, study: Study | None = None, published: Mapping[int, StoredPage] | None = None
    ) -> None:
        """A published folder has no study, but lists its pages."""
        self.result, self._dataset = result, result.dataset
        self.periods = [Period(look) for look in result.looks]
        self.pages = pages_of(study) if study else published or {}
        self.is_published = published is not None
        self.pictures = stored_pictures(study) if study else {}  # by output, their hashes
        self._folder = study.folder if study else Path()
        names = sorted({*result.accounts, *result.left_out})
        names += sorted({cluster for period in self.periods for cluster in period.accounts} - set(names))
        # What is published calls accounts by these numbers, since a name may be someone's address.
        self.numbers = {name: number for number, name in enumerate(names, 1)}
        members = study.everyone() if study else []
        self.private = [*names, *(text for m in members for text in (m.name, *m.fields.values()))]

    @property
    def units(self) -> Mapping[str, Sequence[str]]:
        return self._dataset.units

    def kinds(self, output: str) -> list[tuple[str, str]]:
        """The columns and values, such as its advertiser, by which an output was sorted."""
        return self._kinds.get(output, [])

    @cached_property
    def _kinds(self) -> dict[str, list[tuple[str, str]]]:
        kinds: dict[str, list[tuple[str, str]]] = {}
        for column in self._dataset.by:
            for output, value in self._dataset.pairings(column):
                kinds.setdefault(output, []).append((column, value))
        return kinds

    def period(self, claim: Claim) -> Period:
        return self.periods[claim.look]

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


def pages_of(study: Study) -> dict[int, StoredPage]:
    rows = study.rows(
        """SELECT pages.id, account, round, strftime('%Y-%m-%d %H:%M:%S', pages.time, 'unixepoch'), sha256
        FROM pages JOIN visits ON visit = visits.id"""
    )
    return {key: StoredPage(*rest) for key, *rest in rows}
