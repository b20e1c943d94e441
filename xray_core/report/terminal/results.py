"""Results in the terminal, as a table or as JSON."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from xray_core.analysis.claim import Finding
from xray_core.analysis.measures.measure import with_advertiser
from xray_core.analysis.measures.presence import PRESENCE
from xray_core.analysis.results.document import as_document
from xray_core.analysis.results.result import Result
from xray_core.report import registered_sentences
from xray_core.report.headline import heading
from xray_core.report.outline import FINDING_HEADER, SIDE_EFFECT_HEADER, Outline
from xray_core.report.terminal.console import new_console, print_indented, print_json, print_table
from xray_core.spelling import capital, chance, percent, plain

if TYPE_CHECKING:
    from rich.console import Console

_WIDE = 100  # columns; with fewer, a table of prices or effects is mostly broken phrases


def print_results(result: Result, *, as_json: bool, everything: bool = False) -> None:
    if as_json:
        print_json(as_document(result))
    else:
        write_results(new_console(), result, everything=everything)


def write_results(console: Console, result: Result, *, everything: bool) -> None:
    outline = Outline(result)
    console.print(f"\n{plain(heading(result))}", style="bold")
    _print_registered(console, outline)
    _print_points(console, outline)
    for listing in outline.listings:
        total = len(listing.claims)
        if listing.header == FINDING_HEADER:
            _print_by_cause(console, listing.title, listing.claims, None if everything else listing.room)
        else:
            room = total if everything else listing.room
            title = f"{listing.title} ({total:,}{_part(total, room)})"
            cells = listing.cells(listing.claims, room)
            if listing.header == SIDE_EFFECT_HEADER:
                _print_side_effects(console, title, cells)
            elif "q" not in listing.header:
                print_table(console, title, listing.header, cells)
            else:
                _print_measured(console, title, listing.header, cells)
    console.print()
    for sentence in outline.closing:
        console.print(plain(sentence))


def _print_registered(console: Console, outline: Outline) -> None:
    if outline.registered:
        console.print(f"\n{registered_sentences.TITLE}", style="bold")
    for question, verdict, evidence in outline.registered:
        console.print(plain(f"{verdict}: {question}"), style="cyan")
        print_indented(console, evidence)


def _print_points(console: Console, outline: Outline) -> None:
    from rich.table import Table

    if outline.points:
        links = " (as links, not as proven causes)" * outline.result.is_imported
        console.print(f"\n{outline.points_title}{links}", style="bold")
        table = Table.grid(padding=(0, 1))
        table.add_column()
        table.add_column(overflow="fold")
        for point in outline.points:
            table.add_row("*", plain(point.sentence))
        console.print(table)
    elif outline.asides:
        console.print()
    for sentence in outline.asides:
        console.print(plain(sentence))


def _print_side_effects(console: Console, title: str, rows: Sequence[Sequence[str]]) -> None:
    console.print(f"\n{title}", style="bold")
    for cause, what in rows:
        console.print(plain(f"{cause} That may explain:"), style="cyan")
        print_indented(console, what)


def _print_measured(
    console: Console, title: str, header: Sequence[str], rows: Sequence[Sequence[str]]
) -> None:
    """Prices or effects. Where all are about the same accounts, that is said once."""
    console.print(f"\n{title}", style="bold")
    whom = header.index("For whom")
    if len(rows) > 1 and len({row[whom] for row in rows}) == 1:
        console.print(plain(f"{capital(rows[0][whom])}:"), style="cyan")
        header, *rows = ([*row[:whom], *row[whom + 1 :]] for row in (header, *rows))
    if console.width >= _WIDE:
        print_table(console, "", header, rows)
        return
    for name, *words, interval, q in rows:
        print_indented(console, name)
        parts = (", ".join(words), interval and f"95% interval {interval}", q and f"q {q}")
        print_indented(console, "; ".join(filter(None, parts)), 4, "dim")


def _print_by_cause(console: Console, title: str, rows: Sequence[Finding], limit: int | None) -> None:
    from rich.padding import Padding
    from rich.table import Table

    causes: dict[str, list[Finding]] = {}
    for row in rows:
        causes.setdefault(f"{PRESENCE.verdict(row)}:", []).append(row)
    if limit:
        each = max(2, 2 * limit // len(causes))
        causes = {cause: found[:each] for cause, found in list(causes.items())[:limit]}
    listed = sum(map(len, causes.values()))
    console.print(f"\n{title} ({len(rows):,}{_part(len(rows), listed)})", style="bold")
    for cause, found in causes.items():
        console.print(plain(cause), style="cyan")
        if console.width < 80:
            for name, *numbers in map(_finding, found):
                print_indented(console, name)
                print_indented(console, "; ".join(filter(None, numbers)), 4, "dim")
            continue
        table = Table.grid(padding=(0, 2), expand=True)
        table.add_column(ratio=1, overflow="fold")
        table.add_column(width=50 if console.width >= 110 else 26)
        table.add_column(width=9, no_wrap=True)
        table.add_column(width=9, no_wrap=True)
        for row in found:
            table.add_row(*map(plain, _finding(row)))
        console.print(Padding(table, (0, 0, 0, 2)))


def _finding(finding: Finding) -> tuple[str, ...]:
    rule, seen, q = finding.rule, PRESENCE.seen_in(finding), f"q {chance(finding.q)}"
    title = with_advertiser(finding, finding.title)
    if not rule:
        return title, seen, "", q
    rivals = [other.text for other in finding.alternatives[:2]]
    if rivals := [text for text in rivals if text not in rule.text or not rule.same_accounts]:
        title += f" (fits as well: {'; '.join(rivals)})"
    if abs(finding.size) < 0.3 and rule.witness == "account":  # then it is the counts that tell
        seen += f"; {PRESENCE.displays(finding)}"
    return title, seen, f"rule {percent(finding.probability)}", q


def _part(total: int, listed: int) -> str:
    return f"; {listed} shown, and --all lists the rest" if listed < total else ""
