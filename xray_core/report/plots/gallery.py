"""Which plots a result gets."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from xray_core.analysis.claim import Claim
from xray_core.analysis.measures.registry import EFFECTS
from xray_core.analysis.results.evidence import Evidence
from xray_core.report.outline import Outline
from xray_core.report.outputs import Listed, OutputResult
from xray_core.report.plots import accounts, differences, learning
from xray_core.report.plots.overview import overview
from xray_core.report.plots.plot import Plot
from xray_core.report.plots.subject import Subject, subject_of
from xray_core.report.plots.who_paid import who_paid_plot

_PRICES_BY_ACCOUNT = 4


class Gallery:
    """The plots that stand in the report's sections."""

    def __init__(self, evidence: Evidence, outline: Outline, by_unit: Mapping[str, Sequence[Listed]]) -> None:
        def by_account(claim: Claim) -> Plot | None:
            subject = subject_of(evidence, claim)
            return accounts.by_account(evidence, subject) if subject else None

        result = evidence.result
        self.of_points = [by_account(point.claim) for point in outline.points]
        self.overview = overview(evidence, by_unit)
        self.effects = list(differences.effect_plots(result))
        self.prices = differences.price_plot(result)
        self.paid = [by_account(claim) for claim in result.prices[:_PRICES_BY_ACCOUNT] if claim.passed]
        self.who_paid = who_paid_plot(evidence)
        self.leading = next(filter(None, [*self.of_points, self.who_paid, *self.paid]), None)
        self.of_effects = [
            plot
            for point, plot in zip(outline.points, self.of_points, strict=True)
            if plot and plot is not self.leading and point.claim.measure in EFFECTS
        ]
        self.reaction = accounts.reaction_plot(result.reaction) if result.reaction else None
        self.curves, self.undrawn = learning.curve_plots(result), learning.undrawn(result)
        self.deletion = differences.deletion_plot(result.deletion) if result.deletion else None

    def __iter__(self) -> Iterator[Plot]:
        plots = [*self.of_points, self.overview, *self.effects, self.who_paid, self.prices, *self.paid]
        plots += [self.reaction, *self.curves, self.deletion]
        return iter({plot.name: plot for plot in plots if plot}.values())


def subjects_of(evidence: Evidence, result: OutputResult) -> Iterator[Subject]:
    """What there is to draw about one output, account by account."""
    claims = dict.fromkeys(row.whole for row in result.rows if row.standing not in ("priced", "varied"))
    return filter(None, (subject_of(evidence, claim) for claim in claims))
