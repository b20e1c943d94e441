"""One study's result, measured in the same way in that study and in another."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import expm1

from xray_core.analysis.claim import Claim, PriceClaim
from xray_core.analysis.claims.one_look import Analysed
from xray_core.analysis.data.when_to_test import worth
from xray_core.analysis.measures.measure import Scale
from xray_core.analysis.named.one_test import one_sided
from xray_core.analysis.named.outcomes import Measured, Outcome, measured
from xray_core.analysis.results.result import Result
from xray_core.engine.effects.account_gaps import Gaps, gaps
from xray_core.engine.rules.verdicts import SUPPRESSED


@dataclass(frozen=True, eq=False)
class Stated:
    """A result that names its cause."""

    claim: Claim

    @cached_property
    def outcome(self) -> Outcome:
        claim = self.claim
        return Outcome(
            claim.measure, claim.currency if isinstance(claim, PriceClaim) else claim.column, claim.subject
        )

    @cached_property
    def inputs(self) -> set[str]:
        return {name for clause in self.claim.rule.spelt_out for name in clause}

    @property
    def direction(self) -> int:
        verdict = getattr(self.claim, "verdict", None)
        return -1 if (verdict == SUPPRESSED if verdict else self.claim.size < 0) else 1

    def says_the_same(self, other: Stated) -> bool:
        """More for one of two levels is less for the other."""
        if self.outcome != other.outcome:
            return False
        if self.inputs & other.inputs:
            return self.direction == other.direction
        return other.claim.rule.against in self.inputs and self.direction != other.direction


@dataclass(frozen=True)
class Seen:
    """A result's numbers in one study."""

    gaps: Gaps
    look: Analysed
    found: Measured
    rule: Sequence[Sequence[int]]

    @property
    def never_shown(self) -> bool:
        return not self.found.numbers.value.any()

    @property
    def sizes(self) -> tuple[float, float, float]:
        """The difference and its 95% interval. For prices they are fractions: 0.03 is 3% dearer."""
        size, margin = self.gaps.size, self.gaps.margin
        own = expm1 if self.found.effect.scale is Scale.CHANGE else float
        return own(size), own(size - margin), own(size + margin)

    def p_value(self, direction: int) -> float:
        """That any of the rule's inputs moves the number this way."""
        inputs = {index for clause in self.rule for index in clause}
        return min(
            1, len(inputs) * min(one_sided(self.look.design, self.found, i, direction)[0] for i in inputs)
        )


def stated_results(result: Result) -> list[Stated]:
    """Each once, though both a registered question and the search may have it."""
    kept: dict[Outcome, list[Stated]] = {}
    for each in map(Stated, _with_causes(result)):
        alike = kept.setdefault(each.outcome, [])
        alike += [each] * (not any(map(each.says_the_same, alike)))
    return [each for alike in kept.values() for each in alike]


def _with_causes(result: Result) -> Iterator[Claim]:
    for claim in [*result.claims, *result.as_registered]:
        if claim.stated and not claim.follows_another:
            yield from (cause for cause in claim.causes if cause.rule and cause.proven)


def seen_in(result: Result, stated: Stated) -> Seen | str:
    """Or why the study has no such numbers."""
    unit_of = {member: unit for unit, members in result.dataset.units.items() for member in members}
    if not stated.inputs <= unit_of.keys():
        return "did not have this input"
    clauses = sorted({tuple(sorted({unit_of[name] for name in c})) for c in stated.claim.rule.spelt_out})
    units = {unit for clause in clauses for unit in clause}
    looks = [look for look in result.looks if units <= _tested_in(look)]
    if not looks or units & set(result.never_tested):
        return "never tested this input"
    look = max(
        reversed(looks), key=lambda each: worth(len(each.tables.accounts), len(each.window.rounds) or 1)
    )
    if not (found := measured(stated.outcome, look.observed)):
        return "has no such measurements"
    rule = [[look.tables.inputs.index(unit) for unit in clause] for clause in clauses]
    if not (measured_gaps := gaps(found.numbers, look.tables.schedule.scope(rule))):
        return "never had it for accounts with and without the input at one time"
    return Seen(measured_gaps, look, found, rule)


def _tested_in(look: Analysed) -> set[str]:
    return {
        name for name, varies in zip(look.tables.inputs, look.tables.schedule.varies, strict=True) if varies
    }
