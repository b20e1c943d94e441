"""A result as a notebook shows it: the terminal's words, around real tables."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape
from io import StringIO

from xray_core.analysis.results.result import Result
from xray_core.report import registered_sentences
from xray_core.report.headline import heading
from xray_core.report.outline import Listing, Outline
from xray_core.report.terminal.console import new_console
from xray_core.report.terminal.results import write_results
from xray_core.spelling import plain

_LISTED = 30
_LEFT = 'style="text-align: left"'


def as_text(result: Result) -> str:
    text = StringIO()
    write_results(new_console(text), result, everything=False)
    return text.getvalue().strip()


def as_html(result: Result) -> str:
    outline, parts = Outline(result), [f"<h3>{_safe(heading(result))}</h3>"]
    if outline.registered:
        rows = "".join(_line("td", row) for row in outline.registered)
        parts.append(f"<h4>{registered_sentences.TITLE}</h4><table>{rows}</table>")
    if outline.points:
        parts.append(f"<ul>{''.join(f'<li>{_safe(point.sentence)}</li>' for point in outline.points)}</ul>")
    parts += [f"<p>{_safe(sentence)}</p>" for sentence in outline.asides]
    parts += map(_table, outline.listings)
    parts += [f"<p>{_safe(sentence)}</p>" for sentence in outline.closing]
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'  # "$5 to $9" is no formula


def _table(listing: Listing) -> str:
    total = len(listing.claims)
    part = f"; the first {_LISTED} are shown" if total > _LISTED else ""
    lines = [
        _line("th", listing.header),
        *(_line("td", row) for row in listing.cells(listing.claims, _LISTED)),
    ]
    return f"<h4>{listing.title} ({total:,}{part})</h4><table>{''.join(lines)}</table>"


def _line(tag: str, cells: Sequence[str]) -> str:
    return f"<tr>{''.join(f'<{tag} {_LEFT}>{_safe(cell)}</{tag}>' for cell in cells)}</tr>"


def _safe(text: str) -> str:
    return escape(plain(text))
