"""Tables and JSON on standard output."""

from __future__ import annotations

import json
from collections.abc import Sequence
from typing import TYPE_CHECKING, TextIO

from xray_core.report.text import plain

if TYPE_CHECKING:
    from rich.console import Console

SOURCES = {
    "sandbox": "SANDBOX (a simulation, not the real site)",
    "live": "live",
    "imported": "imported data",
}


def print_json(document: object) -> None:
    print(json.dumps(document, allow_nan=False), flush=True)


def new_console(file: TextIO | None = None) -> Console:
    from rich.console import Console

    console = Console(file=file, force_jupyter=False, highlight=False, markup=False, emoji=False)
    if not console.is_terminal:
        console.width = max(console.width, 120)
    return console


def print_table(
    console: Console, title: str, header: Sequence[str], rows: Sequence[Sequence[object]]
) -> None:
    from rich import box
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for name in header:
        table.add_column(name, overflow="fold")
    for row in rows:
        table.add_row(*(plain(str(cell)) for cell in row))
    if title:
        console.print(f"\n{plain(title)}", style="bold")
    console.print(table)
