"""Where the marks of the plots go. Across, they are placed in per cent, so that a plot fits any width."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from xray_core.analysis.evidence import Evidence
from xray_core.analysis.result_rows import Row
from xray_core.report import sentences
from xray_core.report.outputs import OutputResult

OVERVIEW_ROWS = 30
_STEPS = 40  # of the overview's axis on each side of zero
_DOT = 10  # pixels from one dot to the next in a pile
_MOST_IN_A_PILE = 40
_PRICES, _UNCONFIRMED_PRICES, _PRICES_BY_ACCOUNT = 200, 8, 6
_AXIS_ENDS = (0.02, 0.05, 0.1, 0.2, 0.5, 1.0)


@dataclass(frozen=True)
class Dot:
    x: float
    y: float  # in pixels from the middle line
    result: OutputResult
    standing: str


@dataclass(frozen=True)
class Strip:
    """One input's row in the overview."""

    unit: str
    height: int
    dots: list[Dot]
    rest: list[tuple[float, float]]  # the other outputs, as bars: place and height
    tally: Counter[str]

    @property
    def hidden(self) -> int:
        return self.tally.total() - len(self.dots)


def overview(evidence: Evidence, by_unit: dict[str, list[OutputResult]]) -> list[Strip]:
    units = list(by_unit)[:OVERVIEW_ROWS]
    tallest = max(34, 190 // max(1, len(units)))
    return [_strip(evidence, unit, by_unit[unit], tallest) for unit in units]


def _strip(evidence: Evidence, unit: str, results: Sequence[OutputResult], tallest: int) -> Strip:
    piles: dict[int, list[OutputResult]] = defaultdict(list)
    for result in results:
        for gap in evidence.period(result.row).gaps(unit, [result.output]).tolist():
            piles[round(gap * _STEPS)].append(result)
    own = {result.output for result in results}
    others = [row["output"] for row in evidence.document["findings"] if row["output"] not in own]
    gaps = next(
        (found for period in evidence.periods if len(found := period.gaps(unit, others))), np.zeros(0)
    )
    steps, sizes = np.unique(np.round(gaps * _STEPS), return_counts=True)
    height = min(tallest, max(tallest * 2 // 3, _DOT * max(map(len, piles.values()), default=0) + 4))
    dots = []
    for step, cased in piles.items():
        pile = cased[:_MOST_IN_A_PILE]
        spacing = min(_DOT, (height - _DOT - 2) / max(1, len(pile) - 1))
        offsets = sorted((np.arange(len(pile)) - (len(pile) - 1) / 2).tolist(), key=abs)
        dots += [
            Dot(_across(step / _STEPS), round(y * spacing, 1), c, c.standing_of(unit))
            for y, c in zip(offsets, pile, strict=True)
        ]
    bars = np.maximum(2, (height - 6) * np.sqrt(sizes / sizes.max(initial=1))).round(1)
    rest = [(_across(step / _STEPS), bar) for step, bar in zip(steps.tolist(), bars.tolist(), strict=True)]
    dots.sort(key=lambda dot: dot.standing == "confirmed")  # drawn last, so never hidden
    return Strip(unit, height, dots, rest, Counter(result.standing_of(unit) for result in results))


def price_plot(evidence: Evidence) -> dict[str, Any]:
    """The confirmed differences with their intervals, and then the nearest misses."""
    rows = evidence.document["prices"]
    confirmed = [row for row in rows if row["confirmed"]]
    misses = [row for row in rows if row["rule"] and not row["confirmed"]]
    drawn = confirmed[:_PRICES] + misses[:_UNCONFIRMED_PRICES]
    reach = 1.1 * max((abs(row["effect"]) for row in drawn), default=0)
    end = next((end for end in _AXIS_ENDS if end >= reach), _AXIS_ENDS[-1])

    def place(value: float | None, missing: float = 0) -> float:
        return _across(float(np.clip(missing if value is None else value / end, -1.04, 1.04)))

    return {
        "end": end,
        "drawn": len(drawn),
        "varying": len(confirmed) + len(misses),
        "same": [row for row in rows if not row["rule"]],
        "marks": [
            {
                "row": row,
                "cause": cause,
                "x": place(cause["effect"]),
                "low": place(cause["low"], -2),
                "high": place(cause["high"], 2),
            }
            for row in drawn
            for cause in sentences.stated_causes(row)
        ],
        "by_account": [_by_account(evidence, row) for row in confirmed[:_PRICES_BY_ACCOUNT]],
    }


def _by_account(evidence: Evidence, row: Row) -> dict[str, Any]:
    period = evidence.period(row)
    prices, inside = period.prices(row["output"], row["currency"]), period.scope(row["unit_rule"])
    low, high = min(prices.values()), max(prices.values())
    arms = []
    for wanted in (True, False):
        shares = [(price - low) / (high - low or 1) for i, price in prices.items() if inside[i] == wanted]
        piles = Counter(5 + 7.5 * round(12 * share) for share in shares)
        arms.append(sorted(piles.items()))
    ends = [sentences.money(price, row["currency"]) for price in (low, high)]
    return {"row": row, "arms": arms, "ends": ends, "largest": max(n for arm in arms for _, n in arm)}


def _across(value: float) -> float:
    """From -1 to 1, with a margin for the marks at the ends."""
    return round(50 + 47 * value, 2)
