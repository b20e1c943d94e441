"""Which plots a result gets."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from xray_core.analysis.evidence import Evidence
from xray_core.analysis.result_rows import CLAIMS, Row
from xray_core.report import story
from xray_core.report.outputs import OutputResult
from xray_core.report.plots import accounts, differences
from xray_core.report.plots.overview import overview
from xray_core.report.plots.plot import Plot

_PRICES_BY_ACCOUNT = 4


class Gallery:
    """The plots that stand in the report's sections."""

    def __init__(self, evidence: Evidence, by_unit: Mapping[str, Sequence[OutputResult]]) -> None:
        document = evidence.document
        self.story = story.story(document)
        subjects = (_subject(evidence, point.kind, point.row) for point in self.story)
        self.of_story = [accounts.by_account(evidence, each) if each else None for each in subjects]
        self.overview = overview(evidence, by_unit)
        self.effects = list(differences.effect_plots(document))
        self.prices = differences.price_plot(document)
        passed = [row for row in document["prices"] if row["confirmed"] or row["held_back"]]
        self.paid = [
            accounts.by_account(evidence, accounts.of_price(evidence, row))
            for row in passed[:_PRICES_BY_ACCOUNT]
        ]
        self.leading = next(filter(None, [*self.of_story, *self.paid]), None)
        self.of_effects = [
            plot
            for point, plot in zip(self.story, self.of_story, strict=True)
            if plot and plot is not self.leading and "measure" in point.row
        ]
        self.reaction = accounts.reaction_plot(document)
        self.deletion = differences.deletion_plot(document)

    def __iter__(self) -> Iterator[Plot]:
        plots = [
            *self.of_story,
            self.overview,
            *self.effects,
            self.prices,
            *self.paid,
            self.reaction,
            self.deletion,
        ]
        return iter({plot.name: plot for plot in plots if plot}.values())


def subjects_of(evidence: Evidence, result: OutputResult) -> Iterator[accounts.Subject]:
    """What there is to draw about one output, account by account."""
    if result.finding and result.finding["verdict"] in CLAIMS:
        yield accounts.of_finding(evidence, result.finding)
    for row in result.prices:
        if row["confirmed"] or row["held_back"]:
            yield accounts.of_price(evidence, row)
    yield from filter(None, (accounts.of_effect(evidence, row) for row in result.ranks))


def _subject(evidence: Evidence, kind: str, row: Row) -> accounts.Subject | None:
    if kind == "output":
        return accounts.of_finding(evidence, row) if row["rule"] else None
    return accounts.of_price(evidence, row) if kind == "price" else accounts.of_effect(evidence, row)
