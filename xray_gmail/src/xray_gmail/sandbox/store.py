"""The sandbox's mailboxes. They live in their owners' notes, so that they survive a restart."""

from __future__ import annotations

import json
import re
import threading
from dataclasses import asdict, dataclass, replace
from enum import StrEnum
from functools import lru_cache
from hashlib import sha256
from urllib.parse import unquote

from xray_core import Visitor
from xray_gmail.emails import input_id

DOMAIN = "gmail.example"
SENDER_NAME = "(sender)"  # the owner of the sender's mailbox; the brackets keep it apart from accounts
SENDER = "sender@xray.example"

_KEY = "mail/"
_numbering = threading.Lock()


class Folder(StrEnum):
    INBOX = "inbox"
    ARCHIVE = "archive"
    SENT = "sent"
    SPAM = "spam"
    BIN = "trash"
    DELETED = "deleted"


ALL_MAIL = (Folder.INBOX, Folder.ARCHIVE, Folder.SENT)


@dataclass(frozen=True)
class Mail:
    message_id: str
    subject: str
    body: str
    folder: str = Folder.INBOX
    uid: int = 0
    bounce_of: str = ""  # the Message-ID of the email that it returns

    @property
    def thread(self) -> str:
        return "19" + sha256(f"{self.uid} {self.subject}".encode()).hexdigest()[:14]


def address_of(name: str) -> str:
    """Any account name as an address, from which `owner_of` gets it back."""
    escaped = re.sub(r"[^a-z0-9_-]", lambda m: "".join(f"={byte:02x}" for byte in m[0].encode()), name)
    return f"{escaped}@{DOMAIN}"


def owner_of(address: str) -> str:
    name, _, domain = address.lower().rpartition("@")
    return SENDER_NAME if address == SENDER else unquote(name.replace("=", "%")) if domain == DOMAIN else ""


def mail_in(visitor: Visitor, *folders: str) -> list[Mail]:
    """Oldest first."""
    mail = (_decoded(note) for key, note in visitor.notes.items() if key.startswith(_KEY))
    return sorted((each for each in mail if each.folder in folders), key=lambda each: each.uid)


def receive(visitor: Visitor, mail: Mail) -> None:
    """Unlike Gmail, keep a second copy of an email, so that one which was sent twice shows."""
    with _numbering:
        uid = 1 + sum(key.startswith(_KEY) for key in visitor.notes)
        if mail.folder == Folder.INBOX and not mail.bounce_of:
            visitor.add(input_id(mail.subject))
        _save(visitor, replace(mail, uid=uid))


def move(visitor: Visitor, mail: Mail, folder: Folder) -> None:
    """An input counts until it is deleted for good: the archive and the bin still hold it."""
    name = input_id(mail.subject)
    copies = [each for each in mail_in(visitor, *ALL_MAIL, Folder.BIN) if input_id(each.subject) == name]
    if folder is Folder.DELETED and copies == [mail]:
        visitor.remove(name)
    _save(visitor, replace(mail, folder=folder))


@lru_cache(maxsize=4096)
def _decoded(note: str) -> Mail:
    """Nearly every request and command reads a whole mailbox, and the sender's holds all that was sent."""
    return Mail(**json.loads(note))


def _save(visitor: Visitor, mail: Mail) -> None:
    visitor.note(f"{_KEY}{mail.uid}", json.dumps(asdict(mail)))
