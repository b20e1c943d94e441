"""Whether a file says what a freshly made one does, and if not, where it differs."""

from __future__ import annotations

import binascii
import math
import re
import zlib
from base64 import b64decode
from collections.abc import Sequence
from itertools import takewhile
from operator import eq
from pathlib import Path

from selectolax.lexbor import LexborHTMLParser

from xray_core.report.html.checksum import without_checksum

_NUMBER = re.compile(r"(-?\d+(?:\.\d+)?(?:e[-+]?\d+)?)")
_PACKED = re.compile(r'(?<=type="application/octet-stream">)[A-Za-z0-9+/=]+(?=</script>)')
_MOST_UNPACKED = 500_000_000
_UNROUNDED = 7  # digits; another processor may get the last of so many otherwise
_SENTENCE_END = re.compile(r"(?<=[.!?])\s+|\n")
_QUOTED, _BEFORE = 200, 60  # characters
_BLOCKS = "p, li, tr, h1, h2, h3, figcaption, dd, summary"


def text_of(path: Path) -> str:
    return path.read_bytes().decode(errors="replace")


def agree(first: str, second: str) -> bool:
    if first == second:
        return True
    old, new = (_NUMBER.split(_unpacked(text)) for text in (first, second))
    if len(old) != len(new) or old[::2] != new[::2]:
        return False
    return all(a == b or _alike(a, b) for a, b in zip(old[1::2], new[1::2], strict=True))


def only_in(first: str, second: str, suffix: str) -> list[str]:
    """The sentences or rows of one text that the other lacks, those with a figure first."""
    ours, theirs = (_statements(text, suffix) for text in (first, second))
    known = set(map(_rounded, theirs))
    lacking = [statement for statement in dict.fromkeys(ours) if _rounded(statement) not in known]
    return sorted(lacking, key=lambda each: not _NUMBER.search(each))


def where_it_differs(statement: str, others: Sequence[str]) -> str:
    """A long row is cut down to the part in which it leaves the most similar of the others."""
    alike = max((len(list(takewhile(bool, map(eq, statement, other)))) for other in others), default=0)
    start = max(0, min(alike - _BEFORE, len(statement) - _QUOTED))
    return "…" * bool(start) + statement[start : start + _QUOTED] + "…" * (len(statement) > start + _QUOTED)


def _statements(text: str, suffix: str) -> list[str]:
    if suffix == ".html":
        text = "\n".join(
            " ".join(node.text(separator=" ").split()) for node in LexborHTMLParser(text).css(_BLOCKS)
        )
    parts = text.splitlines() if suffix in (".csv", ".json") else _SENTENCE_END.split(text)
    return [part.strip() for part in parts if part.strip()]


def _rounded(statement: str) -> str:
    return _NUMBER.sub(lambda n: f"{float(n[0]):.4g}" if _is_unrounded(n[0]) else n[0], statement)


def _alike(first: str, second: str) -> bool:
    unrounded = _is_unrounded(first) or _is_unrounded(second)
    return unrounded and math.isclose(float(first), float(second), rel_tol=1e-4, abs_tol=1e-9)


def _is_unrounded(number: str) -> bool:
    return len(number.partition(".")[2]) >= _UNROUNDED


def _unpacked(text: str) -> str:
    """A report's data are compressed, which two libraries need not do alike."""

    def unpack(packed: re.Match[str]) -> str:
        try:
            return zlib.decompressobj(wbits=31).decompress(b64decode(packed[0]), _MOST_UNPACKED).decode()
        except (binascii.Error, zlib.error, UnicodeDecodeError):
            return packed[0]

    return _PACKED.sub(unpack, without_checksum(text))
