"""Find the histories and bookmarks in what a service or a browser exports: a zip archive, or its folder."""

from __future__ import annotations

import re
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from io import FileIO
from pathlib import Path
from typing import IO
from zipfile import BadZipFile, ZipFile

from xray_core.errors import XRayError
from xray_core.files.text import read_bytes, too_large

FILE_LIMIT = 100

# An export also holds passwords, carts and returns, which look much like histories. So a file must say
# what it is: by its name or, since names are translated, by the way in which a browser's own file opens.
_READABLE = re.compile(r"(?!\.).*\.(?:csv|json|html)", re.IGNORECASE)
_NAME = re.compile("history|bookmarks", re.IGNORECASE)
_OPENING = re.compile(rb'<!DOCTYPE NETSCAPE-Bookmark|"Browser History"\s*:|"data_type"\s*:\s*"history"')
_OPENING_BYTES = 1024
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
    """Each file that is a history or bookmarks. `limit` is in bytes, for all together."""
    if path.is_dir():
        files = sorted(file for file in path.rglob("*") if file.is_file())
        files = [file for file in files if _is_wanted(file.name, partial(FileIO, file))]
        _check_sizes(path, [file.stat().st_size for file in files], limit)
        yield from ((file, read_bytes(file, limit)) for file in files)
        return
    try:
        with ZipFile(path) as archive:
            members = [
                each
                for each in archive.infolist()
                if _is_wanted(Path(each.filename).name, partial(archive.open, each))
            ]
            _check_sizes(path, [member.file_size for member in members], limit)
            for member in members:
                with archive.open(member) as file:
                    yield path / member.filename.lstrip("/"), file.read(member.file_size)
    except (BadZipFile, EOFError, OSError, RuntimeError, ValueError, zlib.error) as error:
        raise XRayError(
            f"{path} cannot be read as a zip archive ({error}). Download it again, or unpack it yourself."
        ) from None


def _is_wanted(name: str, opened: Callable[[], IO[bytes]]) -> bool:
    if not _READABLE.fullmatch(name):
        return False
    if _NAME.search(name):
        return True
    with suppress(OSError), opened() as file:
        return bool(_OPENING.search(file.read(_OPENING_BYTES)))
    return False


def _check_sizes(path: Path, sizes: list[int], limit: int) -> None:
    if len(sizes) > FILE_LIMIT:
        raise XRayError(f"{path} holds more than {FILE_LIMIT} histories. Name the one that you mean.")
    if sum(sizes) > limit:
        raise too_large(f"The history in {path}", limit)
