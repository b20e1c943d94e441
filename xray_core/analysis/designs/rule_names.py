"""Rules as a reader gets them: with titles, with groups spelt out, and no more exact than the design."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from itertools import product

from xray_core.analysis.designs.design import Design
from xray_core.analysis.rule import Rule

_MOST_NAMED = 4


class RuleNames:
    def __init__(self, design: Design) -> None:
        self._design, self._units, self._members = design, design.tables.inputs, design.dataset.units
        self._rule = cache(self._make_rule)
        self._other_levels, self._twins = cache(design.other_levels), cache(design.twins)

    def rule(self, clauses: Sequence[Sequence[int]] | None, *, twins: bool = True) -> Rule:
        """With `twins`, its words also name the inputs that could be standing in."""
        return self._rule(tuple(map(tuple, clauses or ())), twins)

    def _make_rule(self, clauses: Sequence[Sequence[int]], twins: bool) -> Rule:
        named = [index for clause in clauses for index in clause]
        others = self._other_levels(named[0]) if len(named) == 1 else []
        units = [[self._units[index] for index in clause] for clause in clauses]
        words = [" and ".join(self._named(index, twins=twins) for index in clause) for clause in clauses]
        return self._design.rule(
            clauses=units,
            spelt_out=[
                list(choice) for each in units for choice in product(*map(self._members.__getitem__, each))
            ],
            text=" or ".join(
                f"({text})" if len(clauses) > 1 and len(clause) > 1 else text
                for clause, text in zip(clauses, words, strict=True)
            ),
            same_accounts=[self._units[twin] for index in named for twin in self._twins(index)],
            against=self._units[others[0]] if len(others) == 1 else None,
            against_text=" or ".join(map(self._named, others)) if len(others) <= _MOST_NAMED else "",
            lone={self._units[index] for index in named if self._stands_alone(index)},
            verb=self._design.dataset.record.verb_for(self._units[index] for index in named),
        )

    def _stands_alone(self, index: int) -> bool:
        unit, others = self._units[index], self._other_levels(index)
        mirrored = len(others) == 1 and not self._units[others[0]].startswith(unit.partition("=")[0] + "=")
        return len(self._members[unit]) == 1 and not self._twins(index) and not mirrored

    def _named(self, index: int, *, twins: bool = True) -> str:
        titles = [f"“{self._design.dataset.title(member)}”" for member in self._members[self._units[index]]]
        name = titles[0] if len(titles) == 1 else f"the group of {', '.join(titles)}"
        if not (twins and (same := self._twins(index))):
            return name
        others = [self._named(twin, twins=False) for twin in same[:_MOST_NAMED]]
        more = [f"{len(same) - _MOST_NAMED:,} more"] * (len(same) > _MOST_NAMED)
        return f"{name} (or {', or '.join(others + more)}, which {self._design.rule.twins_were})"
