"""Show a page's outputs, for `xray parse` and `xray try`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rich.console import Console


def print_outputs(console: Console, title: str, outputs: Sequence[Mapping[str, Any]]) -> None:
    from xray_core.report.terminal.console import print_table

    columns = {
        "Id": [each["id"] for each in outputs],
        "Kind": [each["kind"] for each in outputs],
        "Title": [each["title"] for each in outputs],
        "Price": [price_of(each) for each in outputs],
        "Attributes": ["; ".join(map(": ".join, each.get("attributes", {}).items())) for each in outputs],
    }
    filled = {name: cells for name, cells in columns.items() if any(cells)}
    if filled:
        print_table(console, title, list(filled), list(zip(*filled.values(), strict=True)))


def price_of(row: Mapping[str, Any]) -> str:
    return " ".join(filter(None, (row["price"], row["currency"])))
