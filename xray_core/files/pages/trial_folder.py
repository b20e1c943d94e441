"""What a trial leaves behind: its pages as plain files, their screenshots, and try.json to describe them."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from xray_core.errors import XRayError
from xray_core.files.pages.reading_as_json import described
from xray_core.files.pages.saved import PAGE_LIMIT, read_page
from xray_core.files.private_folders import private_folder
from xray_core.files.text import read_bytes
from xray_core.files.writing import write_bytes, write_text
from xray_core.model import USABLE_STATES, OptionValue, Page, Reading

RECORD = "try.json"
IN_A_STUDY = "check"  # where a live run keeps the pages that made it stop
_OURS = re.compile(rf"{re.escape(RECORD)}|page-\d+\.(html|json|png)|\.xray-\w+\.tmp|\.DS_Store")


@dataclass(frozen=True)
class Seen:
    page: Page
    reading: Reading
    screenshot: bytes | None = None


@dataclass(frozen=True)
class Unread:
    """Pages that could not be used, and what it takes to read them again."""

    service: str
    options: Mapping[str, OptionValue]
    pages: Sequence[Page]
    names: Sequence[str] = ()  # what the accounts are called, and their other columns


def is_trial(folder: Path) -> bool:
    return (folder / RECORD).is_file()


def require_room_for_trial(folder: Path) -> None:
    """An earlier trial's files may be replaced, and no others."""
    if folder.exists() and not (folder.is_dir() and all(_OURS.fullmatch(p.name) for p in folder.iterdir())):
        raise XRayError(f"{folder} holds other files, and they are not overwritten. Choose another --out.")


def keep_trial(
    folder: Path, service: str, options: Mapping[str, OptionValue], seen: Sequence[Seen], **more: object
) -> dict[str, Any]:
    for old in list(private_folder(folder).iterdir()):
        if _OURS.fullmatch(old.name):
            old.unlink()
    pages = [_keep_page(folder, f"page-{number}", each) for number, each in enumerate(seen, 1)]
    record = {"service": service, "options": dict(options), **more, "pages": pages}
    write_text(folder / RECORD, json.dumps(record, indent=1) + "\n")
    return record


def unread_in_trial(folder: Path) -> Unread:
    """The unusable pages. Failing those, all of them, since a page may also be read wrongly."""
    try:
        record = json.loads(read_bytes(folder / RECORD, PAGE_LIMIT))
        rows = [row for row in record["pages"] if row["state"] not in USABLE_STATES] or record["pages"]
        if not all(_OURS.fullmatch(row["file"]) for row in rows):
            raise ValueError
        pages = [_kept_page(folder, row) for row in rows]
        names = [*map(str, dict(record.get("account", {})).values())]
        return Unread(str(record["service"]), dict(record["options"]), pages, names)
    except (KeyError, TypeError, ValueError, RecursionError):
        raise XRayError(f"{folder / RECORD} is not as XRay wrote it. Run `xray try` again.") from None


def suffix_for(page: Page) -> str:
    return "json" if page.body.lstrip().startswith(("{", "[")) else "html"


def _kept_page(folder: Path, row: Mapping[str, Any]) -> Page:
    path = folder / row["file"]
    body = read_page(path) if path.stat().st_size else ""
    return Page(str(row["url"]), body, status=int(row["status"]), part=str(row["part"]))


def _keep_page(folder: Path, name: str, seen: Seen) -> dict[str, Any]:
    page, reading = seen.page, seen.reading
    file = f"{name}.{suffix_for(page)}"
    # The mark outranks whatever charset the page declares, which it may no longer be in.
    write_text(folder / file, ("" if page.body.isascii() or file.endswith("json") else "\ufeff") + page.body)
    if seen.screenshot:
        write_bytes(folder / f"{name}.png", seen.screenshot)
    return {
        "file": file,
        "screenshot": f"{name}.png" if seen.screenshot else None,
        "url": page.url,
        "status": page.status,
        "context": page.context,
        "part": page.part,
        "state": reading.state,
        "note": reading.note,
        "outputs": [described(output) for output in reading.outputs],
    }
