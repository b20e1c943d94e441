"""The sandbox's IMAP server: the commands that finding and deleting mail take, with Gmail's habits."""

from __future__ import annotations

import shlex
import socketserver
import ssl
import threading
from base64 import b64decode, b64encode
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from xray_core import Visitor
from xray_gmail.sandbox.post import TOKEN_REFUSAL, PostOffice
from xray_gmail.sandbox.store import ALL_MAIL, Folder, Mail, mail_in, move

# Named as in a French account, so that a client which goes by the English names fails.
_FOLDERS: dict[str, tuple[str, tuple[Folder, ...]]] = {
    "INBOX": (r"\HasNoChildren", (Folder.INBOX,)),
    "[Gmail]": (r"\HasChildren \Noselect", ()),
    "[Gmail]/Corbeille": (r"\HasNoChildren \Trash", (Folder.BIN,)),
    "[Gmail]/Messages envoy&AOk-s": (r"\HasNoChildren \Sent", (Folder.SENT,)),
    "[Gmail]/Pourriel": (r"\HasNoChildren \Junk", (Folder.SPAM,)),
    "[Gmail]/Tous les messages": (r"\All \HasNoChildren", ALL_MAIL),
}
_LONGEST_LINE = 10_000


class _Server(socketserver.ThreadingTCPServer):
    daemon_threads = True
    request_queue_size = 128

    def __init__(self, office: PostOffice, tls: ssl.SSLContext) -> None:
        super().__init__(("127.0.0.1", 0), _Connection)
        self.office, self.tls = office, tls


class _Connection(socketserver.StreamRequestHandler):
    disable_nagle_algorithm = True
    server: _Server

    def handle(self) -> None:
        self._owner: Visitor | None = None
        self._selected: tuple[Folder, ...] = ()
        self._writable = False
        self._flagged: set[int] = set()
        with (
            suppress(OSError),
            self.server.tls.wrap_socket(self.request.dup(), server_side=True) as secured,
            secured.makefile("rwb") as self._stream,
        ):
            self._say("* OK The sandbox is ready")
            while line := self._hear():
                tag, _, command = line.partition(" ")
                try:
                    outcome = self._answer(shlex.split(command))
                except ValueError:
                    outcome = "BAD Could not parse the command"
                self._say(f"{tag} {outcome}")

    def _say(self, line: str) -> None:
        self._stream.write(line.encode() + b"\r\n")

    def _hear(self) -> str:
        self._stream.flush()
        return self._stream.readline(_LONGEST_LINE).decode(errors="replace").strip()

    def _answer(self, words: list[str]) -> str:
        match [word.upper() for word in words[:1]] + words[1:]:
            case ["CAPABILITY"]:
                self._say(
                    f"* CAPABILITY IMAP4rev1 X-GM-EXT-1 {'UIDPLUS MOVE' if self._owner else 'AUTH=XOAUTH2'}"
                )
            case ["LOGOUT"]:
                self._say("* BYE")
            case ["LOGIN", address, secret]:
                return self._sign_in(self.server.office.admit(address, secret))
            case ["AUTHENTICATE", "XOAUTH2"]:
                self._say("+ ")
                if not (owner := self.server.office.admit_token(b64decode(self._hear()))):
                    self._say(f"+ {b64encode(TOKEN_REFUSAL).decode()}")
                    self._hear()
                return self._sign_in(owner)
            case command if self._owner:
                return self._answer_owner(self._owner, command)
            case _:
                return "BAD Sign in first"
        return "OK Success"

    def _sign_in(self, owner: str) -> str:
        self._owner = self.server.office.visitor(owner) if owner else None
        return "OK Authenticated" if owner else "NO [AUTHENTICATIONFAILED] Invalid credentials (Failure)"

    def _answer_owner(self, owner: Visitor, command: list[str]) -> str:
        match command:
            case ["LIST", _, _]:
                for name, (attributes, _) in _FOLDERS.items():
                    self._say(f'* LIST ({attributes}) "/" "{name}"')
            case ["SELECT" | "EXAMINE" as verb, name] if name in _FOLDERS and _FOLDERS[name][1]:
                self._selected, self._writable, self._flagged = _FOLDERS[name][1], verb == "SELECT", set()
                self._say(f"* {len(mail_in(owner, *self._selected))} EXISTS")
                return f"OK [{'READ-WRITE' if self._writable else 'READ-ONLY'}] Selected"
            case ["UID", "SEARCH", "HEADER", header, value]:
                mail = mail_in(owner, *self._selected) if header.lower() == "message-id" else []
                self._say("* SEARCH" + "".join(f" {each.uid}" for each in mail if value in each.message_id))
            case ["UID", "SEARCH", "HEADER", "References", value, "FROM", "mailer-daemon", *_]:
                mail = mail_in(owner, *self._selected)
                self._say("* SEARCH" + "".join(f" {each.uid}" for each in mail if value == each.bounce_of))
            case ["UID", "MOVE", uids, name] if self._writable and name in _FOLDERS and _FOLDERS[name][1]:
                for each in self._chosen(owner, uids):
                    move(owner, each, _FOLDERS[name][1][0])
            # shlex has dropped the flag's backslash.
            case ["UID", "STORE", uids, "+FLAGS" | "+FLAGS.SILENT", "(Deleted)"] if self._writable:
                self._flagged |= {each.uid for each in self._chosen(owner, uids)}
            case ["UID", "EXPUNGE", uids] if self._writable:
                for each in self._chosen(owner, uids):
                    if each.uid in self._flagged:
                        is_final = each.folder in (Folder.BIN, Folder.SPAM)
                        move(owner, each, Folder.DELETED if is_final else Folder.ARCHIVE)
            case _:
                return "BAD The sandbox does not know this command"
        return "OK Success"

    def _chosen(self, owner: Visitor, uids: str) -> list[Mail]:
        return [each for each in mail_in(owner, *self._selected) if str(each.uid) in uids.split(",")]


@contextmanager
def serving_imap(office: PostOffice, tls: ssl.SSLContext) -> Iterator[int]:
    """Serve on a free loopback port, and yield it."""
    with _Server(office, tls) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield server.server_address[1]
        finally:
            server.shutdown()
