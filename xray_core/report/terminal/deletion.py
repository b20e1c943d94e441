"""The result of a deletion audit, in the terminal."""

from __future__ import annotations

from xray_core.analysis.results.document import as_document
from xray_core.analysis.results.result import Result
from xray_core.report import deletion_sentences
from xray_core.report.terminal.console import new_console, print_json, print_table
from xray_core.spelling import SOURCES, chance, in_turns, plain

LISTED = 16


def print_deletion(result: Result, *, as_json: bool, everything: bool) -> None:
    if as_json:
        print_json(as_document(result))
        return
    if not (rows := result.deletion):
        return
    console = new_console()
    console.print(plain(f"\n{result.origin.title}, {SOURCES[result.origin.source]}"), style="bold")
    listed = rows if everything else in_turns(rows, lambda row: row.finding.rule.text, LISTED)
    cells = [
        (
            row.finding.title,
            row.finding.rule.text,
            row.verdict,
            *(f"{seen} of {accounts}" for seen, accounts in row.arms.values()),
            chance(row.q_persists),
            chance(row.q_dropped),
        )
        for row in listed
    ]
    arms = ("Kept it", "Removed it", "Never had it")
    header = ("Output", "Removed input", "Targeting", *arms, "q persists", "q dropped")
    title = f"After deletion: accounts that saw the output ({len(listed)} of {len(rows)} shown)"
    print_table(console, title, header, cells)
    console.print(f"\n{deletion_sentences.tally(rows)}")
    console.print(deletion_sentences.limits(result))
    console.print(
        "Persists: still shown more than where the input never was. Stopped: shown less than where it was "
        "kept, with no sign that it persists. Weakened: both are proven. Unknown: neither is."
    )
