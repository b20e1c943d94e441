"""A study beside its repeat, in the terminal."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from xray_core.analysis.repeats.comparing import Fate, Repeated
from xray_core.analysis.results.result import Result
from xray_core.report import repeat_sentences
from xray_core.report.headline import heading
from xray_core.report.terminal.console import print_indented
from xray_core.spelling import capital, grouped, plain

if TYPE_CHECKING:
    from rich.console import Console

_ROOM = {Fate.HELD: 4, Fate.NEWLY_CONFIRMED: 4, Fate.UNTESTED: 4, Fate.UNSETTLED: 8}
_USUAL_ROOM = 20


def write_repeat(
    console: Console,
    studies: tuple[Result, Result],
    results: Sequence[Repeated],
    warnings: Sequence[str],
    *,
    everything: bool,
) -> None:
    for name, result in zip(("First", "Repeat"), studies, strict=True):
        console.print(plain(f"{name}: {heading(result)}"), style="bold")
    console.print(f"\n{repeat_sentences.tally(results)}")
    for warning in warnings:
        console.print(plain(f"Warning: {warning}"), style="yellow")
    for alike in grouped(results, lambda each: each.fate):
        title, meaning = repeat_sentences.FATES[alike[0].fate]
        room = len(alike) if everything else _ROOM.get(alike[0].fate, _USUAL_ROOM)
        part = f"; {room} shown, and --all lists the rest" * (room < len(alike))
        console.print(f"\n{title} ({len(alike):,}{part})", style="bold")
        console.print(meaning)
        for same_cause in grouped(alike[:room], lambda each: each.stated.claim.rule.condition()):
            console.print(plain(f"{capital(same_cause[0].stated.claim.rule.condition())}:"), style="cyan")
            for each in same_cause:
                print_indented(console, repeat_sentences.subject(each))
                print_indented(console, repeat_sentences.evidence(each), 4, "dim")
    console.print(f"\n{repeat_sentences.HOW_SIZED}")
    for caveat in dict.fromkeys(caveat for result in studies for caveat in result.caveats):
        console.print(plain(caveat))
