"""What every measure can do. The defaults suit a plain number, so a new measure overrides little."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property
from math import floor, log10
from typing import Generic, TypeVar

from xray_core.analysis.claim import Claim
from xray_core.analysis.measures.observed import Observed
from xray_core.engine.arrays import Bools, Floats
from xray_core.engine.effects.measurements import Contrast, Measurements
from xray_core.engine.effects.overall import overlap_contrast, overlaps
from xray_core.spelling import capital, chance, grouped, shortened, stated

C = TypeVar("C", bound=Claim)


class Scale(Enum):
    """How a measure's values are spelt, and what axis they are drawn on."""

    NUMBER = auto()
    TIMES = auto()
    SHARE = auto()
    POSITION = auto()
    MONEY = auto()
    CHANGE = auto()


@dataclass(frozen=True)
class Point:
    """A sentence for the first screen."""

    claim: Claim  # that stands for all those that it tells of
    sentence: str
    weight: float  # from 0, where it is unsure, to about 1


class Measure(ABC, Generic[C]):
    """How claims of one kind are worded and drawn."""

    name: str  # in the JSON
    noun: str  # for one claim
    scale = Scale.NUMBER
    weight = 1.0  # on the first screen, against other measures
    is_of_one_output = False

    @property
    def is_weighty(self) -> bool:
        """A lighter measure leads a report only for want of any other."""
        return self.weight >= 0.5

    def quantity(self, claim: C) -> str:
        return self.noun

    @abstractmethod
    def points(self, confirmed: Sequence[C]) -> Iterator[Point]: ...

    @abstractmethod
    def held_back(self, claims: Sequence[C], how_many: str) -> str:
        """What was seen, of claims that one guard held back."""

    @abstractmethod
    def plot_title(self, claim: C) -> str: ...


@dataclass(frozen=True)
class WholePages:
    """Not one number for each visit, but all that it showed."""

    seen: Bools  # outputs by accounts by rounds
    visited: Bools
    kinds: Sequence[Floats] = ()  # how much of each kind of output it showed

    @property
    def features(self) -> list[Floats | Bools]:
        return [self.seen, *self.kinds]

    @cached_property
    def _overlaps(self) -> Floats:
        return overlaps(self.seen)

    def contrast(self, row: int, inside: Bools) -> Contrast | None:
        return overlap_contrast(self._overlaps, inside, self.visited)


@dataclass(frozen=True)
class Reduced:
    """A measure's numbers, with a row for each subject."""

    numbers: Measurements | WholePages
    subjects: Sequence[str | None] = (None,)
    column: str | None = None
    among: str = ""  # as for a claim
    of_own_input: bool = False  # each subject is an input, and all that is asked is whether it raises its row


class Effect(Measure[Claim]):
    """A measure that gives each visit a number, which is then tested with each input."""

    caption: str  # says how the number is worked out
    fewest_places = 2
    is_of_many_subjects = False  # so that only the near misses are worth listing
    counts_outputs = False  # so that it comes and goes as an output does, and tells of the pages as a whole
    is_of_text = False
    stake = 1.0  # its claim on the error budget, against that of any measure with as many questions
    legend: tuple[str, str] | None = None  # for the two sides, unless the rule's words will do
    sums_up = ""  # the measure whose claims it only repeats, if any of those is confirmed

    @abstractmethod
    def reduce(self, observed: Observed) -> Iterator[Reduced]: ...

    def by_visit(self, numbers: Measurements, row: int) -> Floats:
        """Accounts by rounds, for plots."""
        return numbers.by_visit(row)

    def in_own_unit(self, contrast: Contrast) -> tuple[float, float, float, float]:
        """Inside, outside, and the interval of their difference."""
        low, high = contrast.difference - contrast.margin, contrast.difference + contrast.margin
        return contrast.inside, contrast.outside, low, high

    def importance(self, claim: Claim) -> float:
        """From 0 to about 1, so that claims of different measures can be put in order."""
        return abs(claim.size) / (abs(claim.inside) + abs(claim.outside) or 1)

    def subject(self, claim: Claim) -> str:
        return capital(self.quantity(claim)) + f" of {titled(claim)}" * bool(claim.subject)

    def heading(self, claim: Claim) -> str:
        """Of a plot of such claims."""
        return capital(self.quantity(claim))

    def in_headline(self, claim: Claim) -> tuple[str, str]:
        """A frame and a word for it. Words that share a frame are joined: "the mix and order of..."."""
        return "the {}", self.quantity(claim)

    def statement(self, claim: Claim, where: str, inside: str, against: str) -> str:
        of = f" of {titled(claim)}" * bool(claim.subject)
        return f"{where}, the {self.quantity(claim)}{of} was {inside}, {against}"

    def sentence(self, claim: Claim) -> str:
        """What was seen, in a journalist's words. It says nothing of why."""
        inside, outside = self.amounts(claim)
        where = claim.rule.audience("for", contrasted=False)
        return capital(self.statement(claim, where, inside, f"against {outside} {claim.rule.others()}")) + "."

    def fact(self, claim: Claim) -> str:
        """The sentence with its test."""
        accounts = claim.rule.accounts(claim.accounts_inside, claim.accounts_outside)
        said = (
            f"{self.sentence(claim)} {claim.status.label} (q "
            f"{stated(claim.q)}; 95% interval of the difference {self.interval(claim)}; {accounts})."
        )
        return " ".join(filter(None, [said, self.plainly(claim), claim.explanation]))

    def plainly(self, claim: Claim) -> str:
        """Whoever averages the plot's numbers must not be surprised."""
        if not claim.plain:
            return ""
        plain = self.amounts(replace(claim, inside=claim.plain[0], outside=claim.plain[1]))
        return (
            f"Plain averages of all these {claim.rule.witness}s are {claim.rule.versus(*plain)}. Those "
            "mix in whatever differs between rounds or pages, so the result compares like with like."
        ) * (plain != self.amounts(claim))

    def cells(self, claim: Claim) -> tuple[str, ...]:
        sizes = " against ".join(self.amounts(claim))
        what = self.subject(claim) + f",{claim.among}" * bool(claim.among)
        whom = claim.rule.condition() + " (the cause is not proven)" * (claim.stated and not claim.is_proven)
        return what, whom, sizes, self.interval(claim), chance(claim.q)

    def words(self, claim: Claim) -> list[str]:
        """Those of the text that the claim rests on, besides its subject."""
        return list(claim.alongside)

    def shows_a_size(self, claim: Claim) -> bool:
        return True

    def amounts(self, claim: Claim) -> tuple[str, str]:
        """Inside and outside, to as many places as tell them apart."""
        return self._spelt(claim, claim.inside), self._spelt(claim, claim.outside)

    def interval(self, claim: Claim) -> str:
        if claim.low is None or claim.high is None:
            return "too wide to state"
        if claim.high - claim.low < 1e-9:  # the accounts did not vary, which is no proof that none would
            return "cannot be estimated"
        return self.between(claim, claim.low, claim.high).replace("-", "−")

    def between(self, claim: Claim, low: float, high: float) -> str:
        places = self._places(claim)
        if self.scale is Scale.SHARE:  # which cannot move by more than the whole
            return f"{100 * max(-1, low):+z,.{places}f} to {100 * min(1, high):+z,.{places}f} points"
        return f"{low:+z,.{places}f} to {high:+z,.{places}f}"

    def points(self, confirmed: Sequence[Claim]) -> Iterator[Point]:
        largest_first = sorted(confirmed, key=lambda claim: -self.importance(claim))
        for alike in grouped(largest_first, lambda claim: (claim.column, claim.rule.text)):
            claim = min(alike, key=lambda claim: (not claim.is_proven, claim.may_be_nothing))
            weight = 0 if claim.may_be_nothing else self.weight * self.importance(claim)
            doubt = " That this input is the cause is not proven." * (not claim.is_proven)
            yield Point(claim, self.sentence(claim) + doubt, weight)

    def held_back(self, claims: Sequence[Claim], how_many: str) -> str:
        example = self.sentence(max(claims, key=self.importance))
        return f"{how_many} could not be confirmed{', such as this' * (len(claims) > 1)}. {example}"

    def plot_title(self, claim: Claim) -> str:
        return f"{self.subject(claim)}{claim.among}, {claim.rule.both_sides()}"

    def _places(self, claim: Claim) -> int:
        if self.scale is Scale.SHARE:
            difference = abs(100 * claim.size)
            fewest = int(difference < 10)
        else:
            difference = abs(claim.size)
            fewest = self.fewest_places * (difference < 100)
        return min(6, max(fewest, -floor(log10(difference)))) if difference else fewest

    def _spelt(self, claim: Claim, value: float) -> str:
        places = self._places(claim)
        if self.scale is not Scale.SHARE:
            return f"{value:,.{places}f}".replace("-", "−")
        spelt, step = f"{value:.{places}%}", 10.0**-places
        if 0 < value < 1 and float(spelt[:-1]) in (0, 100):  # "none" and "all" are claims of their own
            return f"under {step:g}%" if value < 0.5 else f"over {100 - step:g}%"
        return spelt if value else "0%"


def titled(claim: Claim) -> str:
    return f"“{shortened(claim.title, 100)}”"


def with_advertiser(claim: Claim, name: str) -> str:
    """An ad's headline need not say whose it is."""
    is_news = claim.advertiser.casefold() not in claim.title.casefold()
    return name + f" (advertised by {shortened(claim.advertiser, 60)})" * is_news
