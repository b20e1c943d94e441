"""The two lists of a published folder's files: a Frictionless data package, and checksums over that too."""

from __future__ import annotations

import csv
import json
import re
import tomllib
from collections.abc import Iterator, Mapping
from hashlib import file_digest
from importlib.resources import files
from pathlib import Path
from typing import Any

from xray_core.files.writing import write_text
from xray_core.publishing.data_files import read_about

PACKAGE, CHECKSUMS = "datapackage.json", "SHA256SUMS"
_LINE = re.compile(r"([0-9a-f]{64})  (\w[\w.-]*)")
# A file manager leaves these wherever it has looked.
_LITTER = re.compile(r"\.DS_Store|\._.*|Thumbs\.db|desktop\.ini")
_MEDIA = {".csv": "text/csv", ".html": "text/html", ".json": "application/json", ".zip": "application/zip"}


def is_published(folder: Path) -> bool:
    """Even if a file is missing."""
    return sum((folder / name).is_file() for name in (PACKAGE, CHECKSUMS, "about.json", "for-reply.txt")) > 1


def write_lists(folder: Path) -> None:
    write_text(folder / PACKAGE, package_text(folder))
    write_text(folder / CHECKSUMS, "".join(f"{hash_of(path)}  {path.name}\n" for path in _files(folder)))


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
    present = {path.name: path for path in _files(folder)}
    for name in sorted(listed.keys() | present.keys()):
        if name not in present:
            yield f"{name} is missing."
        elif name not in listed:
            yield f"{name} was added."
        elif not present[name].is_file() or hash_of(present[name]) != listed[name]:
            yield f"{name} was changed."


def package_text(folder: Path) -> str:
    about = read_about(folder)
    meanings = tomllib.loads(files(__package__).joinpath("meanings.toml").read_text(encoding="utf-8"))
    package = {
        "name": "xray-audit",
        "title": f"XRay audit of {about['origin']['title']}",
        "description": (folder / "methods.txt").read_text(encoding="utf-8").partition("\n\n")[2].strip(),
        "resources": [_resource(p, about, meanings) for p in _files(folder) if p.name != PACKAGE],
    }
    return json.dumps(package, indent=1, ensure_ascii=False) + "\n"


def _resource(path: Path, about: Mapping[str, Any], meanings: Mapping[str, Any]) -> dict[str, object]:
    is_table = path.suffix == ".csv"
    resource: dict[str, object] = {
        "name": (path.stem if is_table else path.name).lower(),
        "type": "table" if is_table else "file",
        "path": path.name,
        "description": meanings["files"].get(path.name, ""),
        "mediatype": _MEDIA.get(path.suffix, "text/plain"),
        "bytes": path.stat().st_size,
        "hash": f"sha256:{hash_of(path)}",
    }
    if not is_table:
        return resource
    with path.open(encoding="utf-8", newline="") as file:
        header = next(csv.reader(file))
    stated = list(about["types"].get(path.stem, {}).values())
    own = meanings.get("observations" if path.stem == "after_deletion" else path.stem, {})
    known = own if stated else meanings["results"] | own
    fields = []
    for at, name in enumerate(header):
        kind, meaning = known.get(name, meanings["other"])
        fields.append({"name": name, "type": stated[at] if stated else kind, "description": meaning})
    dialect = {"csv": {"delimiter": ",", "quoteChar": '"', "doubleQuote": True, "skipInitialSpace": False}}
    return resource | {"format": "csv", "encoding": "utf-8", "dialect": dialect, "schema": {"fields": fields}}


def _files(folder: Path) -> list[Path]:
    kept = (path for path in folder.iterdir() if path.name != CHECKSUMS and not _LITTER.fullmatch(path.name))
    return sorted(kept, key=lambda path: path.name)
