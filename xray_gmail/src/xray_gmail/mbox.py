"""Find the newest emails in an mbox, which may be far too large to hold in memory, as Google Takeout's is."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from email.utils import mktime_tz, parsedate_tz
from functools import partial
from heapq import nlargest
from typing import IO

ENVELOPE = re.compile(rb"From [^\n]{0,500}\d\d:\d\d[^\n]{0,50}\n(?=[!-9;-~]+:)")

_BLOCK = 4_000_000
_HEAD = 65_536  # bytes in which an email's date and labels are looked for
_NEXT = re.compile(rb"\n(?=" + ENVELOPE.pattern + rb")")
_HEAD_END = re.compile(rb"\n\r?\n")
_DATE = re.compile(rb"\ndate:([^\n]{0,100})", re.IGNORECASE)
_LABELS = re.compile(rb"\nX-Gmail-Labels:((?:.|\n[ \t])*)")
_UNWANTED = re.compile(rb"(?:^|,)\s*(?:Spam|Trash|Bin|Drafts?|Chat)\s*(?:,|$)")


@dataclass(frozen=True)
class Span:
    """Where one email lies in the file, with its envelope."""

    number: int
    start: int
    size: int
    time: float
    unwanted: bool  # Gmail has it in spam, the bin, the drafts or the chats


def spans(file: IO[bytes]) -> Iterator[Span]:
    number, start, head = 1, 0, b""
    window, offset = b"", 0
    for block in iter(partial(file.read, _BLOCK), b""):
        # The windows overlap, so that no envelope or header is missed on a seam.
        offset += max(0, len(window) - _HEAD)
        window = window[-_HEAD:] + block
        if start >= offset:
            head = window[start - offset :][:_HEAD]
        for seam in _NEXT.finditer(window, max(0, start - offset)):
            end = offset + seam.end()
            yield _span(number, start, end, head)
            number, start, head = number + 1, end, window[seam.end() : seam.end() + _HEAD]
    yield _span(number, start, offset + len(window), head)


def newest(found: list[Span], count: int) -> list[Span]:
    """In the file's order, since a zip archive can only be read forwards."""
    return sorted(nlargest(count, found, key=lambda span: span.time), key=lambda span: span.start)


def time_of(email: bytes) -> float:
    """When it was written. An email that does not say counts as the oldest."""
    if date := _DATE.search(_headers(b"\n" + email[:_HEAD])):
        with suppress(ValueError, OverflowError):
            if parts := parsedate_tz(date[1].decode("latin-1")):
                return mktime_tz(parts)
    return float("-inf")


def _span(number: int, start: int, end: int, head: bytes) -> Span:
    head = _headers(head[: end - start])
    labels = _LABELS.search(head)
    return Span(number, start, end - start, time_of(head), bool(labels and _UNWANTED.search(labels[1])))


def _headers(email: bytes) -> bytes:
    return _HEAD_END.split(email, 1)[0]
