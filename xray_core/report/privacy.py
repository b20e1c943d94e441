"""Keep the accounts' addresses out of whatever is for publishing."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable

_EMAIL = re.compile(r"(?<![\w.+-])[\w.+-]{1,64}@[\w-]+(?:\.[\w-]+)*")


def masking(private: Iterable[str]) -> Callable[[str], str]:
    """A site can greet an account by its address, even within an ad."""
    addresses = {address.lower() for words in private for address in _EMAIL.findall(words)}

    def masked(words: str) -> str:
        if not addresses or "@" not in words:
            return words
        return _EMAIL.sub(lambda match: "[account]" if match[0].lower() in addresses else match[0], words)

    return masked
