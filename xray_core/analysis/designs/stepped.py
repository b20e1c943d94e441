"""The stepped design: inputs arrive round by round, and each account is compared with its own past."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from xray_core.analysis.claim import Finding
from xray_core.analysis.data.dataset import Dataset
from xray_core.analysis.data.price_sightings import Prices
from xray_core.analysis.data.split_by_design import Window
from xray_core.analysis.data.stepped_tables import stepped_tables
from xray_core.analysis.data.tables import listing
from xray_core.analysis.designs.design import TOO_SMALL, UNEXPLAINED, Design, Judged, Power, at_least
from xray_core.analysis.note import Note, obstacle
from xray_core.analysis.rule import SteppedRule
from xray_core.engine.arrays import Bools, Ints
from xray_core.engine.effects.comparison import Compared, compare_stepped
from xray_core.engine.effects.measurements import Measurements
from xray_core.engine.effects.prices import PriceResult
from xray_core.engine.false_discoveries import FALSE_DISCOVERY_RATE
from xray_core.engine.rules.doubts import Witnesses
from xray_core.engine.rules.verdicts import decide
from xray_core.engine.stepped.attendance import among_equally_lasting, attendance, inputs_that_stop_visits
from xray_core.engine.stepped.power import RATE, detectable_reach
from xray_core.engine.stepped.prices import compare_stepped_prices
from xray_core.engine.stepped.rules import find_rules
from xray_core.engine.stepped.shares import compare_shares
from xray_core.errors import XRayError
from xray_core.progress import stage

_WORTH_NAMING = 0.5


class Stepped(Design):
    rule = SteppedRule

    def __init__(self, window: Window, dataset: Dataset, algorithm: str, seed: int) -> None:
        super().__init__(window, dataset, algorithm, seed)
        if algorithm != "xray":
            raise XRayError("The paper's algorithms know only the fixed design. Leave out --algorithm.")
        tables = stepped_tables(window)
        self._stopping = inputs_that_stop_visits(tables.schedule)
        self._as_drawn, self._schedule = (
            tables.schedule,
            among_equally_lasting(tables.schedule, self._stopping),
        )
        self.tables = replace(tables, schedule=self._schedule)
        self.varied = bool(self._schedule.distinct)

    def test_outputs(self, outputs: Ints) -> dict[int, Judged]:
        if not (len(outputs) and self.varied):
            return {}
        counts = self.tables.by_round
        counts = counts if len(outputs) == len(counts) else counts[outputs]
        found = find_rules(counts, self._schedule, self.seed, self.window.share)
        witnesses = Witnesses.of(counts, self._schedule)
        verdicts = decide(found.leading, found.alone, found.q, witnesses, _WORTH_NAMING)
        judged = list(map(Judged, verdicts, found.p.tolist(), found.q.tolist()))
        for each, proven in zip(judged, found.proven, strict=True):
            each.proven = [i for i in proven if any(i in clause for clause in each.verdict.rule or ())]
            if each.q <= FALSE_DISCOVERY_RATE and not (each.verdict.rule or each.verdict.alternatives):
                each.verdict = UNEXPLAINED
        return dict(zip(outputs.tolist(), judged, strict=True))

    def test_prices(self, prices: Prices) -> list[PriceResult]:
        return compare_stepped_prices(prices.seen, self.tables.round_of_row[prices.rows], self._schedule)

    def test_numbers(self, numbers: Measurements, *, counts_outputs: bool) -> Compared:
        if counts_outputs:
            return compare_shares(numbers, self._schedule, self.tested_inputs)
        return compare_stepped(numbers.scores, self._schedule, self.tested_inputs)

    @property
    def tested_inputs(self) -> Bools:
        return self._schedule.varies

    def twins(self, index: int) -> list[int]:
        return self._schedule.in_step_with(index)

    def power(self, findings: Sequence[Finding]) -> Power:
        if not findings or any(finding.confirmed for finding in findings):
            return Power()
        stage("Working out what this study could have confirmed")
        return Power(detectable_reach(self.tables.by_round, self._schedule, self.seed, self.window.share))

    def reach(self, power: Power) -> str:
        if power.coverage is not None:
            return (
                ". This study would probably have confirmed an output that one input brought to "
                f"{at_least(power.coverage)} of the accounts, at once and in {RATE:.0%} of their later "
                "visits. It may have missed targeting that is weaker, slower or brief, or on several "
                "inputs together."
            )
        if self._schedule.draws:
            return TOO_SMALL
        return (
            ", but this study does not rule targeting out: XRay cannot say what a schedule that it did not "
            "draw would have found."
        )

    def advice(self, findings: Sequence[Finding]) -> str:
        if not (leads := [finding for finding in findings if finding.names_a_cause or finding.confirmed]):
            return ""
        if all(lead.confirmed for lead in leads):
            return "No lead is left open. More accounts could only reveal weaker targeting."
        if self.dataset.record.people:
            return (
                "Some leads are still open. A new campaign with more people, or more days, may settle them."
            )
        return (
            f"Some leads are still open: about {max(2, self._schedule.accounts // 2)} more accounts would "
            "help. Once every input has arrived, more rounds in the same accounts add little."
        )

    def notes(self) -> Iterator[Note]:
        schedule = self._schedule
        arrived = np.asarray((schedule.arrival < schedule.rounds).any(axis=0))
        if not arrived.all():
            yield obstacle(
                "untestable_input",
                f"No account has been visited since {self.named(~arrived)} arrived, so its effect is "
                "unknown.",
            )
        yield from self._about_stopping()
        if (alike := arrived & ~schedule.varies & ~self._stopping).any():
            yield obstacle(
                "untestable_input",
                f"All accounts that can be compared got {self.named(alike)} in the same round, so its effect "
                "cannot be told from a change over time.",
                remedy="`xray plan --stepped` draws a round for each account.",
            )
        if self.tables.rounds[0] == 0:
            yield obstacle(
                "round_zero",
                "The rounds start at 0, which is taken as a visit before round 1. If from_round counts the "
                "first visit as 1, add 1 to every round: otherwise effects seem to come before their causes, "
                "and are missed.",
            )
        missed = int((~schedule.visited).sum())
        # People miss days as a matter of course, and the study's power allows for the visits that took place.
        if missed > schedule.visited.size / 4 and not self.dataset.record.people:
            yield obstacle(
                "missing_visits",
                f"{missed:,} of {schedule.visited.size:,} visits are missing.",
                remedy="If some of those took place and showed nothing, give each a row with an "
                "empty output.",
            )

    def _about_stopping(self) -> Iterator[Note]:
        for index in np.flatnonzero(self._stopping).tolist():
            made = attendance(self._as_drawn).contrast(0, self._as_drawn.scope([[index]]), rough=True)
            figures = (
                f": {made.inside:.0%} of their visits took place, against {made.outside:.0%} in the same "
                "rounds for those that had yet to get it"
                if made
                else ""
            )
            yield obstacle(
                "input_stops_visits",
                f"Accounts dropped out once {listing([self.dataset.title(self.tables.inputs[index])])} was "
                f"due, more than chance explains{figures}. So it was tested only among accounts that stayed "
                "equally long, and its effects may have been missed.",
                remedy="Check whether that step makes people give up, or gets accounts blocked.",
            )
