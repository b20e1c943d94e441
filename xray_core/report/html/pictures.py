"""The pictures of outputs' own cards, as addresses that hold their data."""

from __future__ import annotations

from base64 import b64encode
from collections.abc import Iterable
from dataclasses import dataclass, field

from xray_core.analysis.measures.price import money
from xray_core.analysis.results.evidence import Evidence
from xray_core.errors import XRayError
from xray_core.spelling import counted
from xray_core.study.visits import price_key

_MOST_BYTES = 12_000_000
_TYPES = {b"\xff\xd8\xff": "jpeg", b"\x89PNG": "png"}


@dataclass
class Pictures:
    addresses: dict[str, str] = field(default_factory=dict)  # by output, or by output and price
    left_out: int = 0
    damaged: int = 0

    @property
    def note(self) -> str:
        said = [
            f"To stay small, this file leaves out {counted(self.left_out, 'picture')}." * bool(self.left_out),
            f"Pictures that are missing from the study, or were altered: {self.damaged:,}."
            * bool(self.damaged),
        ]
        return " ".join(filter(None, said))


def of_prices(evidence: Evidence) -> dict[str, dict[str, str]]:
    """By product, the keys of the pictures of its prices and their captions, from the cheapest up."""
    seen, found = evidence.result.dataset.observations, dict[str, dict[str, str]]()
    if not any("\n" in key for key in evidence.pictures):
        return found
    visitors = seen.groupby(["output", "currency", "price"], observed=True)["account"].nunique()
    for (output, currency, price), count in zip(visitors.index, visitors.tolist(), strict=True):
        if (key := price_key(output, price, currency)) in evidence.pictures:
            caption = f"{money(price, currency)}, shown to {counted(count, 'account')}"
            found.setdefault(output, {})[key] = caption
    return dict(sorted(found.items(), key=lambda pair: len(pair[1]) < 2))


def embedded(evidence: Evidence, outputs: Iterable[str]) -> Pictures:
    """Of as many outputs as there is room for, in their order."""
    pictures, room = Pictures(), _MOST_BYTES
    for output in filter(evidence.pictures.__contains__, dict.fromkeys(outputs)):
        if room <= 0:
            pictures.left_out += 1
            continue
        try:
            data = evidence.picture(output)
        except XRayError:
            data = b""
        if kind := next((kind for start, kind in _TYPES.items() if data.startswith(start)), None):
            pictures.addresses[output] = f"data:image/{kind};base64,{b64encode(data).decode()}"
            room -= len(data)
        else:
            pictures.damaged += 1
    return pictures
