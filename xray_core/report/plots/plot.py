"""A plot is lines of marks on one axis. Across, marks are placed in per cent, so that it fits any width."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from math import ceil, floor, log10
from typing import Literal, NamedTuple

from xray_core.analysis.claim import Claim
from xray_core.analysis.measures.registry import measure_of

_MARGIN = 3  # per cent at each end, for the marks there


class Mark(NamedTuple):
    shape: Literal["dot", "box", "text"]
    look: str  # see `drawing.LOOKS`
    x: float
    y: float  # in pixels from the top of its line
    height: float = 0  # of a dot, its radius
    width: float = 0
    words: str = ""  # a text's own, and for other shapes what a pointer shows
    output: str = ""  # to link to


@dataclass(frozen=True)
class Line:
    label: str
    height: int
    marks: Sequence[Mark]
    aside: str = ""  # under the label
    figure: str = ""  # at the right
    notes: Sequence[str] = ()  # under the figure
    link: Mapping[str, str] | None = None  # what the label shows in the list of outputs
    anchor: str = ""  # or a place in the report


@dataclass(frozen=True, kw_only=True)
class Plot:
    name: str  # for its files
    title: str
    lines: Sequence[Line]
    ticks: Sequence[tuple[float, str]] = ()
    zero: float | None = None  # where a stronger rule is drawn
    ends: tuple[str, str] = ("", "")  # what left and right mean
    legend: Sequence[tuple[str, str, str]] = ()  # a shape, a look and their meaning
    caption: str = ""
    compact: bool = False  # its labels are short, and it has no figures
    header: Sequence[str]
    numbers: Sequence[Sequence[object]]


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    step: float

    @classmethod
    def around(cls, low: float, high: float, *, least_step: float = 0) -> Axis:
        """With round ends, and at most five steps between them."""
        rough = max((high - low) / 4 or abs(high) / 4 or 1, least_step)
        power = 10.0 ** floor(log10(rough))
        step = next(power * factor for factor in (1, 2, 2.5, 5, 10) if power * factor >= rough * (1 - 1e-9))
        start = floor(low / step + 1e-9) * step
        return cls(start, max(ceil(high / step - 1e-9) * step, start + step), step)

    @classmethod
    def of_positions(cls, lowest: float) -> Axis:
        """From the top of the page, which is 1."""
        step = max(1, ceil((lowest - 1) / 4))
        return cls(1, 1 + step * max(1, ceil((lowest - 1) / step)), step)

    def place(self, value: float) -> float:
        """Whatever lies beyond the ends is put just outside them."""
        share = min(max((value - self.low) / (self.high - self.low), -0.02), 1.02)
        return round(_MARGIN + (100 - 2 * _MARGIN) * share, 2)

    def ticks(self, spell: Callable[[float], str]) -> list[tuple[float, str]]:
        steps = round((self.high - self.low) / self.step)
        values = [round(self.low + self.step * number, 10) + 0.0 for number in range(steps + 1)]
        return [(self.place(value), spell(value).replace("-", "−")) for value in values]


def link_to(claim: Claim) -> dict[str, str] | None:
    """The output that a claim is about, or those behind a share."""
    if claim.subject and measure_of(claim).is_of_one_output:
        return {"output": claim.subject}
    return {"by": claim.column, "value": claim.subject} if claim.column and claim.subject else None


def span(look: str, start: float, end: float, y: float, thickness: float = 1.5) -> Mark:
    return Mark("box", look, min(start, end), y - thickness / 2, thickness, round(abs(end - start), 2))


def as_number(value: float) -> str:
    return f"{value:,.10g}"


def as_percentage(value: float) -> str:
    return f"{100 * value:.6g}%"


def as_change(value: float) -> str:
    return f"{100 * value:+.6g}%" if value else "0"
