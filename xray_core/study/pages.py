"""The pages and pictures as collected: compressed files, each named by its SHA-256."""

from __future__ import annotations

import gzip
import os
import zlib
from hashlib import sha256
from pathlib import Path

from xray_core.errors import XRayError


def page_file(study: Path, digest: str) -> Path:
    return study / "pages" / digest[:2] / f"{digest}.gz"


def keep_page(study: Path, body: str, *, durable: bool) -> str:
    return keep_file(study, body.encode(errors="replace"), durable=durable)


def stored_page(study: Path, digest: str) -> str:
    return stored_file(study, digest).decode()


def keep_file(study: Path, data: bytes, *, durable: bool) -> str:
    digest = sha256(data).hexdigest()
    path = page_file(study, digest)
    if not path.exists():
        for folder in (path.parent.parent, path.parent):  # never the study itself, which may have been moved
            folder.mkdir(exist_ok=True)
        draft = study / "pages" / "draft"
        with draft.open("wb") as file:
            file.write(gzip.compress(data, 3, mtime=0))
            if durable:
                file.flush()
                os.fsync(file.fileno())
        draft.replace(path)
    return digest


def stored_file(study: Path, digest: str) -> bytes:
    path = page_file(study, digest)
    try:
        data = gzip.decompress(path.read_bytes())
    except FileNotFoundError:
        raise XRayError(f"The stored page {path} is missing. Restore it from a copy.") from None
    except (gzip.BadGzipFile, EOFError, zlib.error):
        data = None
    if data is None or sha256(data).hexdigest() != digest:
        raise XRayError(f"The stored page {path} does not match its hash. Restore it from a copy.")
    return data
