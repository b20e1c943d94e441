"""Secrets come from the environment or the keyring, and never from a study."""

from __future__ import annotations

import os
import re
from contextlib import suppress

from xray_core.errors import XRayError


def variable(service: str, name: str) -> str:
    return re.sub(r"[^A-Z0-9]", "_", f"XRAY_{service}_{name}".upper())


def read_secret(service: str, name: str) -> str:
    if value := os.environ.get(variable(service, name)) or _from_keyring(f"xray-{service}", name):
        return value
    raise XRayError(
        f"The {service} secret {name!r} is not set. Put it in the environment variable "
        f"{variable(service, name)}, or in the keyring: keyring set xray-{service} {name}"
    )


def _from_keyring(service: str, name: str) -> str | None:
    import keyring
    from keyring.errors import KeyringError

    with suppress(KeyringError):
        return keyring.get_password(service, name)
    return None
