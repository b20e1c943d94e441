"""The fixed design: each account has some of the inputs all along, and accounts are compared."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from math import ceil, log

import numpy as np

from xray_core.analysis.claim import Finding, measured_coverage
from xray_core.analysis.data.clock import account_clock
from xray_core.analysis.data.dataset import Dataset
from xray_core.analysis.data.price_sightings import Prices
from xray_core.analysis.data.split_by_design import Window
from xray_core.analysis.data.tables import listing, tabulate
from xray_core.analysis.designs.algorithms import FROM_THE_PAPER
from xray_core.analysis.designs.design import TOO_SMALL, UNEXPLAINED, Design, Judged, Power, at_least
from xray_core.analysis.error_budget import spend
from xray_core.analysis.note import Note, obstacle
from xray_core.analysis.rule import Rule
from xray_core.engine.arrays import Bools, Floats, Ints
from xray_core.engine.effects.comparison import Compared, Order, compare_fixed
from xray_core.engine.effects.measurements import Measurements
from xray_core.engine.effects.overall import overall_tails, rough_tail
from xray_core.engine.effects.prices import PriceResult, compare_prices
from xray_core.engine.false_discoveries import q_values
from xray_core.engine.planning.accounts_needed import TYPICAL_COVERAGE, accounts_needed
from xray_core.engine.planning.power import LEAK, detectable_coverage, tail_needed
from xray_core.engine.proof.dependence import prove
from xray_core.engine.proof.guards import Guard
from xray_core.engine.proof.order import collected_apart, neighbours
from xray_core.engine.proof.own_effect import proven_inputs
from xray_core.engine.rules.doubts import Witnesses
from xray_core.engine.rules.inference import infer
from xray_core.engine.rules.verdicts import TARGETED, UNTARGETED, Verdict, decide
from xray_core.errors import XRayError

_MOST_TWIN_NOTES = 5
_RELATED = 0.05  # a correlation


class Fixed(Design):
    rule = Rule

    def __init__(self, window: Window, dataset: Dataset, algorithm: str, seed: int) -> None:
        super().__init__(window, dataset, algorithm, seed)
        self.tables = tabulate(window.placement, window.observations)
        if algorithm == "contextual" and self.tables.beside is None:
            raise XRayError(
                "The contextual algorithm needs observations whose context is an input, and there are none. "
                "Fill in the context column, or choose another algorithm."
            )
        self._placed = placed = self.tables.design
        self.varied = bool(placed.distinct)
        self._clock = clock = account_clock(window.observations, self.tables)
        self._order = (
            None if clock is None else Order(clock, collected_apart(clock, placed.held.T, placed.blocks))
        )
        self._uneven = np.zeros(placed.inputs, bool)  # inputs whose accounts were shown more, or less, in all

    def test_outputs(self, outputs: Ints) -> dict[int, Judged]:
        tables, placed = self.tables, self._placed
        if not len(outputs) or not (placed.distinct or tables.beside):
            return {}
        counts = tables.counts if len(outputs) == len(tables.outputs) else tables.counts[outputs]
        beside = tables.beside.of(outputs) if tables.beside else None
        if self.algorithm == "xray" and beside is None and (counts == counts[:, :1]).all():  # a price list
            return dict.fromkeys(outputs.tolist(), Judged(Verdict(UNTARGETED, 1.0)))

        inference = infer(placed, counts, beside, self.seed)
        self._uneven = inference.activity.uneven(placed)
        proof = prove(placed, counts, inference, self._clock)
        spent = spend(proof.p, proof.unguarded, proof.guard > 0, self.window.share, q_values)
        if self.algorithm in FROM_THE_PAPER:
            verdicts = FROM_THE_PAPER[self.algorithm](placed, counts, beside)
        else:
            by_luck = proof.unguarded * np.exp(-inference.from_contexts)
            verdicts = decide(inference, by_luck, spent.q, Witnesses.of(counts[..., None], tables.schedule))
        judged = list(map(Judged, verdicts, spent.p.tolist(), spent.q.tolist()))
        confirmed = np.flatnonzero(spent.confirmed).tolist()
        proven = proven_inputs(placed, counts[confirmed], [verdicts[row] for row in confirmed])
        for row, inputs in zip(confirmed, proven, strict=True):
            judged[row].proven = inputs
        for row in np.flatnonzero(spent.confirmed | spent.held_back).tolist():
            judged[row].held_back_by = Guard(proof.guard[row] * spent.held_back[row])
            if not (verdicts[row].rule or verdicts[row].alternatives):
                judged[row].verdict = UNEXPLAINED
        pairs = zip(outputs.tolist(), judged, strict=True)
        return {
            output: each
            for output, each in pairs
            if self.varied or each.verdict.rule or each.verdict.alternatives
        }

    def test_prices(self, prices: Prices) -> list[PriceResult]:
        return compare_prices(prices.seen, self._placed, self._instead)

    def test_numbers(self, numbers: Measurements, *, counts_outputs: bool) -> Compared:
        return compare_fixed(
            numbers.scores[..., 0], self._placed, self.tested_inputs, self._order, yes_or_no=numbers.yes_or_no
        )

    def test_pages(self, features: Sequence[Floats | Bools], *, anything_seen: bool) -> Compared:
        compared, schedule = super().test_pages(features, anything_seen=anything_seen), self.tables.schedule
        p = compared.p.copy()
        if self._order and (doubted := self._order.apart[compared.inputs]).any():
            nearby = replace(schedule, blocks=neighbours(self._order.clock, schedule.blocks))
            tails = overall_tails(features, nearby, compared.inputs[doubted], self.seed)
            p[doubted] = np.maximum(p[doubted], tails)
        return replace(compared, p=p)

    def test_pages_given(self, features: Sequence[Floats | Bools], other: int) -> Callable[[int], float]:
        """The p-value of each input, shuffled only among accounts that agree in another."""
        schedule = self.tables.schedule
        strata = np.unique(2 * schedule.blocks + self._placed.held[:, other], return_inverse=True)[1]
        return rough_tail(features, replace(schedule, blocks=strata), self.seed)

    def go_together(self, index: int, other: int) -> bool:
        """Whether two inputs are related enough for one to pass for the other."""
        correlations = np.asarray(np.corrcoef(self._placed.held[:, [index, other]].T))
        return bool(abs(correlations[0, 1]) > _RELATED)

    @cached_property
    def tested_inputs(self) -> Bools:
        """One of several that cannot be told apart, and one of two levels."""
        placed = self._placed
        tested: Bools = placed.varies & (placed.twins == np.arange(placed.inputs))
        opposite = {(1 - placed.columns[index]).tobytes(): index for index in np.flatnonzero(tested).tolist()}
        for index in np.flatnonzero(tested).tolist():
            other = opposite.get(placed.columns[index].tobytes())
            if other is not None and tested[other] and other not in self._instead:
                tested[index] = False
        return tested

    def twins(self, index: int) -> list[int]:
        return self._placed.same_holders(index)

    def other_levels(self, index: int) -> list[int]:
        return self._placed.other_levels(index)

    def named_level(self, index: int, *, got_more: bool) -> int:
        """Of two levels that nobody called the usual one, the one that got more."""
        if got_more or index in self._instead.values():
            return index
        others = self.other_levels(index)
        return others[0] if len(others) == 1 else index

    @cached_property
    def _instead(self) -> dict[int, int]:
        """Of a varied factor's two levels, the first is the usual one, and claims name the other."""
        position = {name: index for index, name in enumerate(self.tables.inputs)}
        factors = self.dataset.record.factors.items()
        pairs = ([f"{name}={level}" for level in levels] for name, levels in factors if len(levels) == 2)
        return {position[usual]: position[other] for usual, other in pairs if {usual, other} <= set(position)}

    def power(self, findings: Sequence[Finding]) -> Power:
        testable = ~np.logical_or.reduce([inputs for inputs, _, _ in self._untestable])
        confirmed = sum(finding.confirmed for finding in findings)
        needed = tail_needed(self._placed.distinct, len(findings), confirmed, self.window.share)
        coverage, covered = detectable_coverage(self._placed, testable, needed)
        return Power(coverage, self.titles(testable & ~covered))

    def reach(self, power: Power) -> str:
        if power.coverage is None:
            return TOO_SMALL
        but = f" That does not hold for {listing(list(power.too_rare))}, which too few accounts hold or lack."
        return (
            f". This study would probably have {self.at_best} an output that one input brought to "
            f"{at_least(power.coverage)} of its accounts, and that {LEAK:.0%} of the others saw. It may "
            "have missed weaker targeting, and targeting on several inputs "
            f"together.{but * bool(power.too_rare)}"
        )

    def advice(self, findings: Sequence[Finding]) -> str:
        inputs, accounts = self._placed.distinct, self._placed.accounts
        # More of the same would not mend what a guard held back.
        leads = [
            f for f in findings if (f.names_a_cause or f.alternatives or f.confirmed) and not f.held_back
        ]
        likely = any(f.confirmed or (f.names_a_cause and f.probability >= 0.5) for f in findings)
        # Nor would more people confirm what nobody assigned.
        if not (inputs and leads and likely) or self.dataset.record.people:
            return ""
        if not (unsure := sum(not (lead.confirmed and lead.probability >= 0.8) for lead in leads)):
            return "No lead is left open. More accounts or rounds could only reveal weaker targeting."
        coverage = measured_coverage(findings)
        needed = accounts_needed(inputs, coverage or TYPICAL_COVERAGE).confirm
        rounds = self._about_rounds(findings, coverage)
        if needed <= accounts and unsure <= 0.15 * len(leads):
            return (
                f"There are enough accounts for typical targeting here; some leads are still open. {rounds}"
            )
        more = max(needed - accounts, 2 * ceil(accounts / 6))
        return f"Some leads are still open: about {more} more accounts would help. {rounds}"

    def _about_rounds(self, findings: Sequence[Finding], coverage: float | None) -> str:
        """Outputs that are often seen just once were often just missed (Good-Turing). Rounds mend that."""
        counts = self.tables.counts[[finding.verdict == TARGETED for finding in findings]]
        once = (counts == 1).sum() / max(1, int((counts > 0).sum()))
        if coverage is None or coverage >= 0.9 or once < 0.25:
            return "More rounds would add little."
        # A study is tested again only when its rounds double.
        factor = 2 if log(0.1) / log(1 - coverage) < 3 else 4
        return f"About {factor} times the rounds may help too, as many targeted outputs were seen only once."

    def notes(self) -> Iterator[Note]:
        placed = self._placed
        groups = np.flatnonzero(np.bincount(placed.twins[placed.varies]) > 1)
        for first in groups[:_MOST_TWIN_NOTES]:
            yield Note(
                "twins", f"{self.named(placed.twins == first)} are always together and cannot be told apart."
            )
        if len(groups) > _MOST_TWIN_NOTES:
            yield Note("twins", f"So are {len(groups) - _MOST_TWIN_NOTES:,} more groups of inputs.")
        if self._uneven.any():
            yield Note(
                "uneven_amounts",
                f"Accounts with and without {self.named(self._uneven)} were shown different amounts "
                "overall. Only differences beyond that are reported.",
            )
        if foreign := self.tables.foreign_contexts:
            yield Note("foreign_contexts", f"Contexts that are not inputs were ignored: {listing(foreign)}.")
        if not placed.accounts:
            yield obstacle("no_observations", "No account has any observations.")
            return
        for inputs, reason, remedy in self._untestable:
            if inputs.any():
                yield obstacle("untestable_input", reason.format(self.named(inputs)), remedy=remedy)

    @cached_property
    def _untestable(self) -> list[tuple[Bools, str, str]]:
        """Inputs, the reason why they could not be tested, and its remedy."""
        placed = self._placed
        if not placed.accounts:
            return [(np.ones(placed.inputs, bool), "", "")]
        unknown = "has any observations, so its effect is unknown."
        empty = "If those that are missing were shown nothing, give each a row with an empty output."
        empty *= (
            bool(self.tables.left_out) and not self.dataset.record.is_of_a_study
        )  # a study has no such rows
        in_a_block = placed.centred(placed.matrix.T).any(axis=1)
        apart = np.zeros(placed.inputs, bool)
        if self._clock is not None:
            apart = collected_apart(self._clock, placed.held.T, placed.blocks, many=True)
        return [
            (np.asarray(~placed.held.any(axis=0)), "No account with {} " + unknown, empty),
            (np.asarray(placed.held.all(axis=0)), "No account without {} " + unknown, empty),
            (
                placed.varies & ~in_a_block,
                "Whole blocks hold or lack {}, so its effect cannot be told from theirs.",
                "",
            ),
            (
                apart,
                "Accounts with and without {} were collected at different times, "
                "so its effect is hard to tell from a change over time.",
                "",
            ),
        ]
