"""Read emails as they are saved or exported: .eml files, an mbox, or a folder or zip archive of those."""

from __future__ import annotations

import codecs
import re
import warnings
import zlib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from io import BytesIO
from itertools import islice
from pathlib import Path
from typing import IO
from zipfile import BadZipFile, ZipFile

from xray_core import Item, XRayError, read_text
from xray_gmail import mbox
from xray_gmail.messages import UnknownEncoding, read_message

SIZE_LIMIT = 32_000_000  # of one email; an mbox may be of any size
EMAIL_LIMIT = 2_000
LINE_LIMIT = 1_000_000

_SUFFIXES = (".eml", ".emlx", ".mbox", ".mbx", ".msg")
_TABLES = (".csv", ".tsv", ".xlsx")
_HEADER = re.compile(rb"^(from|to|subject|date|received|message-id|mime-version):", re.MULTILINE | re.I)
_FIRST_LINE = re.compile(rb"[!-9;-~]+:")
_APPLE_LENGTH = re.compile(rb"(\d{1,9}) *\r?\n")


@dataclass(frozen=True)
class Saved:
    place: str
    time: float
    email: Item | XRayError


def read_saved(path: Path) -> list[Item] | None:
    """The emails, newest first and one of each subject. None if this is some other kind of file."""
    try:
        if path.is_dir():
            found = [each for file in _files_in(path) for each in _read_file(file)]
        elif path.is_file() and path.suffix.lower() == ".zip":
            found = _read_zip(path)
        elif path.is_file() and _holds_mail(path):
            found = _read_file(path)
        else:
            return None
    except OSError as error:
        raise XRayError(
            f"Cannot read {error.filename or path}: {error.strerror}. Check the path and its permissions."
        ) from None
    return _distinct(found, path)


def _files_in(folder: Path) -> list[Path]:
    visible = (
        f for f in folder.rglob("*") if not any(p.startswith(".") for p in f.relative_to(folder).parts)
    )
    files = sorted(islice((f for f in visible if f.is_file() and _holds_mail(f)), EMAIL_LIMIT + 1))
    _check_count(folder, len(files))
    return files


def _check_count(path: Path, files: int) -> None:
    if not files:
        raise XRayError(f"{path} holds no .eml or mbox file. Save the emails there, or name a table.")
    if files > EMAIL_LIMIT:
        raise XRayError(
            f"{path} holds more than the limit of {EMAIL_LIMIT:,} files. Keep only those to audit."
        )


def _holds_mail(path: Path) -> bool:
    if path.suffix.lower() in _SUFFIXES + _TABLES:
        return path.suffix.lower() in _SUFFIXES
    # Thunderbird, Apple Mail and Maildir give their files no suffix.
    with path.open("rb") as file:
        start = _tidy(file.read(20_000).replace(b"\0", b"").lstrip(b"\xff\xfe"))
    headers = {name.lower() for name in _HEADER.findall(start.partition(b"\n\n")[0])}
    return bool(mbox.ENVELOPE.match(start) or (_FIRST_LINE.match(start) and len(headers) > 1))


def _tidy(data: bytes) -> bytes:
    lines = data.replace(codecs.BOM_UTF8, b"").replace(b"\r\r\n", b"\n").splitlines()
    return b"".join(line.rstrip(b" \t") + b"\n" for line in lines).rstrip(b"\0\x1a\n").lstrip() + b"\n"


def _read_zip(path: Path) -> list[Saved]:
    found = []
    try:
        with ZipFile(path) as archive:
            names = [name for name in archive.namelist() if name.lower().endswith(_SUFFIXES)]
            names = [name for name in names if not Path(name).name.startswith(".")]
            _check_count(path, len(names))
            for name in names:
                with archive.open(name) as file:
                    found += _emails(file, f"{name} in {path}")
    except (BadZipFile, EOFError, RuntimeError, ValueError, zlib.error) as error:
        raise XRayError(
            f"{path} cannot be read as a zip archive ({error}). Download it again, or unpack it yourself."
        ) from None
    return found


def _read_file(path: Path) -> list[Saved]:
    with path.open("rb") as file:
        is_wide = b"\0" in file.read(100)
        found = _emails(file, str(path))
    # An editor has saved it in an encoding other than the one that it declares.
    if is_wide or any(isinstance(each.email, UnknownEncoding) for each in found):
        with suppress(XRayError):
            again = _emails(BytesIO(read_text(path).encode()), str(path))
            read = {each.place: each for each in found if isinstance(each.email, Item) and not is_wide}
            return [read.get(each.place, each) for each in again]
    return found


def _emails(file: IO[bytes], place: str) -> list[Saved]:
    file.seek(0)
    data = file.read(SIZE_LIMIT + 1)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise XRayError(f"{place} is in Outlook's own format. Save the email as an .eml file.")
    if length := _APPLE_LENGTH.match(data):
        data = data[length.end() :][: int(length[1])]
    if not _tidy(data[:1000]).startswith(b"From "):
        return [Saved(place, mbox.time_of(data), _email(data))]
    if not _too_large(data):
        file = BytesIO(_tidy(data))
    return list(_from_mbox(file, place))


def _from_mbox(file: IO[bytes], place: str) -> Iterator[Saved]:
    file.seek(0)
    spans = list(mbox.spans(file))
    wanted = [span for span in spans if not span.unwanted] or spans
    if len(wanted) < len(spans):
        _note(f"{place}: skipped spam, drafts, chats and deleted mail ({len(spans) - len(wanted):,}).")
    if len(wanted) > EMAIL_LIMIT:
        _note(f"{place}: read only the newest {EMAIL_LIMIT:,} of {len(wanted):,} emails.")
    for span in mbox.newest(wanted, EMAIL_LIMIT):
        file.seek(span.start)
        data = file.read(min(span.size, SIZE_LIMIT + 1000)).partition(b"\n")[2]
        email = _email(re.sub(rb"\n>(>*From )", rb"\n\1", data))
        yield Saved(f"{place}, email {span.number}", span.time, email)


def _too_large(data: bytes) -> str:
    if len(data) > SIZE_LIMIT:
        return f"It is larger than the limit of {SIZE_LIMIT // 1_000_000} MB."
    if max(data.count(b"\n"), data.count(b"\r")) > LINE_LIMIT:
        return f"It has more than the limit of {LINE_LIMIT:,} lines."
    return ""


def _email(data: bytes) -> Item | XRayError:
    if problem := _too_large(data):
        return XRayError(f"{problem} Save it without its attachments.")
    if (data := _tidy(data)).isspace():
        return XRayError("It is empty. Save the email again.")
    try:
        return read_message(data)
    except XRayError as error:
        return type(error)(str(error))  # without the traceback, which would keep the email in memory


def _distinct(found: list[Saved], path: Path) -> list[Item]:
    """A conversation counts as one input: the email that began it, as recent as its last reply."""
    problems = [f"{each.place}: {each.email}" for each in found if isinstance(each.email, XRayError)]
    if len(problems) == len(found):
        raise XRayError(problems[0])
    if problems:
        _note(f"Skipped emails that cannot be used ({len(problems):,}). The first is {problems[0]}")
    chosen: dict[str, Item] = {}
    for each in sorted(found, key=lambda each: -each.time):
        if isinstance(email := each.email, Item):
            kept = chosen.setdefault(email.id, email)
            if _is_reply(kept) and not _is_reply(email):
                chosen[email.id] = email
    if repeats := len(found) - len(problems) - len(chosen):
        _note(f"{path}: skipped replies and repeated subjects ({repeats:,}).")
    return list(chosen.values())


def _is_reply(email: Item) -> bool:
    return email.title.lower().startswith("re:")


def _note(message: str) -> None:
    warnings.warn(message, UserWarning, stacklevel=1)
