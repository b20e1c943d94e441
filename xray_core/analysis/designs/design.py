"""What every design can do. Each keeps statistics of its own."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from xray_core.analysis.claim import Finding
from xray_core.analysis.data.dataset import Dataset
from xray_core.analysis.data.price_sightings import Prices
from xray_core.analysis.data.split_by_design import Window
from xray_core.analysis.data.tables import Tables, listing
from xray_core.analysis.note import Note
from xray_core.analysis.rule import Rule
from xray_core.engine.arrays import Bools, Floats, Ints
from xray_core.engine.effects.comparison import Compared
from xray_core.engine.effects.measurements import Measurements
from xray_core.engine.effects.overall import MOST_VISITS, overall_tails
from xray_core.engine.effects.prices import PriceResult
from xray_core.engine.proof.guards import Guard
from xray_core.engine.rules.verdicts import UNKNOWN, Verdict

UNEXPLAINED = Verdict(UNKNOWN, 0.0, note="It depends on the placement, but this algorithm found no rule.")


@dataclass(slots=True)
class Judged:
    """What a design makes of one output."""

    verdict: Verdict
    p: float = 1.0
    q: float = 1.0
    held_back_by: Guard = Guard.NONE
    proven: Sequence[int] = ()


@dataclass(frozen=True)
class Power:
    """What a look would probably have confirmed."""

    coverage: float | None = None  # the least share of the accounts that targeting would have to reach
    too_rare: Sequence[str] = ()  # inputs for which that does not hold


class Design(ABC):
    """The rows of one look, with the tests that follow the way in which their inputs were drawn."""

    rule: type[Rule]  # with the words for its two sides
    tables: Tables
    varied: bool  # whether the accounts differ in their inputs at all

    def __init__(self, window: Window, dataset: Dataset, algorithm: str, seed: int) -> None:
        self.window, self.dataset, self.algorithm, self.seed = window, dataset, algorithm, seed

    @property
    def at_best(self) -> str:
        """What can become of a real difference. One by what people say of themselves is never confirmed."""
        return "noticed" if self.dataset.record.people and not self.window.stepped else "confirmed"

    @abstractmethod
    def test_outputs(self, outputs: Ints) -> dict[int, Judged]:
        """For each of `outputs` that it can say anything about."""

    @abstractmethod
    def test_prices(self, prices: Prices) -> list[PriceResult]: ...

    @abstractmethod
    def test_numbers(self, numbers: Measurements, *, counts_outputs: bool) -> Compared: ...

    def test_pages(self, features: Sequence[Floats | Bools], *, anything_seen: bool) -> Compared:
        schedule = self.tables.schedule
        inputs = np.flatnonzero(self.tested_inputs & (schedule.visited.size <= MOST_VISITS) & anything_seen)
        p = overall_tails(features, schedule, inputs, self.seed) if len(inputs) else np.ones(0)
        return Compared(0 * inputs, inputs, 0 * inputs, p, p, len(inputs))

    @property
    @abstractmethod
    def tested_inputs(self) -> Bools:
        """Those that each effect is tested with."""

    @abstractmethod
    def twins(self, index: int) -> list[int]:
        """The other inputs that cannot be told from one."""

    def other_levels(self, index: int) -> list[int]:
        return []

    def named_level(self, index: int, *, got_more: bool) -> int:
        """Which of two levels a claim about one of them is worded by."""
        return index

    @abstractmethod
    def power(self, findings: Sequence[Finding]) -> Power: ...

    @abstractmethod
    def reach(self, power: Power) -> str:
        """Goes on from "Nothing was confirmed", and says what could have been."""

    @abstractmethod
    def advice(self, findings: Sequence[Finding]) -> str:
        """What would settle the open leads, if there are any."""

    @abstractmethod
    def notes(self) -> Iterator[Note]:
        """What is amiss in the way in which the inputs were given."""

    def titles(self, chosen: Bools) -> list[str]:
        return [self.dataset.title(self.tables.inputs[index]) for index in np.flatnonzero(chosen).tolist()]

    def named(self, chosen: Bools) -> str:
        return listing(self.titles(chosen))


def at_least(share: float) -> str:
    return f"{share:.0%} or more" if share < 0.995 else "all"


TOO_SMALL = ", but this study is too small to rule targeting out. More accounts would help."
