"""Words and numbers as every kind of report spells them."""

from __future__ import annotations

import re

# Control and direction characters in a site's text could move the cursor or reorder a sentence.
_UNSAFE = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
LIKELY = 0.5  # an unconfirmed rule that is less probable than this is called only possible


def plain(text: str, *, keep_lines: bool = False) -> str:
    return _UNSAFE.sub(" ", text if keep_lines else text.replace("\n", " "))


def counted(number: int, noun: str) -> str:
    if number == 1:
        return f"1 {noun}"
    if re.search(r"[^aeiou]y$", noun):
        return f"{number:,} {noun[:-1]}ies"
    return f"{number:,} {noun}{'es' if noun.endswith(('s', 'ch', 'sh', 'x')) else 's'}"


def duration(seconds: float) -> str:
    """An estimate, in the unit that suits it, and never rounded down to nothing."""
    if seconds < 90 * 60:
        return counted(max(1, round(seconds / 60)), "minute")
    return f"{seconds / 3600:,.1f} hours"


def chance(value: float) -> str:
    """A p-value or q-value."""
    return "<0.0001" if value < 0.0001 else f"{value:.2g}"


def percent(probability: float) -> str:
    """A probability, never rounded up to certainty."""
    return ">99%" if probability > 0.99 else f"{probability:.0%}"
