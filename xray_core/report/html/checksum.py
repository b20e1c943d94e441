"""A report's last line is a hash of the rest. It tells an edited report from one made another way."""

from __future__ import annotations

import re
from hashlib import sha256

_LAST_LINE = re.compile(r"<!-- sha256 ([0-9a-f]{64}) -->\n")


def with_checksum(page: str) -> str:
    return f"{page}<!-- sha256 {_hash(page)} -->\n"


def without_checksum(page: str) -> str:
    return _LAST_LINE.sub("", page)


def checksum_holds(page: str) -> bool | None:
    """None for a report that has none, as those of earlier releases."""
    stated = _LAST_LINE.search(page)
    return stated[1] == _hash(without_checksum(page)) if stated else None


def _hash(page: str) -> str:
    return sha256(page.encode(errors="backslashreplace")).hexdigest()
