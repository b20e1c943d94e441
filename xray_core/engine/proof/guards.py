"""The doubts that can hold back a result which the plain test would confirm."""

from __future__ import annotations

from enum import IntEnum


class Guard(IntEnum):
    NONE = 0
    ORDER = 1  # its accounts were collected at other times
    ACTIVITY = 2  # its accounts were shown more of everything
    LISTING = 3  # its accounts were more, or less, likely to be shown the product at all
