"""The subject and the text of one saved email."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from email import message_from_bytes
from email.errors import CloseBoundaryNotFoundDefect, HeaderParseError
from email.header import decode_header
from email.message import Message

from xray_core import Item, XRayError
from xray_gmail.emails import SUBJECT_LIMIT, email_item
from xray_gmail.markup import text_of

PART_LIMIT = 1_000
HTML_LIMIT = 1_000_000


class UnknownEncoding(XRayError):
    """The email's bytes are neither UTF-8 nor what it declares."""


def read_message(data: bytes) -> Item:
    if len(re.findall(rb"(?im)^content-type:", data)) > PART_LIMIT:
        raise XRayError(f"It has more than the limit of {PART_LIMIT:,} parts. Save it as plain text.")
    try:
        message = message_from_bytes(data)
        parts = list(_text_parts(message))
    except RecursionError:
        raise XRayError("Its parts are nested too deeply. Save it as plain text.") from None
    if not message.keys():
        raise XRayError("It does not start with headers such as 'Subject:'. Save the email as an .eml file.")
    if any(isinstance(defect, CloseBoundaryNotFoundDefect) for defect in message.defects):
        raise XRayError("It is cut off. Save the email again.")
    if not parts:
        raise XRayError("It has no text, only attachments or encrypted parts. Leave it out.")
    parts.sort(key=lambda part: part.get_content_subtype() != "plain")
    body = next((text for text in map(_text, parts) if text.strip()), "")
    return email_item(subject_of(message, parts[0].get_content_charset()), body)


def _text_parts(message: Message) -> Iterator[Message]:
    if message.get_content_disposition() == "attachment":
        return
    if message.get_content_maintype() == "multipart" and message.is_multipart():
        for part in message.get_payload():
            if isinstance(part, Message):
                yield from _text_parts(part)
    elif message.get_content_type() in ("text/plain", "text/html"):
        yield message


def _text(part: Message) -> str:
    payload = part.get_payload(decode=True)
    text = _decode(payload if isinstance(payload, bytes) else b"", part.get_content_charset())
    if part.get_content_subtype() == "plain":
        return text
    if len(text) > HTML_LIMIT:
        raise XRayError(f"Its HTML is longer than the limit of {HTML_LIMIT:,} characters. Save it as text.")
    return text_of(text)


def subject_of(message: Message, charset: str | None = None) -> str:
    raw = next((value for name, value in message.raw_items() if name.lower() == "subject"), "")
    if len(raw) > 20 * SUBJECT_LIMIT:
        return raw  # too long however it is encoded, and slow to decode
    if raw.isascii() and "\x1b" not in raw:  # the body's charset only matters to bytes that are not text
        charset = None
    # As Latin-1, bytes that were not encoded at all come through decode_header unchanged.
    unfolded = " ".join(raw.split()).encode("ascii", "surrogateescape").decode("latin-1")
    try:
        words = decode_header(unfolded)
    except HeaderParseError:
        raise XRayError("Its subject is damaged. Write the subject again.") from None
    return "".join(
        _decode(word if isinstance(word, bytes) else word.encode("latin-1"), declared or charset)
        for word, declared in words
    )


def _decode(data: bytes, declared: str | None) -> str:
    # Mail that says Latin-1 is mostly Windows-1252, and UTF-8 beyond ASCII does not come about by chance.
    charset = {"iso-8859-1": "cp1252", "gb2312": "gbk"}.get(declared or "", declared or "utf-8")
    for encoding in (charset, "utf-8") if data.isascii() else ("utf-8", charset):
        with suppress(ValueError, LookupError):
            return data.decode(encoding)
    raise UnknownEncoding("It holds text in an unknown encoding. Save it again, in UTF-8.")
