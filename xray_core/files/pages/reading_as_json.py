"""What was read from a page, as `xray parse --json` and a trial's record spell it."""

from __future__ import annotations

from typing import Any

from xray_core.model import Output, Subject


def described(thing: Output | Subject) -> dict[str, Any]:
    price = thing.price
    row: dict[str, Any] = {
        "id": thing.id,
        "title": thing.title,
        "price": f"{price.amount:f}" if price else None,
        "currency": price.currency if price else None,
    }
    if isinstance(thing, Output):
        said = {"position": thing.position, "attributes": dict(thing.attributes)}
        row |= {"kind": thing.kind, **{name: value for name, value in said.items() if value}}
    return row
