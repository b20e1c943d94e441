"""The overview: a line for each input, with a dot for each output that is linked to it."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from xray_core.analysis.claim import Finding
from xray_core.analysis.measures.registry import EFFECTS
from xray_core.analysis.results.evidence import Evidence
from xray_core.analysis.results.result import Result
from xray_core.report.outputs import Listed, in_words, tally
from xray_core.report.plots.plot import Axis, Line, Mark, Plot
from xray_core.report.standings import STANDINGS, standing_of
from xray_core.spelling import counted, shortened

_ROWS = 30
_STEPS = 40  # of the axis on each side of zero
_DOT = 10  # pixels from one dot to the next in a pile
_MOST_IN_A_PILE = 40
_LOOKS = {"confirmed": "confirmed", "unproven": "unproven", "held_back": "likely", "likely": "likely"}
_NOTES = {"unproven": "confirmed, cause not proven", "held_back": "held back", "likely": "not confirmed"}
_AXIS = Axis(-1, 1, 0.5)


def overview(evidence: Evidence, by_unit: Mapping[str, Sequence[Listed]]) -> Plot:
    whole = evidence.result
    tallies, others = _tallies(whole, by_unit), _other_sides(whole)
    position = {unit: index for index, unit in enumerate(by_unit)}
    units = sorted(by_unit, key=lambda unit: -tallies[unit]["confirmed"].total())[:_ROWS]
    tallest, lines, numbers, cut = max(34, 190 // max(1, len(units))), [], [], False
    for unit in units:
        dotted = [row for row in by_unit[unit] if isinstance(row.claim, Finding) and row.standing in _LOOKS]
        gaps = [
            (row, gap)
            for row in dotted
            for gap in evidence.period(row.claim).gaps(unit, [row.output]).tolist()
        ]
        height, dots = _piled(gaps, tallest)
        cut |= len(dots) < len(gaps)
        figure, *notes = _in_words(tallies[unit], others[unit], tested=unit not in whole.never_tested)
        title, anchor = evidence.unit_title(unit), f"input-{position[unit]}" * bool(by_unit[unit])
        marks = [*_rest(evidence, unit, dotted, height), *dots] * (unit not in whole.never_tested)
        lines.append(Line(shortened(title), height, marks, figure=figure, notes=notes, anchor=anchor))
        numbers += [(title, row.output, row.claim.title, row.standing, gap) for row, gap in gaps]
    ways = {
        True: "the share of visits after the input that had the output, less that of those before",
        False: "the share of accounts with the input that saw the output, less the share of those without",
    }
    measured = "; for the varied factors, ".join(
        way for stepped, way in ways.items() if any(each.rule.stepped == stepped for each in evidence.periods)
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
            ("dot", "unproven", STANDINGS["unproven"].label),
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


def _tallies(whole: Result, by_unit: Mapping[str, Sequence[Listed]]) -> dict[str, dict[str, Counter[str]]]:
    """For each input, the rows that its link opens, and the effects that are about no single output."""
    tallies = {unit: tally(rows) for unit, rows in by_unit.items()}
    for claim in whole.effects:
        if claim.side_effect or (claim.passed and not EFFECTS[claim.measure].is_of_one_output):
            for unit in {*claim.rule.units, *claim.rule.same_accounts}:
                tallies[unit][standing_of(claim)]["effect"] += 1
    return tallies


def _other_sides(whole: Result) -> Counter[str | None]:
    """A contrast of two levels is stated once, but is about both."""
    return Counter(
        c.rule.against for claim in whole.claims if claim.stated or claim.held_back for c in claim.causes
    )


def _in_words(counts: Mapping[str, Counter[str]], other_sides: int, *, tested: bool) -> list[str]:
    """What is confirmed, and then the rest. Side effects are no results, and are not counted."""
    notes = [f"{counts[name].total():,} {words}" for name, words in _NOTES.items() if counts[name]]
    notes += [f"other side of {counted(other_sides, 'result')}"] * bool(other_sides)
    if (confirmed := in_words(counts["confirmed"])) or notes:
        return [confirmed, *notes]
    if counts["side_effect"]:
        return ["", "only side effects"]
    return ["", "none confirmed" if tested else "never tested"]


def _piled(gaps: Sequence[tuple[Listed, float]], tallest: int) -> tuple[int, list[Mark]]:
    piles: dict[int, list[Listed]] = defaultdict(list)
    for row, gap in gaps:
        piles[round(gap * _STEPS)].append(row)
    height = min(tallest, max(tallest * 2 // 3, _DOT * max(map(len, piles.values()), default=0) + 4))
    dots = []
    for step, results in piles.items():
        pile, x = results[:_MOST_IN_A_PILE], _AXIS.place(step / _STEPS)
        spacing = min(_DOT, (height - _DOT - 2) / max(1, len(pile) - 1))
        offsets = sorted((np.arange(len(pile)) - (len(pile) - 1) / 2).tolist(), key=abs)
        for offset, each in zip(offsets, pile, strict=True):
            y = round(height / 2 + offset * spacing, 1)
            dots.append(
                Mark("dot", _LOOKS[each.standing], x, y, 4.2, 0, shortened(each.claim.title), each.output)
            )
    return height, sorted(dots, key=lambda dot: dot.look == "confirmed")  # drawn last, so never hidden


def _rest(evidence: Evidence, unit: str, results: Sequence[Listed], height: int) -> list[Mark]:
    """The other outputs, as bars."""
    own = {result.output for result in results}
    others = [claim.subject for claim in evidence.result.findings if claim.subject not in own]
    gaps = next((found for each in evidence.periods if len(found := each.gaps(unit, others))), np.zeros(0))
    steps, sizes = np.unique(np.round(gaps * _STEPS), return_counts=True)
    bars = np.maximum(2, (height - 6) * np.sqrt(sizes / sizes.max(initial=1))).round(1)
    return [
        Mark("box", "rest", _AXIS.place(step / _STEPS) - 0.5, (height - bar) / 2, bar, 1)
        for step, bar in zip(steps.tolist(), bars.tolist(), strict=True)
    ]
