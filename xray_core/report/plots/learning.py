"""Learning curves as plots."""

from __future__ import annotations

from dataclasses import astuple, fields

from xray_core.analysis.results.learning_curves import Curve
from xray_core.analysis.results.result import Result
from xray_core.engine.stepped.learning import FEWEST_ACCOUNTS, Point
from xray_core.report.learning_sentences import habit_in_words, items_in_words, turn_sentence
from xray_core.report.plots.plot import Axis, Line, Mark, Plot, as_number, as_percentage
from xray_core.spelling import shortened

_HEIGHT, _ABOVE, _BELOW = 150, 16, 5  # in pixels


def undrawn(result: Result) -> list[str]:
    """The habits whose curves have no point after their start."""
    drawn = {curve.input for curve in result.curves if _is_drawn(curve)}
    return [result.dataset.title(name) for name in result.dataset.record.habits if name not in drawn]


def curve_plots(result: Result) -> list[Plot]:
    """The confirmed first. They share their axes, so that they can be compared."""
    curves = sorted(filter(_is_drawn, result.curves), key=lambda curve: not curve.confirmed)
    if not (points := [point for curve in curves for point in curve.points]):
        return []
    across = Axis.around(min(0, *(point.seen for point in points)), max(point.seen for point in points))
    # A point that rests on three accounts may have a very wide interval, which is cut at the top.
    top = Axis.around(0, min(1, 1.25 * max(0.01, *(point.share for point in points)))).high
    return [_plot(result, curve, across, min(top, 1)) for curve in curves]


def _plot(result: Result, curve: Curve, across: Axis, top: float) -> Plot:
    def height(share: float) -> float:
        return round(_HEIGHT - _BELOW - (_HEIGHT - _ABOVE - _BELOW) * min(share / top, 1), 1)

    after = "confirmed" if curve.confirmed else "likely"
    marks = [Mark("box", "unseen", 0, height(share), 1, 100) for share in (0, top / 2, top)]
    marks += [
        Mark("text", "scale", 0, height(share) - 3, words=as_percentage(share)) for share in (top / 2, top)
    ]
    for point in curve.points:
        x, upper = across.place(point.seen), height(point.high)
        marks.append(Mark("box", "rest", x - 0.3, upper, round(height(point.low) - upper, 1), 0.6))
        words = f"{point.share:.1%} ({point.low:.1%} to {point.high:.1%}) in {point.accounts} accounts"
        marks.append(
            Mark("dot", after if point.rounds >= 0 else "without", x, height(point.share), 3.5, 0, words)
        )
    standing = "confirmed" if curve.confirmed else "not confirmed"
    said = [
        turn_sentence(result, curve),
        "This is not confirmed: whatever rise it shows may be chance or drift." * (not curve.confirmed),
        "The topic was chosen after the fact, as the one that fitted best." * (not curve.is_own_topic),
        f"A dot is the mean of at least {FEWEST_ACCOUNTS} accounts, and its bar a 95% interval. Only the "
        "accounts that began early reach the right.",
    ]
    return Plot(
        name=f"curve-{curve.input}",
        title=f"Share of “{shortened(curve.topic, 60)}” after {habit_in_words(result, curve)} ({standing})",
        lines=[Line("Share of the feed", _HEIGHT, marks)],
        ticks=across.ticks(as_number),
        zero=across.place(0),
        ends=("", f"{items_in_words(result).capitalize()} seen since it began →"),
        legend=[("dot", "without", "Before"), ("dot", after, f"After, {standing}")],
        caption=" ".join(filter(None, said)),
        compact=True,
        header=[field.name for field in fields(Point)],
        numbers=list(map(astuple, curve.points)),
    )


def _is_drawn(curve: Curve) -> bool:
    return any(point.rounds >= 0 for point in curve.points)
