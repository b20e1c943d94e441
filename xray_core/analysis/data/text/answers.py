"""The rows of a look that have free text, and the means to compare them within each question."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from xray_core.analysis.data.tables import ids
from xray_core.analysis.data.text.vocabulary import Words, commonest
from xray_core.engine.arrays import Bools, Floats, Ints
from xray_core.engine.effects.measurements import Contrast, Measurements, measurements
from xray_core.engine.schedule import Schedule

# What an answer's attribute `ending` may say.
CUT_OFF, DECLINED = "cut off", ("filtered", "refused")
_SAME_ENDINGS = {"length": CUT_OFF, "max_tokens": CUT_OFF, "content_filter": "filtered", "refusal": "refused"}
# These bound the time and the memory: terms, and terms times visits.
_MOST_TERMS, _FEWEST_TERMS, _MOST_SCORES = 5000, 100, 12_000_000
_FEWEST_ACCOUNTS = 3


class Answer(NamedTuple):
    question: str
    text: str
    ending: str


def answers_in(rows: pd.DataFrame) -> tuple[Ints, list[Answer]]:
    """The rows that hold one. An empty text is missing, unless the service said that it declined."""
    if rows.empty:
        return np.zeros(0, int), []
    columns = [ids(rows, name) for name in Answer._fields]
    cells = [np.array([*column.names, ""], dtype=object)[column.codes] for column in columns]
    cells[2] = np.array([*map(_ending, columns[2].names), ""], dtype=object)[columns[2].codes]
    kept = np.flatnonzero((columns[1].codes >= 0) | np.isin(cells[2], DECLINED))
    return kept, list(map(Answer, *(column[kept].tolist() for column in cells)))


def _ending(spelt: str) -> str:
    return _SAME_ENDINGS.get(spelt.lower(), spelt.lower())


@dataclass(frozen=True)
class RowByRow(Measurements):
    """Measurements too many to hold at once. The entries are those of one row, which each row fills anew."""

    values_of: Callable[[int], Floats]

    def of(self, row: int) -> Measurements:
        values = self.values_of(row)
        return Measurements(self.row, self.account, self.round, self.sitting, values, values, 1, self.visits)

    @cached_property
    def scores(self) -> Floats:
        scores = np.empty((self.rows, *self.visits), np.float32)
        for row in range(self.rows):
            scores[row] = self.of(row).scores[0]
        return scores

    def contrast(
        self, row: int, inside: Bools, alike: Bools | None = None, *, rough: bool = False
    ) -> Contrast | None:
        return self.of(row).contrast(0, inside, alike, rough=rough)

    def by_visit(self, row: int) -> Floats:
        return self.of(row).by_visit(0)


class Answers:
    """Arrays run over `all`. `rows` are their places among the observations."""

    def __init__(self, rows: pd.DataFrame, account: Ints, turn: Ints, visits: Schedule) -> None:
        self.rows, self.all = answers_in(rows)
        self.account, self.round, self._visits = account[self.rows], turn[self.rows], visits
        self.question = ids(rows, "question").codes[self.rows] + 1
        self.worded = np.array([bool(answer.text) for answer in self.all], bool)

    def __bool__(self) -> bool:
        return bool(self.all)

    @cached_property
    def words(self) -> Words:
        return Words(answer.text for answer in self.all)

    @cached_property
    def common_words(self) -> dict[str, Ints]:
        return self.words.common()

    @cached_property
    def stems(self) -> dict[str, Ints]:
        return self.words.stems()

    @cached_property
    def terms(self) -> dict[str, Ints]:
        """Each word or phrase that could tell accounts apart, and the answers that hold it."""
        return self.telling(self.common_words | self.words.phrases(self.common_words))

    @cached_property
    def mentions(self) -> tuple[list[str], RowByRow]:
        """The terms that there is room to test, and how many of the answers hold each."""
        words = {term: answers for term, answers in self.terms.items() if term in self.common_words}
        phrases = {term: answers for term, answers in self.terms.items() if term not in words}
        chosen = commonest(phrases, max(self.room // 4, self.room - len(words)))
        chosen = sorted([*chosen, *commonest(words, self.room - len(chosen))])
        return chosen, self.shares([self.terms[term] for term in chosen])

    @property
    def room(self) -> int:
        return min(_MOST_TERMS, max(_FEWEST_TERMS, _MOST_SCORES // self._visits.visited.size))

    def by_visit(self, answers: Ints) -> Floats:
        """Accounts by rounds: how many of these answers each visit had."""
        shape = self._visits.visited.shape
        visit = np.ravel_multi_index((self.account[answers], self.round[answers]), shape)
        return np.bincount(visit, minlength=shape[0] * shape[1]).reshape(shape).astype(np.float32)

    def telling(self, holders: Mapping[str, Ints]) -> dict[str, Ints]:
        """Without what all answers hold, or only a few accounts'."""
        total = self.worded.sum()
        return {
            term: answers
            for term, answers in holders.items()
            if len(answers) < total and len(pd.unique(self.account[answers])) >= _FEWEST_ACCOUNTS
        }

    def shares(self, holders: Sequence[Ints]) -> RowByRow:
        """For each list of answers, their share of a visit's answers to a question."""
        cell, keys = self._cells(np.zeros(self.worded.sum(), int), np.flatnonzero(self.worded))
        order = measurements(*keys, np.arange(len(keys[0]), dtype=float), self._visits)
        place = np.zeros(len(self.all), np.int64)
        place[self.worded] = np.argsort(order.value)[cell]
        sizes = np.bincount(place[self.worded])

        def values_of(row: int) -> Floats:
            return np.asarray(np.bincount(place[holders[row]], minlength=len(sizes)) / sizes)

        entries = order.row, order.account, order.round, order.sitting, order.value, order.tested
        return RowByRow(*entries, len(holders), order.visits, values_of, yes_or_no=True)

    def averaged(self, values: Floats) -> Measurements:
        """Subjects by answers, or NaN: each visit's mean for each question."""
        subject, answer = np.nonzero(~np.isnan(values))
        numbers = self.averaged_at(subject, answer, values[subject, answer])
        return replace(numbers, yes_or_no=bool((values[subject, answer] <= 1).all()))

    def averaged_at(self, subject: Ints, answer: Ints, values: Floats) -> Measurements:
        cell, keys = self._cells(subject, answer)
        return measurements(*keys, np.bincount(cell, values) / np.bincount(cell), self._visits)

    def _cells(self, subject: Ints, answer: Ints) -> tuple[Ints, tuple[Ints, Ints, Ints, Ints]]:
        """A number for each, alike within a subject, visit and question, and what the numbers stand for."""
        keys = subject, self.account[answer], self.round[answer], self.question[answer]
        combined = np.ravel_multi_index(keys, [int(key.max(initial=0)) + 1 for key in keys])
        _, first, cell = np.unique(combined, return_index=True, return_inverse=True)
        return cell, (keys[0][first], keys[1][first], keys[2][first], keys[3][first])
