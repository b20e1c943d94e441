"""Analyse the rows of one look: its outputs, its prices and its effects."""

from __future__ import annotations

from dataclasses import dataclass

from xray_core.analysis.claim import Claim, Finding, PriceClaim
from xray_core.analysis.claims.about_effects import Tested, effect_claims, tested_effects
from xray_core.analysis.claims.about_outputs import output_claims
from xray_core.analysis.claims.about_prices import price_claims
from xray_core.analysis.data.dataset import Dataset
from xray_core.analysis.data.split_by_design import Window
from xray_core.analysis.data.tables import Tables
from xray_core.analysis.designs.design import Design, Power
from xray_core.analysis.designs.fixed import Fixed
from xray_core.analysis.designs.rule_names import RuleNames
from xray_core.analysis.designs.stepped import Stepped
from xray_core.analysis.measures.observed import Observed
from xray_core.analysis.measures.presence import PRESENCE
from xray_core.analysis.measures.price import PRICE
from xray_core.engine.arrays import Floats
from xray_core.engine.effects.measurements import Measurements
from xray_core.progress import stage


@dataclass(frozen=True, eq=False)
class Analysed:
    window: Window
    tables: Tables
    design: Design
    observed: Observed
    findings: list[Finding]
    prices: list[PriceClaim]
    effects: list[Claim]
    tests: list[Tested]  # of the effects
    power: Power

    def by_visit(self, claim: Claim) -> Floats | None:
        """The numbers behind a claim, accounts by rounds, unless it is of the pages as a whole."""
        if isinstance(claim, Finding):
            return PRESENCE.by_visit(self.observed, claim)
        if isinstance(claim, PriceClaim):
            return PRICE.by_visit(self.observed, claim)
        if (test := self.test_of(claim)) and isinstance(numbers := test.reduced.numbers, Measurements):
            return test.effect.by_visit(numbers, test.reduced.subjects.index(claim.subject))
        return None

    def test_of(self, claim: Claim) -> Tested | None:
        for test in self.tests:
            is_its = (test.effect.name, test.reduced.column) == (claim.measure, claim.column)
            if is_its and claim.subject in test.reduced.subjects:
                return test
        return None


def design_of(window: Window, dataset: Dataset, algorithm: str, seed: int) -> Design:
    return (Stepped if window.stepped else Fixed)(window, dataset, algorithm, seed)


def analyze_look(window: Window, dataset: Dataset, algorithm: str, seed: int) -> Analysed:
    design = design_of(window, dataset, algorithm, seed)
    observed, names = Observed(window.observations, design.tables, dataset), RuleNames(design)
    stage(f"Testing {len(observed.outputs):,} outputs")
    findings = output_claims(observed, design, names)
    prices = price_claims(observed, design, names)
    stage("Comparing the accounts' pages as a whole")
    tests = tested_effects(observed, design)
    effects = list(effect_claims(tests, design, names))
    power = design.power(findings)
    return Analysed(window, design.tables, design, observed, findings, prices, effects, tests, power)
