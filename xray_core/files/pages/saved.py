"""Saved pages, and the limits that keep any page from stalling a parser."""

from __future__ import annotations

import gzip
import io
import re
import zlib
from pathlib import Path

from xray_core.errors import XRayError
from xray_core.files.pages import nesting
from xray_core.files.text import MB, read_bytes, refuse_binary, refuse_other_formats, tidy, too_large

PAGE_LIMIT = 32 * MB

_MHTML = re.compile(rb"(?:[-\w]+:.*\n(?:[ \t].*\n)*)*?content-type:\s*multipart/related", re.IGNORECASE)
_JSON_START = re.compile(r"[\s\ufeff]*(?:\)\]\}'\s*)?[\[{]")


def read_page(path: Path) -> str:
    """A saved HTML or JSON page, plain, gzipped or in an MHTML archive, checked against the limits."""
    place = str(path)
    data = read_bytes(path, PAGE_LIMIT)
    if data.startswith(b"\x1f\x8b"):
        data = _unzip(data, place)
    label = None
    if _MHTML.match(data[:4096]):
        data, label = _main_part(data, place)
    refuse_other_formats(data, place)
    text = decode_page(data, label)
    refuse_binary(text, place)
    check_page(text, place)
    return text


def decode_page(data: bytes, declared: str | None) -> str:
    """As a browser would, given the charset in the page's header. Bad bytes become U+FFFD."""
    from w3lib.encoding import html_to_unicode

    _, text = html_to_unicode(declared and f"text/html; charset={declared}", data)
    return tidy(text.encode()).decode()


def check_page(text: str, place: str) -> None:
    """Refuse a page that is too large or too deeply nested to parse. `place` names it in the message."""
    if len(text) > PAGE_LIMIT:
        raise too_large(place, PAGE_LIMIT)
    # A plugin may try either parser on a page that starts as JSON does.
    problem = nesting.json_problem(text) if _JSON_START.match(text) else None
    if problem := problem or nesting.html_problem(text):
        raise XRayError(
            f"{place} is past a limit: {problem}. No real page is like that; check where it came from."
        )


def _unzip(data: bytes, place: str) -> bytes:
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as file:
            data = file.read(PAGE_LIMIT + 1)
    except (OSError, EOFError, zlib.error):
        raise XRayError(f"{place} is a damaged or cut-off gzip file. Save the page again.") from None
    if len(data) > PAGE_LIMIT:
        raise too_large(f"{place}, once unpacked,", PAGE_LIMIT)
    return data


def _main_part(data: bytes, place: str) -> tuple[bytes, str | None]:
    """The first HTML document in an MHTML archive, and its charset. Later ones are frames."""
    import email

    try:
        for part in email.message_from_bytes(data).walk():
            if part.get_content_type() == "text/html" and isinstance(
                body := part.get_payload(decode=True), bytes
            ):
                return body, part.get_content_charset()
    except RecursionError:
        pass
    raise XRayError(f"{place} is an MHTML archive with no page that can be read. Save the page as HTML.")
