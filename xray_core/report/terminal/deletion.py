"""The result of a deletion audit, in the terminal."""

from __future__ import annotations

from collections.abc import Sequence

from xray_core.analysis.result_rows import Row
from xray_core.report.terminal.console import SOURCES, new_console, print_json, print_table
from xray_core.report.text import chance, plain

LISTED = 16


def print_deletion(document: Row, *, as_json: bool, everything: bool) -> None:
    if as_json:
        print_json(document)
        return
    if not (rows := document["deletion"]):
        return
    console = new_console()
    console.print(plain(f"\n{document['title']}, {SOURCES[document['source']]}"), style="bold")
    listed = rows if everything else _varied(rows, LISTED)
    cells = [
        (
            row["title"],
            row["rule_text"],
            row["verdict"],
            *(f"{row[f'seen_{arm}']} of {row[f'accounts_{arm}']}" for arm in ("kept", "removed", "never")),
            chance(row["q_persists"]),
            chance(row["q_dropped"]),
        )
        for row in listed
    ]
    header = (
        "Output",
        "Removed input",
        "Targeting",
        "Kept it",
        "Removed it",
        "Never had it",
        "q persists",
        "q dropped",
    )
    print_table(
        console,
        f"After deletion: accounts that saw the output ({len(listed)} of {len(rows)} shown)",
        header,
        cells,
    )
    console.print(f"\n{deletion_tally(rows)}")
    console.print(
        "Persists: still shown more than where the input never was. Stopped: "
        "shown less than where it was kept, "
        "with no sign that it persists. Weakened: both are proven. Unknown: neither is."
    )


def deletion_tally(rows: Sequence[Row]) -> str:
    verdicts = [row["verdict"] for row in rows]
    tally = ", ".join(
        f"{name} {verdicts.count(name)}" for name in ("stopped", "weakened", "persists", "unknown")
    )
    return f"Targeting after deletion: {tally}."


def _varied(rows: Sequence[Row], limit: int) -> list[Row]:
    """The strongest findings, with every rule's best before any rule's second."""
    seen: dict[str, int] = {}
    ranks = []
    for row in rows:
        seen[row["rule_text"]] = seen.get(row["rule_text"], 0) + 1
        ranks.append(seen[row["rule_text"]])
    return [rows[index] for index in sorted(sorted(range(len(rows)), key=ranks.__getitem__)[:limit])]
