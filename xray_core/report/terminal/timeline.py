"""A timeline in characters: a row for each account, lined up on the input's arrival."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from xray_core.analysis.results.evidence import Evidence
from xray_core.report.plots.subject import Subject, key_to_shades, shades
from xray_core.spelling import plain

if TYPE_CHECKING:
    from rich.console import Console

_SIGNS, _MISSED = ".+*#", "?"  # by shade. Any terminal has these.
_LONGEST_NAME = 24


def print_timeline(console: Console, evidence: Evidence, subject: Subject, most: int) -> None:
    series, levels = subject.series, shades(subject)
    order = np.argsort(series.onset, kind="stable").tolist()
    longest = min(_LONGEST_NAME, console.width // 4)
    names = {
        a: f"{evidence.numbers[series.accounts[a]]:>2} {plain(series.accounts[a])[:longest]}" for a in order
    }
    margin = max(map(len, names.values())) + 2
    before, after = int(series.onset.max()), len(series.rounds) - int(series.onset.min())
    room = max(8, console.width - margin - 3)
    gap = " " * (2 * (before + after) <= room)
    cut = before + after > room
    if cut:
        before = min(before, max(room // 2, room - after))
        after = room - before

    def signs(account: int, ages: range) -> str:
        turns = (int(series.onset[account]) + age for age in ages)
        return gap.join(
            " "
            if not 0 <= turn < len(series.rounds)
            else _SIGNS[levels[account][turn]]
            if series.visited[account, turn]
            else _MISSED
            for turn in turns
        )

    console.print(f"\n{plain(subject.title)}", style="bold")
    left = len(signs(order[0], range(-before, 0)))
    console.print(
        f"{'before':>{margin + left}} | after the account {plain(subject.claim.rule.did)} it", no_wrap=True
    )
    for account in order[:most]:
        row = (
            f"{names[account]:<{margin}}{signs(account, range(-before, 0))} | {signs(account, range(after))}"
        )
        console.print(row.rstrip(), no_wrap=True)
    key = [f"{_SIGNS[level]} {words}" for level, words in key_to_shades(subject, levels).items()]
    key.append(f"{_MISSED} no visit, so missing data")
    console.print(
        plain(f"Each sign is a visit: {'; '.join(key)}. The numbers are the accounts' in the report.")
        + " Only the rounds nearest to the input fit here." * cut
        + f" {most} of {len(order):,} accounts are shown, and --all lists the rest." * (len(order) > most)
    )
