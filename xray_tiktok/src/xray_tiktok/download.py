"""Suggest habits from TikTok's data download: the JSON file, alone, zipped or unpacked."""

from __future__ import annotations

import json
import re
import warnings
import zlib
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath
from urllib.parse import unquote
from zipfile import BadZipFile, ZipFile

from xray_core import Item, XRayError, read_text
from xray_tiktok.habits import Habit, read_habit
from xray_tiktok.videos import listed, text

LIMIT = 256_000_000  # bytes
MOST_HABITS = 8  # more would each have too little of the feed
_FILE = re.compile(r"user_data(_tiktok)?\.json", re.IGNORECASE)
_LISTS = re.compile(r'"(SearchList|(Favorite)?HashtagList|VideoList|ItemFavoriteList)"', re.IGNORECASE)
_TEXT_FILES = ("searches.txt", "search history.txt", "watch history.txt", "browsing history.txt")
_REMEDY = 'In TikTok\'s settings, choose "Download your data" with the format JSON.'
_DEEPEST = 4


def read(path: Path) -> list[Item] | None:
    """The commonest searches and hashtags, the latest first. None if this is no download of TikTok's."""
    if (source := _source(path)) is None:
        return None
    try:
        data = json.loads(source, strict=False)
    except (ValueError, RecursionError) as error:
        raise XRayError(f"{path} is damaged or cut off ({error}). Download your data again.") from error
    dated = sorted(_habits(data), key=lambda pair: pair[0], reverse=True)
    counts = Counter(habit for _, habit in dated)
    if not counts:
        raise XRayError(
            f"{path} is from TikTok, but lists no search and no hashtag. Its watched and liked videos are "
            "only links, with no topic. Write a list of habits yourself."
        )
    chosen = {habit for habit, _ in counts.most_common(MOST_HABITS)}
    items = [habit.item for habit in counts if habit in chosen]
    warnings.warn(
        f"{path} suggests these habits, the commonest of its {len(counts):,} searches and hashtags: "
        f"{'; '.join(item.title for item in items)}. Its watched and liked videos have no topic, and were "
        "not used. The report will name the habits, so check that they are not private.",
        UserWarning,
        stacklevel=1,
    )
    return items


def _source(path: Path) -> str | None:
    if path.is_dir():
        files = [file.as_posix() for file in sorted(path.rglob("*"))]
        return read_text(Path(name), LIMIT) if (name := _data_file(files, path)) else None
    if not path.is_file():
        return None
    if path.suffix.lower() == ".zip":
        return _unzipped(path)
    if path.suffix.lower() != ".json":
        return None
    source = read_text(path, LIMIT)
    return source if _FILE.fullmatch(path.name) or _LISTS.search(source) else None


def _data_file(names: list[str], place: Path) -> str | None:
    found = next((name for name in names if _FILE.fullmatch(PurePosixPath(name).name)), None)
    if not found and any(PurePosixPath(name).name.lower() in _TEXT_FILES for name in names):
        raise XRayError(f"{place} is TikTok's download in the format TXT, which is not read. {_REMEDY}")
    return found


def _unzipped(path: Path) -> str | None:
    try:
        with ZipFile(path) as archive:
            if not (name := _data_file(archive.namelist(), path)):
                return None
            if archive.getinfo(name).file_size > LIMIT:
                raise XRayError(
                    f"{name} in {path} is larger than the limit of {LIMIT // 10**6} MB. "
                    "Ask TikTok for a download of your activity alone."
                )
            return archive.read(name).decode("utf-8-sig", errors="replace")
    except (BadZipFile, EOFError, OSError, RuntimeError, zlib.error) as error:
        raise XRayError(
            f"{path} cannot be read as a zip archive ({error}). Download it again, or unpack it yourself."
        ) from error


def _habits(data: object) -> Iterator[tuple[str, Habit]]:
    """Each with its date, which may be blank."""
    for name, row in _rows(data, _DEEPEST):
        written = ""
        if name == "searchlist":
            written = "search: " + row.get("searchterm", "").replace(",", " ")
        elif name in ("hashtaglist", "favoritehashtaglist"):
            link = re.search(r"tiktok\.com/tag/([^/?#]+)", row.get("link", ""))
            written = "#" + (unquote(link[1]) if link else row.get("hashtagname", "")).lstrip("#")
        with suppress(XRayError):  # a blank, a link or a channel
            yield row.get("date", ""), read_habit(written)


def _rows(data: object, depth: int) -> Iterator[tuple[str, dict[str, str]]]:
    """The lists have moved between sections over the years, and their keys differ in case."""
    for key, value in data.items() if isinstance(data, dict) and depth else ():
        if key.lower() in ("searchlist", "hashtaglist", "favoritehashtaglist"):
            for row in listed(value):
                if isinstance(row, dict):
                    yield key.lower(), {name.lower(): text(cell) for name, cell in row.items()}
        else:
            yield from _rows(value, depth - 1)
