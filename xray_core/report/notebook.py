"""A result as a notebook shows it: the terminal's words, around real tables."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape
from io import StringIO

from xray_core.analysis.result_rows import Row, standing
from xray_core.report import sentences
from xray_core.report.terminal.console import new_console
from xray_core.report.terminal.results import (
    EFFECT_HEADER,
    PRICE_HEADER,
    PRICE_TABLES,
    closing_sentences,
    effect_cells,
    heading,
    opening_sentences,
    price_cells,
    write_results,
)
from xray_core.report.text import chance, plain

_LISTED = 30
_LEFT = 'style="text-align: left"'


def as_text(document: Row) -> str:
    text = StringIO()
    write_results(new_console(text), document, everything=False)
    return text.getvalue().strip()


def as_html(document: Row) -> str:
    parts = [f"<h3>{_safe(heading(document))}</h3>"]
    points, asides = opening_sentences(document)
    parts += [f"<ul>{''.join(f'<li>{_safe(point)}</li>' for point in points)}</ul>"] * bool(points)
    parts += [f"<p>{_safe(sentence)}</p>" for sentence in asides]
    for name in ("confirmed", "likely"):
        rows = [
            (row["title"], sentences.claim(row), sentences.seen_in(row), chance(row["q_value"]))
            for row in document["findings"]
            if standing(row) == name
        ]
        parts.append(_table(sentences.STANDINGS[name][0], ("Output", "Finding", "Seen", "q"), rows))
    for key, (title, _) in PRICE_TABLES.items():
        prices = [row for row in document["prices"] if row[key]]
        parts.append(_table(title, PRICE_HEADER, price_cells(prices), len(prices)))
    total = document["counts"]["effects_confirmed"]
    parts.append(
        _table("Confirmed effects", EFFECT_HEADER, effect_cells(document["effects"], _LISTED), total)
    )
    parts += [f"<p>{_safe(sentence)}</p>" for sentence in closing_sentences(document)]
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'  # "$5 to $9" is no formula


def _table(title: str, header: Sequence[str], rows: Sequence[Sequence[str]], total: int = 0) -> str:
    if not rows:
        return ""
    total = total or len(rows)
    part = f"; the first {_LISTED} are shown" if max(total, len(rows)) > _LISTED else ""
    lines = [_line("th", header), *(_line("td", row) for row in rows[:_LISTED])]
    return f"<h4>{title} ({total:,}{part})</h4><table>{''.join(lines)}</table>"


def _line(tag: str, cells: Sequence[str]) -> str:
    return f"<tr>{''.join(f'<{tag} {_LEFT}>{_safe(cell)}</{tag}>' for cell in cells)}</tr>"


def _safe(text: str) -> str:
    return escape(plain(text))
