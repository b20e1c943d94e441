"""Turn a plot into markup: its marks for the report, a whole SVG file, and its numbers as CSV."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from hashlib import sha256
from html import escape
from io import StringIO
from pathlib import Path
from unicodedata import east_asian_width
from urllib.parse import quote

from markupsafe import Markup

from xray_core.analysis.results.evidence import Evidence
from xray_core.files.writing import print_csv, write_text
from xray_core.report.plots.plot import Line, Mark, Plot
from xray_core.report.privacy import masking
from xray_core.spelling import plain

INK, QUIET, RULE, ACCENT, OTHER = "#17202a", "#55606c", "#d9dde2", "#14508c", "#78828d"
LOOKS: dict[str, dict[str, str]] = {
    "confirmed": {"fill": ACCENT, "stroke": "#fff", "stroke-width": ".75"},
    "unproven": {"fill": "#a9c3de", "stroke": ACCENT, "stroke-width": "1.1"},
    "likely": {"fill": "#fff", "stroke": INK, "stroke-width": "1.1"},
    "with": {"fill": ACCENT},
    "without": {"fill": OTHER},
    "rest": {"fill": "#c3c9d0"},
    "ink": {"fill": INK},
    "unseen": {"fill": "#e2e5e9"},
    "faint": {"fill": "#a9c3de"},
    "middling": {"fill": "#4777a8"},
    "strong": {"fill": "#0d3a68"},
    "missed": {"fill": "#b3261e", "font-size": "13px", "text-anchor": "middle"},
    "scale": {"fill": QUIET, "font-size": "11px"},
    "within": {"fill": "#fff", "font-size": "11px", "font-weight": "700", "text-anchor": "middle"},
}
_SOURCES = {
    "sandbox": "SANDBOX: a simulation of {}, not the real service",
    "live": "XRay audit of {}",
    "imported": "XRay analysis of imported data: {}. A link in such data may be only a correlation",
}
_NOT_XML = re.compile("[\ud800-\udfff\ufffe\uffff]")
_WIDTH, _EDGE, _LEADING = 900, 20, 16


def stylesheet() -> str:
    """The report names the looks, where a file spells them out, as drawing programs prefer."""
    return "".join(
        f"svg .{look} {{ {' '.join(f'{name}: {value};' for name, value in style.items())} }}\n"
        for look, style in LOOKS.items()
    )


class Pen:
    """All text is masked, since a plot is for publishing."""

    def __init__(self, evidence: Evidence) -> None:
        self._source, self._mask = evidence.result.origin.source, masking(evidence.private)
        self._credit = _SOURCES[self._source].format(evidence.result.origin.title)
        if self._source == "imported" and evidence.result.is_simulated:
            self._credit = f"SANDBOX: a simulation, not the real service. {self._credit}"

    def marks(self, marks: Iterable[Mark]) -> Markup:
        return Markup(
            "".join(
                f'<a href="#output={quote(self._clean(mark.output), safe="")}" tabindex="-1">{drawn}</a>'
                if mark.output
                else drawn
                for mark in marks
                for drawn in [
                    self._mark(mark, f'class="{mark.shape} {mark.look}"', f"{mark.x:g}%", f"{mark.width:g}%")
                ]
            )
        )

    def file_name(self, plot: Plot) -> str:
        """Safe on any system, and different for different plots."""
        name = self._clean(plot.name)
        if re.fullmatch(r"[a-z0-9-]{1,60}", name):
            return name
        words = "-".join(re.findall(r"[a-z0-9]+", name.lower()))[:60]
        return f"{words}-{sha256(name.encode()).hexdigest()[:6]}"

    def csv(self, header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
        text = StringIO()
        cells = ([self._clean(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
        print_csv(text, [*header, "source"], ([*row, self._source] for row in cells))
        return text.getvalue()

    def save(self, plots: Iterable[Plot], folder: Path) -> None:
        for plot in plots:
            write_text(folder / f"{self.file_name(plot)}.svg", self.svg(plot))
            write_text(folder / f"{self.file_name(plot)}.csv", self.csv(plot.header, plot.numbers))

    def svg(self, plot: Plot) -> str:
        left, right = (170, _WIDTH - _EDGE) if plot.compact else (310, _WIDTH - 190)
        title = self._wrapped(plot.title, _WIDTH - 2 * _EDGE, 19)
        parts = [self._text(words, _EDGE, 34 + 22 * n, 17, INK, bold=True) for n, words in enumerate(title)]
        y = 36.0 + 22 * len(title)
        legend, y = self._legend(plot, y)
        parts += legend
        parts += [self._text(plot.ends[0], left, y), self._text(plot.ends[1], right, y, anchor="end")]
        top = y = y + 6
        body = []
        for line in plot.lines:
            drawn, height = self._line(line, left, right)
            body.append(f'<g transform="translate(0 {y:g})">{drawn}</g>')
            y += height
            if not plot.compact:
                body.append(f'<path d="M{_EDGE} {y:g}H{_WIDTH - _EDGE}" stroke="{RULE}"/>')
        for x, label in plot.ticks:
            across = round(left + (right - left) * x / 100, 1)
            parts.append(f'<path d="M{across} {top:g}V{y:g}" stroke="{RULE}"/>')
            parts.append(self._text(label, across, y + 15, anchor="middle"))
        if plot.zero is not None:
            parts.append(
                f'<path d="M{left + (right - left) * plot.zero / 100:.1f} {top:g}V{y:g}" stroke="{INK}"/>'
            )
        y += 24
        for paragraph, bold in ((plot.caption, False), (f"{self._credit}.", True)):
            for words in self._wrapped(paragraph, _WIDTH - 2 * _EDGE, 12):
                y += _LEADING
                body.append(self._text(words, _EDGE, y, bold=bold))
        height = round(y + _EDGE)
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{_WIDTH}" height="{height}" '
            f'viewBox="0 0 {_WIDTH} {height}" font-family="Helvetica, Arial, sans-serif">'
            f"<title>{escape(self._clean(plot.title))}</title>"
            f'<rect width="{_WIDTH}" height="{height}" fill="#fff"/>'
            f"{''.join(parts)}{''.join(body)}</svg>\n"
        )

    def _line(self, line: Line, left: float, right: float) -> tuple[str, float]:
        room, scale = left - _EDGE - 10, (right - left) / 100
        labels = [(words, INK) for words in self._wrapped(line.label, room, 12)]
        labels += [(words, QUIET) for words in self._wrapped(line.aside, room, 12)]
        figures = [*[(line.figure, INK)] * bool(line.figure), *((note, QUIET) for note in line.notes)]
        rows = max(len(labels), len(figures))
        height = max(line.height, _LEADING * rows + 6 * (rows > 1))
        parts = [
            self._text(words, x, (height - _LEADING * len(texts)) / 2 + _LEADING * n + 12, 12, colour, anchor)
            for texts, x, anchor in ((labels, _EDGE, "start"), (figures, _WIDTH - _EDGE, "end"))
            for n, (words, colour) in enumerate(texts)
        ]
        marks = "".join(
            self._mark(mark, _spelt(mark.look), f"{left + mark.x * scale:.1f}", f"{mark.width * scale:.1f}")
            for mark in line.marks
        )
        return (
            f'{"".join(parts)}<g transform="translate(0 {(height - line.height) / 2:g})">{marks}</g>',
            height,
        )

    def _legend(self, plot: Plot, y: float) -> tuple[list[str], float]:
        """Its parts, and where the plot goes on."""
        parts, x = [], float(_EDGE)
        for shape, look, meaning in plot.legend:
            mark, width = sample(shape, look), 35 + 6 * len(meaning)
            if x > _EDGE and x + width > _WIDTH:
                x, y = _EDGE, y + _LEADING + 2
            across = f"{x + mark.x * 0.12:g}"
            parts.append(self._mark(mark._replace(y=mark.y + y - 10), _spelt(look), across, "12"))
            parts.append(self._text(meaning, x + 17, y))
            x += width
        return parts, y + 24 * bool(parts)

    def _mark(self, mark: Mark, look: str, x: str, width: str) -> str:
        words = escape(self._clean(mark.words)) if mark.words else ""
        if mark.shape == "text":
            return f'<text {look} x="{x}" y="{mark.y:g}">{words}</text>'
        tag, place = (
            ("circle", f'cx="{x}" cy="{mark.y:g}" r="{mark.height:g}"')
            if mark.shape == "dot"
            else ("rect", f'x="{x}" y="{mark.y:g}" width="{width}" height="{mark.height:g}"')
        )
        return f"<{tag} {look} {place}" + (f"><title>{words}</title></{tag}>" if words else "/>")

    def _text(
        self,
        words: str,
        x: float,
        y: float,
        size: int = 12,
        colour: str = QUIET,
        anchor: str = "start",
        *,
        bold: bool = False,
    ) -> str:
        style = f'font-size="{size}" fill="{colour}" text-anchor="{anchor}"' + ' font-weight="700"' * bold
        return f'<text x="{x:g}" y="{y:g}" {style}>{escape(self._clean(words))}</text>' * bool(words)

    def _wrapped(self, words: str, room: float, size: int) -> list[str]:
        """SVG breaks no lines, and the reader's font is unknown, so widths are a cautious guess."""
        lines, used = list[str](), room
        for word in re.findall(r"[^\s\u2e80-\U0010ffff]{1,30}\s*|\S\s*", self._clean(words)):
            width = size * sum(1 if east_asian_width(sign) in "WF" else 0.52 for sign in word)
            if used + width > room:
                lines.append("")
                used = 0
            lines[-1] += word
            used += width
        return [line.rstrip() for line in lines]

    def _clean(self, words: str) -> str:
        return self._mask(_NOT_XML.sub("\ufffd", plain(words)))


def sample(shape: str, look: str) -> Mark:
    """For a legend, in a square of 12 pixels."""
    if shape == "dot":
        return Mark("dot", look, 50, 6, 4.5)
    return Mark("box", look, 0, 0, 12, 100) if shape == "box" else Mark("text", look, 50, 10, words="×")


def _spelt(look: str) -> str:
    return " ".join(f'{name}="{value}"' for name, value in LOOKS[look].items())
