"""The overview: a line for each input, with a dot for each output that is linked to it."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from xray_core.analysis.evidence import Evidence
from xray_core.analysis.result_rows import Row
from xray_core.report import sentences
from xray_core.report.outputs import OutputResult
from xray_core.report.plots.plot import Axis, Line, Mark, Plot
from xray_core.report.text import counted, shortened

_ROWS = 30
_STEPS = 40  # of the axis on each side of zero
_DOT = 10  # pixels from one dot to the next in a pile
_MOST_IN_A_PILE = 40
_CONFIRMED = ("output", "price", "effect")
_AXIS = Axis(-1, 1, 0.5)


def overview(evidence: Evidence, by_unit: Mapping[str, Sequence[OutputResult]]) -> Plot:
    tallies = _tallies(evidence.document, by_unit)
    position = {unit: index for index, unit in enumerate(by_unit)}
    units = sorted(by_unit, key=lambda unit: -sum(tallies[unit][kind] for kind in _CONFIRMED))[:_ROWS]
    tallest, lines, numbers, cut = max(34, 190 // max(1, len(units))), [], [], False
    for unit in units:
        gaps = [
            (result, gap)
            for result in by_unit[unit]
            for gap in evidence.period(result.row).gaps(unit, [result.output]).tolist()
        ]
        height, dots = _piled(unit, gaps, tallest)
        cut |= len(dots) < len(gaps)
        figure, *notes = _in_words(tallies[unit])
        title, anchor = evidence.unit_title(unit), f"input-{position[unit]}" * bool(by_unit[unit])
        marks = [*_rest(evidence, unit, by_unit[unit], height), *dots]
        lines.append(Line(shortened(title), height, marks, figure=figure, notes=notes, anchor=anchor))
        numbers += [(title, each.output, each.title, each.standing_of(unit), gap) for each, gap in gaps]
    ways = {
        True: "the share of visits after the input arrived that had the output, less that of those before",
        False: "the share of accounts with the input that saw the output, less the share of those without",
    }
    measured = "; for the varied factors, ".join(
        way for stepped, way in ways.items() if any(each.stepped == stepped for each in evidence.periods)
    )
    return Plot(
        name="overview",
        title="Inputs against outputs",
        lines=lines,
        ticks=_AXIS.ticks(lambda gap: f"{100 * gap:+.0f}" if gap else "0"),
        zero=_AXIS.place(0),
        ends=("← Seen less with it", "Seen more with it →"),
        legend=[
            ("dot", "confirmed", "Confirmed"),
            ("dot", "likely", "Not confirmed"),
            ("box", "rest", "Other outputs"),
        ],
        caption=f"In percentage points, {measured}. "
        "A finding near zero rests on how often or where it was shown, or on few accounts."
        + " Tall piles of dots are cut short." * cut
        + f" These are the {len(units)} inputs with the most results, of {len(by_unit):,}."
        * (len(units) < len(by_unit)),
        header=("input", "output", "title", "standing", "difference"),
        numbers=numbers,
    )


def _tallies(document: Row, by_unit: Mapping[str, Sequence[OutputResult]]) -> dict[str, Counter[str]]:
    """What there is on each input. A contrast of two levels is stated once, but is about both."""
    tallies: dict[str, Counter[str]] = defaultdict(Counter)

    def count(kind: str, row: Row, units: Sequence[str]) -> None:
        for unit in {*units, *row["same_accounts"]}:
            tallies[unit][kind] += 1
        if row["against"] and kind != "lead":
            tallies[row["against"]]["against"] += 1

    for unit, results in by_unit.items():
        for result in results:
            sure = result.standing_of(unit) == "confirmed"
            count("output" if sure else "held" if result.row["held_back"] else "lead", result.row, [unit])
    for row in document["prices"]:
        for cause in sentences.stated_causes(row) if row["confirmed"] or row["held_back"] else ():
            kind = "held" if row["held_back"] else "price" if cause["confirmed"] else "lead"
            count(kind, cause, [unit for clause in cause["unit_rule"] for unit in clause])
    for row in document["effects"]:
        if row["confirmed"] or row["held_back"]:
            count("effect" if row["confirmed"] else "held", row, [row["input"]])
    return tallies


def _in_words(tally: Counter[str]) -> list[str]:
    """What is confirmed, and then the rest."""
    confirmed = ", ".join(counted(tally[kind], kind) for kind in _CONFIRMED if tally[kind])
    notes = [
        *[f"{tally['lead']:,} not confirmed"] * bool(tally["lead"]),
        *[f"{tally['held']:,} held back"] * bool(tally["held"]),
        *[f"other side of {counted(tally['against'], 'result')}"] * bool(tally["against"]),
    ]
    return [confirmed, *notes] if confirmed or notes else ["", "none confirmed"]


def _piled(unit: str, gaps: Sequence[tuple[OutputResult, float]], tallest: int) -> tuple[int, list[Mark]]:
    piles: dict[int, list[OutputResult]] = defaultdict(list)
    for result, gap in gaps:
        piles[round(gap * _STEPS)].append(result)
    height = min(tallest, max(tallest * 2 // 3, _DOT * max(map(len, piles.values()), default=0) + 4))
    dots = []
    for step, results in piles.items():
        pile, x = results[:_MOST_IN_A_PILE], _AXIS.place(step / _STEPS)
        spacing = min(_DOT, (height - _DOT - 2) / max(1, len(pile) - 1))
        offsets = sorted((np.arange(len(pile)) - (len(pile) - 1) / 2).tolist(), key=abs)
        for offset, each in zip(offsets, pile, strict=True):
            y = round(height / 2 + offset * spacing, 1)
            dots.append(Mark("dot", each.standing_of(unit), x, y, 4.2, 0, shortened(each.title), each.output))
    return height, sorted(dots, key=lambda dot: dot.look == "confirmed")  # drawn last, so never hidden


def _rest(evidence: Evidence, unit: str, results: Sequence[OutputResult], height: int) -> list[Mark]:
    """The other outputs, as bars."""
    own = {result.output for result in results}
    others = [row["output"] for row in evidence.document["findings"] if row["output"] not in own]
    gaps = next((found for each in evidence.periods if len(found := each.gaps(unit, others))), np.zeros(0))
    steps, sizes = np.unique(np.round(gaps * _STEPS), return_counts=True)
    bars = np.maximum(2, (height - 6) * np.sqrt(sizes / sizes.max(initial=1))).round(1)
    return [
        Mark("box", "rest", _AXIS.place(step / _STEPS) - 0.5, (height - bar) / 2, bar, 1)
        for step, bar in zip(steps.tolist(), bars.tolist(), strict=True)
    ]
