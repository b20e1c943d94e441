"""Plots with a line for each result: prices, effects, and what followed a deletion."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from xray_core.analysis.claim import Claim
from xray_core.analysis.measures.measure import Effect, Scale
from xray_core.analysis.measures.price import PRICE
from xray_core.analysis.measures.registry import EFFECTS, largest_first
from xray_core.analysis.results.deletion import Deletion
from xray_core.analysis.results.document import Row, deletion_row, effect_row
from xray_core.analysis.results.result import Result
from xray_core.report import output_sentences, study_sentences
from xray_core.report.plots.plot import (
    Axis,
    Line,
    Mark,
    Plot,
    as_change,
    as_number,
    as_percentage,
    link_to,
    span,
)
from xray_core.spelling import capital, chance, counted, grouped, shortened

_PRICES, _UNCONFIRMED_PRICES, _EFFECTS, _MOST_PLOTS, _DELETIONS = 20, 8, 10, 12, 30
_HEIGHT = 36
_STANDINGS = {
    True: ("dot", "confirmed", "Confirmed"),
    False: ("dot", "likely", "Not confirmed: something else may explain it"),
}
_STATUS = ("confirmed", "held_back")
EFFECT_COLUMNS = (
    *("measure", "input", "against", "column", "value", "title", "with", "without", "low", "high"),
    *("accounts_with", "accounts_without", "p_value", "q_value", *_STATUS),
    *("side_effect", "plain_with", "plain_without"),
)


def price_plot(result: Result) -> Plot | None:
    """The largest confirmed differences, then those held back, then the nearest misses."""
    passed = sorted(
        (c for c in result.prices if c.passed), key=lambda claim: (claim.status, -abs(claim.size))
    )
    misses = [claim for claim in result.prices if claim.rule and claim.varied and not claim.passed]
    if not (drawn := passed[:_PRICES] + misses[: _UNCONFIRMED_PRICES * (len(passed) < _PRICES)]):
        return None
    reach = min(1, max(0.01, 1.4 * max(abs(claim.size) for claim in drawn)))
    causes = [cause for claim in drawn for cause in PRICE.stated_causes(claim)]
    audiences = set(map(PRICE.audience, causes))
    shared = min(audiences) * (len(audiences) == 1)
    step = Axis.around(0, 2 * reach).step
    axis, lines = Axis(-2 * step, 2 * step, step), []
    for cause in causes:
        standing = cause.status.label.lower()
        if cause.confirmed:
            standing = PRICE.who_paid(cause) if cause.is_proven else "cause not proven"
        lines.append(
            Line(
                shortened(cause.title),
                _HEIGHT,
                [
                    span("ink", *_ends(cause, axis, 0), 18),
                    Mark("dot", _look(cause), axis.place(cause.size), 18, 5),
                ],
                aside=PRICE.audience(cause) * (not shared),
                figure=PRICE.change(cause) * cause.passed,
                notes=[standing, PRICE.interval(cause)],
                link=link_to(cause),
            )
        )
    return Plot(
        name="prices",
        title=f"How much dearer or cheaper products were {shared}".rstrip(),
        lines=lines,
        ticks=axis.ticks(as_change),
        zero=axis.place(0),
        ends=("← Cheaper", "Dearer →"),
        legend=[key for sure, key in _STANDINGS.items() if any(claim.confirmed == sure for claim in drawn)],
        caption="Lines are 95% intervals, cut off at the plot’s edge; a short one hides behind its dot. "
        "Unlike the test, they do not allow for the input having been picked as the best fit. "
        f"{study_sentences.about_intervals(drawn)}".rstrip()
        + _the_rest(len(drawn), len(passed + misses), "prices that varied")
        + " They are the largest, and so not typical." * (len(passed) > _PRICES),
        header=("output", "title", "currency", "rule_text", "effect", "low", "high", "q_value", *_STATUS),
        numbers=[
            [
                c.subject,
                c.title,
                c.currency,
                c.rule.text,
                c.size,
                c.low,
                c.high,
                c.q,
                *map(_cell, (c.confirmed, c.held_back)),
            ]
            for claim in passed + misses
            for c in PRICE.stated_causes(claim)
        ],
    )


def effect_plots(result: Result) -> Iterator[Plot]:
    """One for each measure and column in which something was confirmed or held back."""
    own = (claim for claim in largest_first(result.effects) if claim.stated or claim.held_back)
    sized = (
        claim for claim in own if EFFECTS[claim.measure].shows_a_size(claim) and not claim.follows_another
    )
    groups = grouped(sized, lambda claim: (claim.measure, _part(claim)))[:_MOST_PLOTS]
    for name, effect in EFFECTS.items():
        yield from (_effect_plot(effect, claims, result) for claims in groups if claims[0].measure == name)


def deletion_plot(deletions: Sequence[Deletion]) -> Plot:
    axis, looks = (
        Axis(0, 1, 0.25),
        dict(zip(output_sentences.DELETION_ARMS, ("with", "faint", "without"), strict=True)),
    )
    order = list(output_sentences.AFTER_DELETION)
    rows = sorted(deletions, key=lambda row: order.index(row.verdict))
    lines = [
        Line(
            shortened(row.finding.title),
            44,
            [
                span(looks[arm], axis.place(0) - 0.3, axis.place(seen / max(1, accounts)), 11 + 11 * turn, 9)
                for turn, (arm, (seen, accounts)) in enumerate(row.arms.items())
            ],
            aside=f"targeted at {row.finding.rule.text}",
            figure=row.verdict,
            notes=[", ".join(f"{seen}/{accounts}" for seen, accounts in row.arms.values())],
        )
        for row in rows[:_DELETIONS]
    ]
    counts = (f"{count}_{arm}" for arm in looks for count in ("seen", "accounts"))
    header = ("output", "title", "rule_text", "verdict", *counts, "q_persists", "q_dropped")
    return Plot(
        name="deletion",
        title="Accounts that saw each output after its input was deleted",
        lines=lines,
        ticks=axis.ticks(as_percentage),
        legend=[
            ("box", look, f"Accounts that {output_sentences.DELETION_ARMS[arm]}")
            for arm, look in looks.items()
        ],
        caption=_the_rest(len(lines), len(rows), "outputs").strip(),
        header=header,
        numbers=[_cells(deletion_row(row), header) for row in rows],
    )


def effect_numbers(claims: Sequence[Claim]) -> list[list[object]]:
    return [_cells(effect_row(claim), EFFECT_COLUMNS) for claim in claims]


def _cells(row: Row, columns: Sequence[str]) -> list[object]:
    return [_cell(row[name]) for name in columns]


def _cell(value: object) -> object:
    return str(value).lower() if isinstance(value, bool) else value


def _part(claim: Claim) -> str:
    """What claims of one measure must share to be drawn on one axis."""
    return (
        claim.column if EFFECTS[claim.measure].is_of_many_subjects else claim.subject or claim.column
    ) or ""


def _look(claim: Claim) -> str:
    return "confirmed" if claim.confirmed else "likely"


def _ends(claim: Claim, axis: Axis, start: float) -> tuple[float, float]:
    low, high = -1e9 if claim.low is None else claim.low, 1e9 if claim.high is None else claim.high
    return axis.place(start + low), axis.place(start + high)


def _effect_plot(effect: Effect, claims: Sequence[Claim], result: Result) -> Plot:
    drawn = claims[:_EFFECTS]
    axis = _axis(effect.scale, drawn)
    legends = sorted({effect.legend or claim.rule.legend for claim in drawn}, reverse=True)
    inside, outside = map(", or ".join, zip(*legends, strict=True))
    pairs = {frozenset([*claim.rule.units, claim.rule.against]) for claim in drawn}
    # One contrast throughout: each level keeps its colour, and the legend names it.
    if contrast := effect.is_of_many_subjects and len(pairs) == 1 and bool(drawn[0].rule.against):
        drawn = [
            claim if claim.rule.units[0] < str(claim.rule.against) else _turned(claim) for claim in drawn
        ]
        inside, outside = f"with {drawn[0].rule.text}", f"with {drawn[0].rule.against_text}"
    return Plot(
        name="-".join(filter(None, [effect.name, _part(claims[0])])),
        title=effect.heading(claims[0]),
        lines=[_effect_line(effect, claim, axis, contrast=contrast) for claim in drawn],
        ticks=axis.ticks(as_percentage if effect.scale is Scale.SHARE else as_number),
        ends=("← Higher on the page", "Lower →") if effect.scale is Scale.POSITION else ("", ""),
        legend=[
            ("dot", "confirmed", capital(inside)),
            ("dot", "without", capital(outside)),
            *[("dot", "likely", "Held back")] * any(claim.held_back for claim in drawn),
        ],
        caption=f"{effect.caption} The thin line is the 95% interval of the difference from the grey "
        f"dot, cut off at the plot’s edge. {study_sentences.about_intervals(drawn)}".rstrip()
        + _the_rest(len(drawn), len(claims), "such effects")
        + " They are the largest." * (len(drawn) < len(claims))
        + f" {study_sentences.whose_labels(result)}" * bool(claims[0].column),
        header=EFFECT_COLUMNS,
        numbers=effect_numbers(claims),
    )


def _axis(scale: Scale, claims: Sequence[Claim]) -> Axis:
    values = [value for claim in claims for value in (claim.inside, claim.outside)]
    low, high = min(values), max(values)
    if scale is Scale.POSITION:
        return Axis.of_positions(high)
    room = (high - low) / 4  # for the intervals
    return (
        Axis.around(0, min(1, high + room)) if scale is Scale.SHARE else Axis.around(low - room, high + room)
    )


def _turned(claim: Claim) -> Claim:
    """A contrast as seen from its other side, for drawing."""
    low, high = (None if end is None else -end for end in (claim.high, claim.low))
    rule = replace(claim.rule, text=claim.rule.against_text, against_text=claim.rule.text)
    return replace(
        claim, rule=rule, inside=claim.outside, outside=claim.inside, size=-claim.size, low=low, high=high
    )


def _effect_line(effect: Effect, claim: Claim, axis: Axis, *, contrast: bool) -> Line:
    inside, outside = axis.place(claim.inside), axis.place(claim.outside)
    named, condition = effect.is_of_many_subjects, claim.rule.condition()
    label = shortened(claim.title) if named else capital(condition)
    if claim.alongside:
        label += f" and {counted(len(claim.alongside), 'more word')}"
    if named and claim.column and not any(sign.isalpha() for sign in label):
        label = f"{capital(claim.column)} “{label}”"
    return Line(
        label,
        _HEIGHT,
        [
            span("unseen", outside, inside, 18, 8),
            span("ink", *_ends(claim, axis, claim.outside), 18, 1),
            Mark("dot", "without", outside, 18, 5),
            Mark("dot", _look(claim), inside, 18, 6),
        ],
        aside=condition * (named and not contrast),
        figure=" against ".join(effect.amounts(claim)),
        notes=["held back" if claim.held_back else f"q {chance(claim.q)}"]
        + ["cause not proven"] * (claim.stated and not claim.is_proven),
        link=link_to(claim),
    )


def _the_rest(drawn: int, total: int, things: str) -> str:
    return f" Of {total:,} {things}, {drawn} are drawn, and the CSV has all." * (drawn < total)
