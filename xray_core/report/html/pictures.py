"""The pictures of outputs' own cards, as addresses that hold their data."""

from __future__ import annotations

from base64 import b64encode
from collections.abc import Iterable
from dataclasses import dataclass, field

from xray_core.analysis.evidence import Evidence
from xray_core.errors import XRayError
from xray_core.report.text import counted

_MOST_BYTES = 12_000_000
_TYPES = {b"\xff\xd8\xff": "jpeg", b"\x89PNG": "png"}


@dataclass
class Pictures:
    addresses: dict[str, str] = field(default_factory=dict)  # by output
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
