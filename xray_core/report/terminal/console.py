"""Tables and JSON on standard output."""

from __future__ import annotations

import json
from collections.abc import Sequence
from typing import TYPE_CHECKING, TextIO

from xray_core.spelling import plain

if TYPE_CHECKING:
    from rich.console import Console

_NARROWEST_COLUMN = 13  # with less, a table is mostly broken words, and becomes a list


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

    if title:
        console.print(f"\n{plain(title)}", style="bold")
    if console.width < _NARROWEST_COLUMN * len(header):
        for first, *others in rows:
            console.print(plain(str(first)))
            named = (f"{name}: {cell}" for name, cell in zip(header[1:], others, strict=True) if cell != "")
            print_indented(console, "; ".join(named).removeprefix(": "))
        return
    filled = [at for at in range(len(header)) if not rows or any(row[at] != "" for row in rows)]
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for at in filled:
        table.add_column(header[at], overflow="fold")
    for row in rows:
        table.add_row(*(plain(str(row[at])) for at in filled))
    console.print(table)


def print_indented(console: Console, words: str, by: int = 2, style: str = "") -> None:
    from rich.padding import Padding

    console.print(Padding(plain(words), (0, 0, 0, by), expand=False), style=style)
