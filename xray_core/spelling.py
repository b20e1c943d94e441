"""Words and numbers as every kind of report spells them."""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import TypeVar

_Item = TypeVar("_Item")

# Control and direction characters in a site's text could move the cursor or reorder a sentence.
_UNSAFE = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
SOURCES = {
    "sandbox": "SANDBOX (a simulation, not the real site)",
    "live": "live",
    "imported": "imported data",
}
LIKELY = 0.5  # an unconfirmed rule that is less probable than this is called only possible


def plain(text: str, *, keep_lines: bool = False) -> str:
    return _UNSAFE.sub(" ", text if keep_lines else text.replace("\n", " "))


def counted(number: int, noun: str) -> str:
    if number == 1:
        return f"1 {noun}"
    if re.search(r"[^aeiou]y$", noun):
        return f"{number:,} {noun[:-1]}ies"
    return f"{number:,} {noun}{'es' if noun.endswith(('s', 'ch', 'sh', 'x')) else 's'}"


def plural(noun: str) -> str:
    return counted(2, noun).removeprefix("2 ")


def joined(parts: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))


def were(number: int) -> str:
    return "was" if number == 1 else "were"


def capital(words: str) -> str:
    return words[:1].upper() + words[1:]


def shortened(title: str, longest: int = 300) -> str:
    """Cut between words where there are any, so that no half of an address escapes being masked."""
    if len(title) > longest:
        title = f"{title[:longest].rpartition(' ')[0] or title[:longest]}…"
    return plain(title)


def duration(seconds: float) -> str:
    """An estimate, in the unit that suits it, and never rounded down to nothing."""
    if seconds < 90 * 60:
        return counted(max(1, round(seconds / 60)), "minute")
    return f"{seconds / 3600:,.1f} hours"


def chance(value: float) -> str:
    """A p-value or q-value."""
    return "<0.0001" if value < 0.0001 else f"{value:.2g}"


def stated(value: float) -> str:
    """A p-value or q-value after its letter, such as "= 0.02"."""
    spelt = chance(value)
    return f"< {spelt[1:]}" if spelt.startswith("<") else f"= {spelt}"


def percent(probability: float) -> str:
    """A probability, never rounded up to certainty."""
    return ">99%" if probability > 0.99 else f"{probability:.0%}"


def grouped(items: Iterable[_Item], key: Callable[[_Item], Hashable]) -> list[list[_Item]]:
    """Things that are told of together, in the order in which each group first appears."""
    groups: dict[Hashable, list[_Item]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return list(groups.values())


def in_turns(items: Sequence[_Item], key: Callable[[_Item], Hashable], most: int) -> list[_Item]:
    """As many as there is room for, with every group's first before any group's second."""
    turns = [
        (turn, at)
        for group in grouped(range(len(items)), lambda at: key(items[at]))
        for turn, at in enumerate(group)
    ]
    return [items[at] for _, at in sorted(turns)[:most]]
