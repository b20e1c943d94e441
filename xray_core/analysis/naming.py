"""Rules as a reader gets them: with titles, with groups spelt out, and no more exact than the design."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from itertools import product
from typing import Any

from xray_core.analysis.dataset import Dataset
from xray_core.analysis.tables import Tables

Rule = Sequence[Sequence[str]]

_MOST_NAMED = 4


class Naming:
    def __init__(self, dataset: Dataset, tables: Tables) -> None:
        self._dataset, self._tables = dataset, tables
        self._position = {unit: index for index, unit in enumerate(tables.inputs)}
        self._described = cache(self._describe)
        self._other_levels = cache(self._find_other_levels)
        self._twins = cache(self._find_twins)

    def described(self, rule: Rule) -> dict[str, Any]:
        """The keys of a row that say what its rule is."""
        return self._described(tuple(map(tuple, rule)))

    def alternative(self, rule: Rule) -> dict[str, Any]:
        return {"rule": self.described(rule)["rule"], "rule_text": self._in_words(rule, twins=False)}

    def own(self, proven: Sequence[str]) -> list[str]:
        """Of the units that passed their test, the inputs that no other could be standing in for."""
        return [unit for unit in proven if self._stands_alone(unit)]

    def _stands_alone(self, unit: str) -> bool:
        others, factor = self._other_levels(unit), unit.partition("=")[0] + "="
        mirrored = len(others) == 1 and not others[0].startswith(factor)
        return len(self._dataset.units[unit]) == 1 and not self._twins(unit) and not mirrored

    def _describe(self, rule: Rule) -> dict[str, Any]:
        units = [unit for clause in rule for unit in clause]
        others = self._other_levels(units[0]) if len(units) == 1 else []
        members = self._dataset.units
        return {
            # A group stands for any of its members.
            "rule": [
                list(choice) for clause in rule for choice in product(*(members[unit] for unit in clause))
            ],
            "unit_rule": [list(clause) for clause in rule],
            "rule_text": self._in_words(rule, twins=True),
            "same_accounts": [twin for unit in units for twin in self._twins(unit)],
            "against": others[0] if len(others) == 1 else None,
            "against_text": " or ".join(self._named(other, twins=True) for other in others)
            if len(others) <= _MOST_NAMED
            else "",
        }

    def _in_words(self, rule: Rule, *, twins: bool) -> str:
        clauses = [" and ".join(self._named(unit, twins=twins) for unit in clause) for clause in rule]
        return " or ".join(
            f"({text})" if len(rule) > 1 and len(clause) > 1 else text
            for clause, text in zip(rule, clauses, strict=True)
        )

    def _named(self, unit: str, *, twins: bool) -> str:
        titles = [f"“{self._dataset.title(member)}”" for member in self._dataset.units[unit]]
        name = titles[0] if len(titles) == 1 else f"the group of {', '.join(titles)}"
        if not (twins and (same := self._twins(unit))):
            return name
        others = [self._named(twin, twins=False) for twin in same[:_MOST_NAMED]]
        alike = "arrived in step with it" if self._tables.stepped else "the same accounts had"
        more = [f"{len(same) - _MOST_NAMED:,} more"] * (len(same) > _MOST_NAMED)
        return f"{name} (or {', or '.join(others + more)}, which {alike})"

    def _find_twins(self, unit: str) -> list[str]:
        return [self._tables.inputs[index] for index in self._tables.twins(self._position[unit])]

    def _find_other_levels(self, unit: str) -> list[str]:
        return [self._tables.inputs[index] for index in self._tables.other_levels(self._position[unit])]
