"""Find the histories and bookmarks in what a service or a browser exports: a zip archive, or its folder."""

from __future__ import annotations

import re
import zlib
from collections.abc import Iterator
from pathlib import Path
from zipfile import BadZipFile, ZipFile

from xray_core.errors import XRayError
from xray_core.files.text import read_bytes, too_large

FILE_LIMIT = 100

# Only by name: an export also holds passwords, carts and returns, which look much like histories.
_WANTED = re.compile(r"(?!\.).*(?:history|bookmarks).*\.(?:csv|json|html)", re.IGNORECASE)
_OFFICE_PARTS = ("[Content_Types].xml", "mimetype")


def is_archive(path: Path) -> bool:
    if not path.is_file():
        return path.is_dir()
    try:
        with ZipFile(path) as archive:
            return not set(archive.namelist()).intersection(_OFFICE_PARTS)
    except (BadZipFile, OSError, ValueError, NotImplementedError):
        return path.suffix.lower() == ".zip"


def histories_in(path: Path, limit: int) -> Iterator[tuple[Path, bytes]]:
    """Each file that is named like a history or like bookmarks. `limit` is in bytes, for all together."""
    if path.is_dir():
        files = sorted(file for file in path.rglob("*") if _WANTED.fullmatch(file.name) and file.is_file())
        _check_sizes(path, [file.stat().st_size for file in files], limit)
        yield from ((file, read_bytes(file, limit)) for file in files)
        return
    try:
        with ZipFile(path) as archive:
            members = [each for each in archive.infolist() if _WANTED.fullmatch(Path(each.filename).name)]
            _check_sizes(path, [member.file_size for member in members], limit)
            for member in members:
                with archive.open(member) as file:
                    yield path / member.filename.lstrip("/"), file.read(member.file_size)
    except (BadZipFile, EOFError, OSError, RuntimeError, ValueError, zlib.error) as error:
        raise XRayError(
            f"{path} cannot be read as a zip archive ({error}). Download it again, or unpack it yourself."
        ) from None


def _check_sizes(path: Path, sizes: list[int], limit: int) -> None:
    if len(sizes) > FILE_LIMIT:
        raise XRayError(f"{path} holds more than {FILE_LIMIT} histories. Name the one that you mean.")
    if sum(sizes) > limit:
        raise too_large(f"The history in {path}", limit)
