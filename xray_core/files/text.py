"""Text files, whichever editor or system saved them."""

from __future__ import annotations

import codecs
import re
from contextlib import suppress
from pathlib import Path

from xray_core.errors import XRayError

MB = 1_000_000
TEXT_LIMIT = 32 * MB

# UTF-32 first: its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = {
    b"PK\x03\x04": "a zip archive or an office document",
    b"\xd0\xcf\x11\xe0": "an old or password-protected Office file",
    b"\x1f\x8b": "a gzip archive",
    b"%PDF-": "a PDF document",
    b"{\\rtf": "a Rich Text document",
    b"bplist00": "a Safari web archive or bookmarks file",
    b"SQLite format 3\0": "a database",
    b"mozLz40\0": "a compressed Firefox backup",
}
_SAMPLE = 4096
_CONTROLS = re.compile("[\x00-\x08\x0e-\x1a\x1c-\x1f]")
_STRAY = "[\udc80-\udcff]"  # a byte that is not UTF-8, as "surrogateescape" keeps it
_UTF8 = "[^\x00-\x7f\udc80-\udcff]"
# Windows-1252 can spell a rare UTF-8 letter by chance, as in "NESCAFÉ®", but not these.
_SURELY_UTF8 = f"[\x80-\xff\u2000-\u20cf\U0001f000-\U0001faff]|{_UTF8}{{4}}"
_TWO_BYTE_CODE = f"{_STRAY}{_UTF8}|{_UTF8}{_STRAY}{{2}}"
# What other code pages look like when read as Windows-1252.
_NOT_WESTERN = rb"""(?x)
    [\x81\x8d\x8f\x90\x9d]                                            # bytes that it leaves undefined
    | [a-z][\x83\x88\x8a\x8c\x8e\x9f]                                 # capitals inside a word
    | [a-z][\x86\x87\x89\xa3\xa5\xb3\xb9\xbe\xbf]{1,2}[a-z]           # signs inside a word
    | [\x82\x83].[\x82\x83]                                           # Japanese kana
    | (?P<run> [\xa1-\xff]{4,} | (?<![A-Za-z])[\xc0-\xff]{3}(?![A-Za-z]) )
"""
_COMMON_WESTERN = frozenset("äöüßÄÖÜáàçéèêíñóúåæøÅÆØÉ©®«»·°".encode("cp1252"))


class UnknownEncoding(XRayError):
    """The text is in some legacy code page that it does not name."""


def read_text(path: Path, limit: int = TEXT_LIMIT) -> str:
    """The file's text, with "\\n" line ends. `limit` is in bytes."""
    return decode(read_bytes(path, limit), str(path))


def read_bytes(path: Path, limit: int = TEXT_LIMIT) -> bytes:
    try:
        if path.is_dir():
            raise XRayError(f"{path} is a folder. Name a file in it.")
        size = path.stat().st_size
        if size > limit:
            raise too_large(str(path), limit)
        with path.open("rb") as file:
            data = file.read() if size else file.read(limit + 1)  # a pipe does not tell its size
    except FileNotFoundError:
        raise XRayError(f"{path} does not exist. Check the name and the folder.") from None
    except OSError as error:
        raise XRayError(
            f"Cannot read {path}: {error.strerror or error}. Check the path and its permissions."
        ) from None
    if len(data) > limit:
        raise too_large(str(path), limit)
    return data


def too_large(place: str, limit: int) -> XRayError:
    return XRayError(
        f"{place} is larger than the limit of {limit / MB:g} MB. Check that it is the right file."
    )


def decode(data: bytes, place: str = "The file", declared: str | None = None) -> str:
    """Text with "\\n" line ends and no byte-order mark. `place` names the data in messages.

    Editors leave an old declaration in place when they save as UTF-8, so `declared` counts only for bytes
    that are not Unicode.
    """
    for start, kind in _NOT_TEXT.items():
        if data.startswith(start):
            raise XRayError(f"{place} is {kind}, not text. Save it as plain text in UTF-8.")
    if wide := _wide_encoding(data):
        try:
            text = data.decode(wide)
        except UnicodeDecodeError:
            raise XRayError(
                f"{place} is damaged or cut-off {wide.upper()}. Save it again as UTF-8."
            ) from None
        _refuse_binary(text[:_SAMPLE], place)
    else:
        _refuse_binary(data[:_SAMPLE].decode("latin-1"), place)
        text = _decode_narrow(data, place, declared)
    # Files that were joined keep a mark at each seam, and fixed-width exports pad with NUL.
    text = text.replace("\ufeff", "").replace("\0", "").removesuffix("\x1a")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def to_utf8(data: bytes, place: str) -> bytes:
    """As `decode(...).encode()`, but without the copies for plain ASCII, which most large tables are."""
    if not data.isascii() or b"\0" in data or data.endswith(b"\x1a"):
        return decode(data, place).encode()
    decode(data[:_SAMPLE], place)  # refuses what is not text
    return data.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in data else data


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, the zero half of each ASCII character gives UTF-16 away.
    sample = data[:_SAMPLE]
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) > max(len(sample) / 16, 4 * min(even, odd)) and len(data) % 2 == 0:
        encoding = "utf-16-le" if odd > even else "utf-16-be"
        if max(even, odd) > len(sample) / 4 or "\n" in sample.decode(encoding, "replace"):
            return encoding
    return None


def _refuse_binary(sample: str, place: str) -> None:
    if len(_CONTROLS.findall(sample)) > 2 + len(sample) / 20:
        raise XRayError(f"{place} holds binary data, not text. Save it as plain text in UTF-8.")


def _decode_narrow(data: bytes, place: str, declared: str | None) -> str:
    with suppress(UnicodeDecodeError):
        return data.decode()
    if declared is not None and declared not in ("utf-8", "cp1252"):
        with suppress(UnicodeError, LookupError):
            return data.decode(declared)
    text = data.decode(errors="surrogateescape")
    if not re.search(_SURELY_UTF8, text):
        if declared != "cp1252":
            _refuse_foreign(data, place)
        return data.decode("cp1252", "replace")
    # UTF-8 that was added to in an older editor.
    if declared is None:
        _refuse_foreign(re.sub(_UTF8, "?", text).encode(errors="surrogateescape"), place)
        if scrap := re.search(_TWO_BYTE_CODE, text):
            raise _unknown_encoding(text[: scrap.end()].encode(errors="surrogateescape"), place)
    return re.sub(_STRAY, lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode("cp1252", "replace"), text)


def _refuse_foreign(data: bytes, place: str) -> None:
    for sign in re.finditer(_NOT_WESTERN, data):
        letters = set(sign["run"] or b"")
        if not letters or (len(letters) > 1 and not letters <= _COMMON_WESTERN):
            raise _unknown_encoding(data[: sign.end()], place)


def _unknown_encoding(so_far: bytes, place: str) -> UnknownEncoding:
    return UnknownEncoding(
        f"{place}, line {len(so_far.splitlines())}: the text is not in UTF-8, UTF-16 or Windows-1252, and "
        'its code page cannot be told for sure. Save it as UTF-8 (in Excel, "CSV UTF-8").'
    )
