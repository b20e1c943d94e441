"""The list of hashes in a published folder, in the form that `sha256sum --check` reads."""

from __future__ import annotations

import re
from collections.abc import Iterator
from hashlib import file_digest
from pathlib import Path

from xray_core.files.writing import write_text

PACKAGE, CHECKSUMS = "datapackage.json", "SHA256SUMS"
_LINE = re.compile(r"([0-9a-f]{64})  (\w[\w.-]*)")
# A file manager leaves these wherever it has looked.
_LITTER = re.compile(r"\.DS_Store|\._.*|Thumbs\.db|desktop\.ini")


def is_published(folder: Path) -> bool:
    """Even if a file is missing."""
    return sum((folder / name).is_file() for name in (PACKAGE, CHECKSUMS, "about.json", "for-reply.txt")) > 1


def write_checksums(folder: Path) -> None:
    write_text(folder / CHECKSUMS, "".join(f"{hash_of(path)}  {path.name}\n" for path in files_in(folder)))


def fingerprint(folder: Path) -> str:
    return hash_of(folder / CHECKSUMS)


def hash_of(path: Path) -> str:
    with path.open("rb") as file:
        return file_digest(file, "sha256").hexdigest()


def changed_files(folder: Path) -> Iterator[str]:
    """A sentence for each file that is not as it is listed."""
    if not (folder / CHECKSUMS).is_file():
        yield f"{CHECKSUMS} is missing."
        return
    text = (folder / CHECKSUMS).read_bytes().decode(errors="replace")
    listed = {name: digest for digest, name in _LINE.findall(text)}
    if not listed or text != "".join(f"{listed[name]}  {name}\n" for name in sorted(listed)):
        yield f"{CHECKSUMS} was changed."
    present = {path.name: path for path in files_in(folder)}
    for name in sorted(listed.keys() | present.keys()):
        if name not in present:
            yield f"{name} is missing."
        elif name not in listed:
            yield f"{name} was added."
        elif not present[name].is_file() or hash_of(present[name]) != listed[name]:
            yield f"{name} was changed."


def files_in(folder: Path) -> list[Path]:
    kept = (path for path in folder.iterdir() if path.name != CHECKSUMS and not _LITTER.fullmatch(path.name))
    return sorted(kept, key=lambda path: path.name)
