"""The numbers of one result, account by account: what they are, and how they are shaded and named."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from xray_core.analysis.claim import Claim, PriceClaim
from xray_core.analysis.measures.measure import Scale
from xray_core.analysis.measures.price import PRICE, money
from xray_core.analysis.measures.registry import EFFECTS, measure_of
from xray_core.analysis.results.evidence import Evidence, Series
from xray_core.report.plots.plot import as_change, as_number, as_percentage


@dataclass(frozen=True)
class Subject:
    """What the numbers of a series are."""

    claim: Claim
    series: Series
    title: str
    quantity: str
    scale: Scale

    @property
    def name(self) -> str:
        """For its files."""
        claim = self.claim
        parts = [claim.measure, claim.column, claim.subject]
        if isinstance(claim, PriceClaim):
            return "-".join([claim.measure, claim.subject, claim.currency.lower(), claim.rule.units[0]])
        if self.scale is not Scale.TIMES:
            parts += ["by-account", claim.rule.units[0]]
        return "-".join(filter(None, parts))

    @property
    def spell(self) -> Callable[[float], str]:
        return {Scale.SHARE: as_percentage, Scale.CHANGE: as_change}.get(self.scale, as_number)

    @property
    def from_zero(self) -> bool:
        """Whether zero means that there was nothing."""
        return self.scale in (Scale.TIMES, Scale.SHARE)

    @property
    def column(self) -> str:
        return "times_shown" if self.scale is Scale.TIMES else self.claim.measure


def subject_of(evidence: Evidence, claim: Claim) -> Subject | None:
    if claim.side_effect or not (claim.rule and (series := evidence.period(claim).series(claim))):
        return None
    measure = measure_of(claim)
    title = measure.plot_title(claim) + " (held back)" * claim.held_back
    return Subject(claim, series, title, measure.quantity(claim), measure.scale)


def shades(subject: Subject) -> list[list[int]]:
    """For each visit, 0 if it had none of the thing and else from 1 to 3."""
    values = subject.series.values
    some = ~np.isnan(values) & ((values > 0) | (not subject.from_zero))
    levels = np.zeros(values.shape, int)
    if some.any():
        known = values[some]
        low, high = known.min(), known.max()
        if subject.scale is Scale.SHARE:  # or 3.9% would look far less than 4%
            levels[some] = np.ceil(3 * (known / high))
        else:
            levels[some] = 1 + np.clip(3 * (known - low) / (high - low), 0, 2) if high > low else 3
    return list(levels.tolist())


def key_to_shades(subject: Subject, levels: list[list[int]]) -> dict[int, str]:
    """For each shade in use, the range that it stands for. Its ends alone would pass for two levels."""
    nothing = {Scale.SHARE: "none", Scale.MONEY: "no price seen", Scale.CHANGE: "no price seen"}
    key, shade = {0: nothing.get(subject.scale, "not shown")}, np.array(levels)
    if (
        subject.claim.measure in EFFECTS
        and EFFECTS[subject.claim.measure].is_of_text
        and not subject.from_zero
    ):
        key[0] = "no such answer"
    for level in np.unique(shade[shade > 0]).tolist():
        values = subject.series.values[shade == level]
        key[level] = _range(subject, float(values.min()), float(values.max()))
    if subject.scale is Scale.TIMES and list(key.values())[1:] == ["shown 1 time"]:
        key[3] = "shown"
    return key


def _range(subject: Subject, low: float, high: float) -> str:
    def ends(spell: Callable[[float], str]) -> str:
        return " to ".join(dict.fromkeys([spell(low), spell(high)]))

    if isinstance(subject.claim, PriceClaim):
        return f"{ends(lambda value: money(value, None))} {subject.claim.currency}".rstrip()
    if subject.scale is Scale.TIMES:
        return f"shown {ends(as_number)} time{'s' * (high != 1)}"
    spelt = ends(lambda value: subject.spell(float(f"{value:.3g}" if abs(value) < 10 else f"{value:.2f}")))
    return f"{subject.quantity} {spelt}" if subject.scale is Scale.POSITION else spelt


def what_was_compared(claim: Claim) -> str:
    """Whoever averages the plot's numbers must not be surprised. A basket's are not amounts of money."""
    if isinstance(claim, PriceClaim):
        return f" {PRICE.medians(claim)}".rstrip()
    effect = EFFECTS.get(claim.measure)
    if effect and effect.scale is not Scale.CHANGE and (plainly := effect.plainly(claim)):
        return f" The result is {' against '.join(effect.amounts(claim))}. {plainly}"
    return ""
