"""One result of any kind."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple

from xray_core.analysis.rule import Rule
from xray_core.engine.rules.verdicts import SUPPRESSED, TARGETED
from xray_core.model import CHARGES


class Status(IntEnum):
    """The strongest first."""

    CONFIRMED = 0
    SIDE_EFFECT = 1  # it is confirmed too, but another result explains it
    HELD_BACK = 2  # it would be confirmed, but for a guard
    LEAD = 3  # or nothing at all, if the claim has no rule

    @property
    def label(self) -> str:
        return "Not confirmed" if self is Status.LEAD else self.name.replace("_", " ").capitalize()


@dataclass(slots=True, kw_only=True, eq=False)
class Claim:
    """That a measure of a subject differs between the two sides of a rule."""

    measure: str  # its name
    subject: str | None  # an output, a kind of output or a currency; none for a measure of everything
    title: str  # of the subject
    column: str | None = None  # of the observations, if the measure was taken of one
    rule: Rule
    inside: float  # the measure where the rule holds
    outside: float
    size: float  # their difference, or for a price the change as a fraction
    low: float | None = None  # the 95% interval of the size
    high: float | None = None
    plain: tuple[float, float] | None = None  # `inside` and `outside` as plain averages of all the visits
    among: str = ""  # the part of what was shown that was measured, if not all: "away from..."
    accounts_inside: int
    accounts_outside: int
    p: float
    q: float
    status: Status
    proven: Sequence[str] = ()  # the rule's units that passed a test of their own
    advertiser: str = ""  # of an output, if the data name one
    note: str = ""
    side_effect: str | None = None  # what explains it, as a sentence
    look: int = 0  # the one that it rests on
    # Words that come and go together are one result, which the most telling of them names and tells of.
    group: str = ""
    alongside: Sequence[str] = ()
    quotation: str = ""

    def explained_by(self, sentence: str) -> None:
        self.status, self.side_effect = Status.SIDE_EFFECT, sentence

    @property
    def confirmed(self) -> bool:
        return self.status <= Status.SIDE_EFFECT

    @property
    def stated(self) -> bool:
        """Whether a reader is given it as a result of its own."""
        return self.status is Status.CONFIRMED

    @property
    def follows_another(self) -> bool:
        return self.group not in ("", self.subject)

    @property
    def explanation(self) -> str:
        """Why it is no result of its own, or what else qualifies it."""
        return f"It may be only a side effect. {self.side_effect}" if self.side_effect else self.note

    @property
    def held_back(self) -> bool:
        return self.status is Status.HELD_BACK

    @property
    def passed(self) -> bool:
        """Whether chance is ruled out."""
        return self.status is not Status.LEAD

    @property
    def is_proven(self) -> bool:
        """Whether every input that the rule names is shown to be a cause."""
        return self.confirmed and bool(self.rule) and all(unit in self.proven for unit in self.rule.units)

    @property
    def may_be_nothing(self) -> bool:
        """The test is exact and the interval is not, so a confirmed size can have zero in its interval."""
        return self.low is None or self.high is None or self.low < 0 < self.high

    @property
    def causes(self) -> Sequence[Claim]:
        return [self]


class Sightings(NamedTuple):
    """On one side of a rule. In a fixed design, all of an account's visits count as one."""

    accounts_seen: int
    accounts: int
    times: int
    visits_seen: int
    visits: int

    @property
    def rate(self) -> float:
        return self.visits_seen / max(1, self.visits)


@dataclass(slots=True, kw_only=True, eq=False)
class Finding(Claim):
    """About whether an output was shown."""

    subject: str
    kind: str | None
    verdict: str
    probability: float  # that the rule is exact
    alternatives: Sequence[Rule]
    sightings: tuple[Sightings, Sightings]  # inside the rule and outside it

    @property
    def names_a_cause(self) -> bool:
        return self.verdict in (TARGETED, SUPPRESSED)

    @property
    def standing(self) -> str:
        if self.confirmed:
            return self.status.name.lower()
        return "likely" if self.names_a_cause else self.verdict


@dataclass(frozen=True, slots=True)
class Spread:
    """Whether a price differed between visitors at all, and what that follows."""

    follows: str = "nothing"  # or "time", "visit", "account", "input" or "unknown"
    gap: float = 0.0  # the dearest over the cheapest at one time, less 1
    repeated: bool = True  # whether any visitor saw the price at several times
    timed: bool = False  # whether it differed in the order of the visits
    among_alike: Spread | None = None  # a lasting difference that is left among those alike in the causes


@dataclass(slots=True, kw_only=True, eq=False)
class PriceClaim(Claim):
    """About one product's price in one currency. `inside` and `outside` are median prices, or NaN."""

    subject: str
    kind: str | None
    currency: str
    affected: int  # accounts inside that paid more (or less) than the typical one outside
    # In a stepped study, the stretch after the input's arrival in which the size was measured.
    after_rounds: int = 0
    for_rounds: int | None = None
    spread: Spread = field(default_factory=Spread)
    further: Sequence[PriceClaim] = ()  # the same price's other causes

    @property
    def causes(self) -> Sequence[PriceClaim]:
        return [self, *self.further] if self.rule else []

    @property
    def is_a_charge(self) -> bool:
        """A fee or a total, which does not count as a product."""
        return self.kind in CHARGES

    @property
    def varied(self) -> bool:
        """Between visitors, at one time."""
        return self.passed or self.spread.gap > 0


def measured_coverage(findings: Sequence[Finding]) -> float | None:
    """The share of in-scope accounts that saw a targeted output, averaged over the findings."""
    targeted = [finding for finding in findings if finding.verdict == TARGETED and finding.accounts_inside]
    if (weight := sum(finding.probability for finding in targeted)) < 0.5:
        return None
    reached = sum(f.probability * f.sightings[0].accounts_seen / f.accounts_inside for f in targeted)
    return max(0.01, round(reached / weight, 3))
