"""The facts that an account has been told, oldest first, in a file that survives a crash."""

from __future__ import annotations

import json
from collections.abc import Sequence

from xray_core import Account, XRayError

_FILE = "facts.json"


def told(account: Account) -> list[str]:
    file = account.folder / _FILE
    try:
        return [str(fact) for fact in json.loads(file.read_bytes())]
    except FileNotFoundError:
        return []
    except (ValueError, TypeError):
        raise XRayError(f"{file} is damaged. Restore it, or start a new study.") from None


def add(account: Account, fact: str) -> None:
    if fact not in (facts := told(account)):
        _keep(account, [*facts, fact])


def drop(account: Account, fact: str) -> None:
    _keep(account, [each for each in told(account) if each != fact])


def _keep(account: Account, facts: Sequence[str]) -> None:
    draft = account.folder / f"{_FILE}.draft"
    draft.write_text(json.dumps(facts), "utf-8")
    draft.replace(account.folder / _FILE)
