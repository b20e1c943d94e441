"""What a stand-in site offers, which is all that its targeting needs to know of it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Protocol

from xray_core.model import Item


class Catalogue(Protocol):
    inputs: Sequence[Item]
    spare_inputs: Sequence[Item]
    outputs: Sequence[Item]
    coverage: float
