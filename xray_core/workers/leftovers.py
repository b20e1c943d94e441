"""Inputs that a trial put into an account and could not take out again. No study has a record of them."""

from __future__ import annotations

from hashlib import sha256
from pathlib import Path

from xray_core.accounts.profiles import profile_folder


def leftover_note(study: Path, account: str, input_id: str) -> Path:
    """A file that exists for as long as the account may hold the input."""
    return profile_folder(study, account) / _name(input_id)


def leftovers(study: Path, accounts: list[str], inputs: list[str]) -> list[tuple[str, str, Path]]:
    """Each account that may hold one of these inputs, with the input and its note."""
    notes = {note.name for note in study.glob("profiles/*/tried-*")}
    tried = [key for key in inputs if _name(key) in notes]
    pairs = [(account, key, leftover_note(study, account, key)) for key in tried for account in accounts]
    return [pair for pair in pairs if pair[2].exists()]


def _name(input_id: str) -> str:
    return f"tried-{sha256(input_id.encode(errors='replace')).hexdigest()[:16]}"
