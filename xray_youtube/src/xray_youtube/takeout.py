"""Read the watch history that Google Takeout exports: JSON or HTML, alone, zipped or unpacked."""

from __future__ import annotations

import json
import re
import warnings
import zlib
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from zipfile import BadZipFile, ZipFile

from selectolax.lexbor import LexborHTMLParser

from xray_core import Item, XRayError, read_text
from xray_youtube.embedded import dig, text
from xray_youtube.ids import video_in_link

LIMIT = 256_000_000  # bytes; years of watching fill a page of 100 MB
_FORMATS = (".json", ".html", ".htm")
_WATCHED = "Watched "
_REMEDY = 'At takeout.google.com, export "history" from "YouTube and YouTube Music".'


@dataclass(frozen=True)
class Entry:
    link: str
    title: str  # empty where it cannot be told from the words around it
    is_ad: bool
    is_watch: bool = True

    @property
    def flaw(self) -> str:
        if not self.link or video_in_link(self.title):  # a video that is gone has its link for a title
            return "removed or private videos"
        if not (self.is_watch and video_in_link(self.link)):
            return "searches, posts and other activity"
        return "ads" if self.is_ad else ""


def read(path: Path) -> list[Item] | None:
    """The videos, newest first, with their repeats. None if this is no export of Takeout's."""
    entries = _find(path)
    if entries is None:
        return None
    videos = [Item(video_in_link(entry.link), entry.title) for entry in entries if not entry.flaw]
    if not videos:
        raise XRayError(f"{path} is from Google Takeout, but lists no watched video. {_REMEDY}")
    if skipped := Counter(entry.flaw for entry in entries if entry.flaw):
        kinds = "; ".join(f"{flaw}: {count:,}" for flaw, count in skipped.most_common())
        warnings.warn(f"Some entries of {path} were skipped ({kinds}).", UserWarning, stacklevel=1)
    return videos


def _find(path: Path) -> list[Entry] | None:
    if path.is_dir():
        files = (file for file in sorted(path.rglob("*")) if file.is_file())
        return _best({str(f.relative_to(path.parent)): partial(read_text, f, LIMIT) for f in files}, path)
    if not path.is_file():
        return None
    if path.suffix.lower() == ".zip":
        try:
            with ZipFile(path) as archive:
                return _best({n: partial(_unpacked, archive, n) for n in archive.namelist()}, path)
        except (BadZipFile, EOFError, OSError, RuntimeError, zlib.error) as error:
            raise XRayError(
                f"{path} cannot be read as a zip archive ({error}). Download it again, or unpack it yourself."
            ) from error
    return _entries(read_text(path, LIMIT), str(path)) if path.suffix.lower() in _FORMATS else None


def _best(files: Mapping[str, Callable[[], str]], place: Path) -> list[Entry] | None:
    """File names follow the account's language, so without the English one the most videos decide."""
    texts = [
        name for name in files if name.lower().endswith(_FORMATS) and not Path(name).name.startswith(".")
    ]
    names = (
        [name for name in texts if Path(name).stem.lower() == "watch-history"]
        or [name for name in texts if "youtube" in name.lower()]
        or [name for name in texts if len(Path(name).parts) <= 2]
    )
    found = filter(None, (_entries(files[name](), f"{name} in {place}") for name in names))
    is_takeout = any(name.lower().startswith("takeout") for name in files)
    return max(found, key=lambda each: sum(not e.flaw for e in each), default=[] if is_takeout else None)


def _unpacked(archive: ZipFile, name: str) -> str:
    if archive.getinfo(name).file_size > LIMIT:
        raise XRayError(
            f"{name} in {archive.filename} is larger than the limit of {LIMIT // 10**6} MB. "
            "Export the history as JSON, which is smaller."
        )
    with archive.open(name) as file:
        return file.read(LIMIT).decode("utf-8-sig", errors="replace")


def _entries(source: str, place: str) -> list[Entry] | None:
    if source.lstrip().startswith("<"):
        return list(_from_html(source)) or None if "outer-cell" in source else None
    return _from_json(source, place) if "titleUrl" in source else None


def _from_json(source: str, place: str) -> list[Entry]:
    try:
        listed = json.loads(source, strict=False)
    except (ValueError, RecursionError) as error:
        raise XRayError(f"{place} is damaged or cut off ({error}). Download the export again.") from error
    rows = [row for row in (listed if isinstance(listed, list) else [listed]) if isinstance(row, dict)]
    rows.sort(key=lambda row: text(row.get("time")).rstrip("Z"), reverse=True)
    # The verb is part of the title. In another language, the video's own page names it later.
    english = any(text(row.get("title")).startswith(_WATCHED) for row in rows)
    entries = []
    for row in rows:
        title, details = text(row.get("title")), row.get("details")
        address = re.search(r"https://\S+", title)
        name = title.removeprefix(_WATCHED) if english else address[0] if address else ""
        is_ad = isinstance(details, list) and any("Google" in text(dig(each, "name")) for each in details)
        entries.append(
            Entry(text(row.get("titleUrl")), name, is_ad, title.startswith(_WATCHED) or not english)
        )
    return entries


def _from_html(source: str) -> Iterator[Entry]:
    """Its dates are in the account's language, but it is always written newest first."""
    cells = [
        (body, cell.css_first(".mdl-typography--caption"))
        for cell in LexborHTMLParser(source).css(".outer-cell")
        if (body := cell.css_first(".content-cell"))
    ]
    watched = [text(body.text()).startswith(_WATCHED.strip()) for body, _ in cells]
    english = any(watched)
    for (body, caption), is_watch in zip(cells, watched, strict=True):
        link = body.css_first("a[href]")
        # After "Products" may come "Details: From Google Ads", and then a part with a link to the settings.
        details = re.split(r"<b\b[^>]*>", caption.html or "")[2:] if caption else []
        yield Entry(
            link.attrs.get("href") or "" if link else "",
            text(link.text()) if link else "",
            any("Google" in part and "<a " not in part for part in details),
            is_watch or not english,
        )
