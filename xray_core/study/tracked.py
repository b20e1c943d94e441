"""Inputs that wait to join a study. They are files, so that they can be left while a run is writing."""

from __future__ import annotations

import json
from contextlib import suppress
from hashlib import sha256
from pathlib import Path

from xray_core.errors import XRayError
from xray_core.files.private_folders import private_folder
from xray_core.files.writing import write_text
from xray_core.model import Item


def _file(folder: Path, input_id: str) -> Path:
    return folder / "tracked" / f"{sha256(input_id.encode()).hexdigest()}.json"


def track(folder: Path, item: Item) -> None:
    path = _file(folder, item.id)
    private_folder(path.parent, parents=False)
    write_text(path, json.dumps({"id": item.id, "title": item.title, "fields": dict(item.fields)}))
    with suppress(FileNotFoundError):  # a run may have taken it in already
        path.chmod(0o600)


def waiting(folder: Path) -> list[Item]:
    paths = sorted((folder / "tracked").glob("[0-9a-f]*.json"))
    items = []
    for path in paths:
        try:
            items.append(_read(path))
        except FileNotFoundError:  # a run has just taken it in
            continue
    return items


def clear(folder: Path, item: Item) -> None:
    _file(folder, item.id).unlink(missing_ok=True)


def _read(path: Path) -> Item:
    with suppress(ValueError, TypeError, AttributeError, RecursionError, IsADirectoryError):
        item = Item(**json.loads(path.read_bytes()))
        texts = (item.id, item.title, *item.fields.values())
        # Under another name it could never be cleared, and would wait for ever.
        if all(isinstance(text, str) for text in texts) and path.name == _file(path.parent, item.id).name:
            return item
    raise XRayError(
        f"{path} is not as XRay wrote it. It stands for an input that waits to join the study. "
        "Delete it, and track that input again."
    )
