"""Find and delete an email over IMAP. Folders are known by their attributes, as their names are localised."""

from __future__ import annotations

import re
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from enum import Enum, auto

from imapclient import IMAPClient
from imapclient.exceptions import IMAPClientAbortError, IMAPClientError, LoginError

from xray_core import AccountPaused, TryAgain
from xray_gmail.servers import TIMEOUT, Login

_PASSING = re.compile(r"\[(UNAVAILABLE|INUSE|LIMIT|THROTTLED)\]|too many|bandwidth", re.I)


class Place(Enum):
    KEPT = auto()  # in the inbox, or archived
    DISCARDED = auto()  # in spam or in the bin


class Mailbox:
    def __init__(self, client: IMAPClient, address: str) -> None:
        self._client, self._address = client, address
        self._is_gmail = client.has_capability("X-GM-EXT-1")
        self._folders = {
            str(name): {flag.lower() for flag in flags}
            for flags, _, name in client.list_folders()
            if not {rb"\noselect", rb"\nonexistent"} & {flag.lower() for flag in flags}
        }
        self._bins, self._all = self._marked(rb"\trash"), self._marked(rb"\all")
        self._discarded = [*self._marked(rb"\junk"), *self._bins]
        others = [name for name in self._folders if name.upper() != "INBOX" and name not in self._discarded]
        self._archives = self._all if self._is_gmail and self._all else others

    @property
    def shows_sent_mail(self) -> bool:
        return bool(self._all or self._marked(rb"\sent"))

    def find(self, message_id: str) -> Place | None:
        if self._select_with("INBOX", message_id):
            return Place.KEPT
        # Before the rest, as some servers' "all mail" includes spam.
        if any(self._select_with(folder, message_id) for folder in self._discarded):
            return Place.DISCARDED
        return Place.KEPT if any(self._select_with(folder, message_id) for folder in self._archives) else None

    def bounces_of(self, message_id: str) -> int:
        """How many notices in the inbox say that this email was given up on, and not just delayed."""
        self._client.select_folder("INBOX", readonly=True)
        about = ["HEADER", "References", message_id, "FROM", "mailer-daemon"]
        return len(self._client.search([*about, "NOT", "SUBJECT", "delay"]))

    def delete(self, message_id: str) -> None:
        """Delete for good. Outside its bin, Gmail takes an expunge to mean "archive"."""
        if self._is_gmail and not (self._bins and self._all):
            raise AccountPaused(
                f"{self._address} hides its bin or All Mail from IMAP, so nothing can be deleted for good. "
                "Tick 'Show in IMAP' for both in Gmail's settings, under Labels.",
                "mailbox",
            )
        for folder in ("INBOX", *self._archives, *self._discarded):
            if not (uids := self._select_with(folder, message_id, readonly=False)):
                continue
            if self._is_gmail and folder not in self._bins:
                self._client.move(uids, self._bins[0])
                continue
            self._client.delete_messages(uids, silent=True)
            if self._client.has_capability("UIDPLUS"):
                self._client.uid_expunge(uids)
            else:
                self._client.expunge()

    def _marked(self, attribute: bytes) -> list[str]:
        return [name for name, flags in self._folders.items() if attribute in flags]

    def _select_with(self, folder: str, message_id: str, *, readonly: bool = True) -> list[int]:
        if not self._client.select_folder(folder, readonly=readonly)[b"EXISTS"]:
            return []
        # When Gmail replaces a Message-ID, it keeps the sender's in the second header.
        for header in ("Message-ID", "X-Google-Original-Message-ID"):
            if uids := self._client.search(["HEADER", header, message_id]):
                return list(uids)
        return []


@contextmanager
def open_mailbox(login: Login) -> Iterator[Mailbox]:
    try:
        with IMAPClient(login.host, login.port, ssl_context=login.tls, timeout=TIMEOUT) as client:
            # imapclient writes a search and its line end apart, and TCP would hold the second back.
            client.socket().setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            _sign_in(client, login)
            yield Mailbox(client, login.address)
    except (OSError, IMAPClientError) as error:
        raise login.unreachable(error) from None


def _sign_in(client: IMAPClient, login: Login) -> None:
    try:
        if login.is_token:
            client.sasl_login("XOAUTH2", login.xoauth2)
        else:
            client.login(login.address, login.secret)
    except LoginError as error:
        # imapclient reports a connection that drops here as a refused login.
        if isinstance(error.__context__, IMAPClientAbortError) or _PASSING.search(str(error)):
            raise TryAgain(
                f"{login.host} put off the login of {login.address} ({login.quote(error)})."
            ) from None
        raise AccountPaused(login.refused(error), "password") from None
