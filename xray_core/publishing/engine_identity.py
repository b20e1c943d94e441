"""Which software worked a result out. The version alone does not say, as it need not change with the code."""

from __future__ import annotations

import platform
from functools import cache
from hashlib import sha256
from pathlib import Path

import numpy as np
import pandas as pd

from xray_core.version import __version__

_CORE = Path(__file__).parents[1]
_SOURCES = (".py", ".html", ".css", ".js", ".toml")


def this_engine() -> dict[str, str]:
    libraries = f"NumPy {np.__version__} and pandas {pd.__version__} on {platform.machine()}"
    return {"version": __version__, "code": _code(), "libraries": libraries}


@cache
def _code() -> str:
    digest = sha256()
    for path in sorted(_CORE.rglob("*"), key=Path.as_posix):
        if path.suffix in _SOURCES:
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]
