"""Text files, whichever editor or system saved them."""

from __future__ import annotations

import re
from math import inf
from pathlib import Path

from xray_core.errors import XRayError
from xray_core.progress import tell

MB = 1_000_000
TEXT_LIMIT = 32 * MB

# In order of preference: a short file often fits several, and UTF-8 does not fit by chance. UTF-16 and 32
# need their byte-order mark, since without one almost any bytes pass for Chinese.
_ENCODINGS = ["utf_8", "utf_16", "utf_32", "cp1252"]
_MOST_MESS = 0.5  # of a guessed code page. Unicode is no guess, however odd a list such as £5;€6 looks.
_SAVE_AS_UTF8 = 'Save it as UTF-8 (in Excel, "CSV UTF-8").'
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


def read_text(path: Path, limit: int = TEXT_LIMIT) -> str:
    """The file's text, with "\\n" line ends. `limit` is in bytes."""
    return to_utf8(read_bytes(path, limit), str(path)).decode()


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


def to_utf8(data: bytes, place: str) -> bytes:
    """Text with "\\n" line ends and no byte-order mark. `place` names the data in messages."""
    refuse_other_formats(data, place)
    if not data.isascii():  # ASCII, which most large tables are, is UTF-8 already
        data = _decode(data, place).encode()
    refuse_binary(data[:_SAMPLE].decode(errors="ignore"), place)
    return tidy(data)


def refuse_other_formats(data: bytes, place: str) -> None:
    for start, kind in _NOT_TEXT.items():
        if data.startswith(start):
            raise XRayError(f"{place} is {kind}, not text. Save it as plain text in UTF-8.")


def refuse_binary(text: str, place: str) -> None:
    sample = text[:_SAMPLE]
    if len(_CONTROLS.findall(sample)) > 2 + len(sample) / 20:
        raise XRayError(f"{place} holds binary data, or UTF-16 with no byte-order mark. {_SAVE_AS_UTF8}")


def tidy(utf8: bytes) -> bytes:
    # Files that were joined keep a mark at each seam, and fixed-width exports pad with NUL.
    if not utf8.isascii():
        utf8 = utf8.replace("\ufeff".encode(), b"")
    utf8 = utf8.replace(b"\0", b"").removesuffix(b"\x1a")
    return utf8.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in utf8 else utf8


def _decode(data: bytes, place: str) -> str:
    from charset_normalizer import from_bytes

    # What a file says of its own encoding is ignored: editors leave that in place when they save.
    fits = from_bytes(data, cp_isolation=_ENCODINGS, threshold=inf, preemptive_behaviour=False)
    text = min(fits, key=lambda fit: _ENCODINGS.index(fit.encoding), default=None)
    if text is None or (text.encoding == "cp1252" and text.chaos >= _MOST_MESS):
        raise XRayError(f"{place} is binary, cut off, or in an unknown encoding. {_SAVE_AS_UTF8}")
    if text.encoding == "cp1252":
        tell(
            f"Note: {place} was not recognised as Unicode, so the code page Windows-1252 (Western European) "
            f"was assumed, and some letters may be wrong. {_SAVE_AS_UTF8}"
        )
    return str(text)
