"""Random orders that a resumed run draws again exactly."""

from __future__ import annotations

from collections.abc import Sequence
from random import Random
from typing import TypeVar

from xray_core.study.store import Study

Value = TypeVar("Value")


def shuffled(study: Study, values: Sequence[Value], *purpose: object) -> list[Value]:
    return Random(repr((study.config.seed, *purpose))).sample(values, len(values))
