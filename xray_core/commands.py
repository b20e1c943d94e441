"""Commands for the person to copy, quoted for the shell of their system."""

from __future__ import annotations

import os
import platform
import re
import shlex

_BARE_ON_WINDOWS = re.compile(r"[\w+=:./\\-]+")


def quoted(*words: object) -> str:
    return " ".join(map(_for_windows if platform.system() == "Windows" else shlex.quote, map(str, words)))


def _for_windows(word: str) -> str:
    """Double quotes serve both cmd.exe and PowerShell, but for the signs that each expands within them."""
    if _BARE_ON_WINDOWS.fullmatch(word):
        return word
    in_cmd = "PROMPT" in os.environ  # cmd.exe sets it, and PowerShell does not
    if not in_cmd and re.search('[$`"“”„]', word):
        return "'" + re.sub("['‘’‚‛]", r"\g<0>\g<0>", word) + "'"
    pieces = word.split("%") if in_cmd else [word]
    # A backslash before a quotation mark would escape it.
    return "^%".join('"' + re.sub(r'(\\+)(?="|\Z)', r"\1\1", p).replace('"', '""') + '"' for p in pieces)
