"""What the person asks of the data beyond the usual, and how their own columns are to be read."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from xray_core.files.data.column_roles import Layout


@dataclass(frozen=True)
class Questions(Layout):
    """`columns`, `factors`, `by`, `means` and `text`, and a file of labels for the outputs."""

    labels: Path | None = None

    @property
    def is_empty(self) -> bool:
        return not any(vars(self).values())
