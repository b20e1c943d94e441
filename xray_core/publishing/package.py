"""The two lists of a published folder's files: a Frictionless data package, and checksums over that too."""

from __future__ import annotations

import csv
import json
import tomllib
from collections.abc import Mapping
from importlib.resources import files
from pathlib import Path
from typing import Any

from xray_core.analysis.results.published import read_about
from xray_core.files.checksums import PACKAGE, files_in, hash_of, write_checksums
from xray_core.files.writing import write_text
from xray_core.publishing.differences import text_of

_MEDIA = {".csv": "text/csv", ".html": "text/html", ".json": "application/json", ".zip": "application/zip"}


def write_lists(folder: Path) -> None:
    write_text(folder / PACKAGE, package_text(folder))
    write_checksums(folder)


def package_text(folder: Path) -> str:
    about = read_about(folder)
    meanings = tomllib.loads(files(__package__).joinpath("meanings.toml").read_text(encoding="utf-8"))
    package = {
        "name": "xray-audit",
        "title": f"XRay audit of {about['origin']['title']}",
        "description": text_of(folder / "methods.txt").partition("\n\n")[2].strip(),
        "resources": [_resource(p, about, meanings) for p in files_in(folder) if p.name != PACKAGE],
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
    with path.open(encoding="utf-8", errors="replace", newline="") as file:
        header = next(csv.reader(file), [])
    stated = list(about["types"].get(path.stem, {}).values())
    own = meanings.get("observations" if path.stem == "after_deletion" else path.stem, {})
    known = own if stated else meanings["results"] | own
    fields = []
    for at, name in enumerate(header):
        kind, meaning = known.get(name, meanings["other"])
        fields.append({"name": name, "type": stated[at] if stated else kind, "description": meaning})
    dialect = {"csv": {"delimiter": ",", "quoteChar": '"', "doubleQuote": True, "skipInitialSpace": False}}
    return resource | {"format": "csv", "encoding": "utf-8", "dialect": dialect, "schema": {"fields": fields}}
