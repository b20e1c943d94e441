"""Where each account keeps its cookies and its browser profile."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from hashlib import sha256
from pathlib import Path

from xray_core.errors import XRayError
from xray_core.files.private_folders import private_folder
from xray_core.files.writing import write_text
from xray_core.model import Service

_LEVELS = "levels.json"


def fields_for(role: str, fields: Mapping[str, str]) -> dict[str, str]:
    """An account's columns as one part of a composed service sees them: `ROLE.NAME` wins over `NAME`."""
    own = {key.removeprefix(f"{role}."): v for key, v in fields.items() if v and key.startswith(f"{role}.")}
    return {**fields, **own}


def profile_owner(service: Service, role: str) -> str:
    """The role whose profile this part uses: its own if it is a linked account, else the shared one."""
    part = service.parts.get(role)
    return role if part and part.own_profile else ""


def profile_folder(study: Path, account: str, role: str = "") -> Path:
    """Create the account's folder. `role` is given for a linked account with a profile of its own."""
    name, profiles = _folder_name(account), private_folder(study / "profiles", parents=False)
    return private_folder(profiles / (f"{name}.{role}" if role else name), parents=False)


def has_profile(study: Path, account: str) -> bool:
    name = _folder_name(account)
    return any(folder.name.partition(".")[0] == name for folder in study.glob("profiles/*"))


def keep_levels(study: Path, account: str, levels: Mapping[str, str]) -> None:
    """For `xray login` on a cluster's worker, which has the profiles and not the study."""
    if levels and levels != kept_levels(study, account):
        write_text(profile_folder(study, account) / _LEVELS, json.dumps(dict(levels)))


def kept_levels(study: Path, account: str) -> dict[str, str]:
    file = study / "profiles" / _folder_name(account) / _LEVELS
    try:
        return {name: str(level) for name, level in json.loads(file.read_bytes()).items()}
    except (FileNotFoundError, NotADirectoryError):
        return {}
    except (ValueError, AttributeError, RecursionError):
        raise XRayError(f"{file} is damaged. Delete it, and the audit's next run writes it again.") from None


def _folder_name(account: str) -> str:
    name = re.sub(r"[^a-z0-9_@-]", "_", account.lower())[:60]
    if name != account:  # names that differ only in case or punctuation must not share a profile
        name += "-" + sha256(account.encode()).hexdigest()[:8]
    return name
