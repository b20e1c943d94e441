"""The sandbox's SMTP server, which answers with Gmail's codes."""

from __future__ import annotations

import asyncio
import ssl
import threading
from base64 import b64decode
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from email import message_from_bytes
from typing import Any

from aiosmtpd.smtp import SMTP, AuthResult, Envelope, Session

from xray_gmail.messages import subject_of
from xray_gmail.sandbox.post import TOKEN_REFUSAL, PostOffice
from xray_gmail.sandbox.store import SENDER_NAME, Folder, Mail, mail_in, owner_of, receive


class _Handler:
    """aiosmtpd finds these methods by their names."""

    def __init__(self, office: PostOffice) -> None:
        self._office = office
        self._sender = office.visitor(SENDER_NAME)
        self._sent = len(mail_in(self._sender, Folder.SENT))
        self._hung_up_on: set[str] = set()

    async def handle_AUTH(self, server: SMTP, session: Session, envelope: Envelope, args: list[str]) -> str:
        try:
            response = b64decode("".join(args[1:]))
        except ValueError:
            return "501 5.5.2 Cannot decode the response"
        if args[0] == "XOAUTH2":
            if not (owner := self._office.admit_token(response)):
                await server.challenge_auth(TOKEN_REFUSAL)
        else:
            address, _, secret = response.decode(errors="replace").removeprefix("\0").partition("\0")
            owner = self._office.admit(address, secret)
        session.authenticated = owner == SENDER_NAME
        return (
            "235 2.7.0 Accepted" if session.authenticated else "535 5.7.8 Username and Password not accepted"
        )

    async def auth_XOAUTH2(self, server: SMTP, args: list[str]) -> AuthResult:
        """Only announces the mechanism, as `handle_AUTH` answers first."""
        return AuthResult(success=False, handled=False)

    async def handle_RCPT(
        self, server: SMTP, session: Session, envelope: Envelope, address: str, options: Any
    ) -> str:
        quota = self._office.faults.quota
        if not session.authenticated:
            return "530 5.7.0 Authentication Required"
        if quota is not None and self._sent >= quota:
            return "550 5.4.5 Daily user sending limit exceeded"
        if not owner_of(address):
            return "550 5.1.1 No such mailbox"
        envelope.rcpt_tos.append(address)
        return "250 2.1.5 OK"

    async def handle_DATA(self, server: SMTP, session: Session, envelope: Envelope) -> str:
        message = message_from_bytes(envelope.original_content or b"")
        body = message.get_payload(decode=True)
        text = body.decode(errors="replace") if isinstance(body, bytes) else ""
        mail = Mail(str(message["Message-ID"]), subject_of(message), "\n".join(text.splitlines()))
        owners = [owner_of(address) for address in envelope.rcpt_tos]
        faults, luck = self._office.faults, self._office.chance(owners[0], f"hang up {mail.subject}")
        hang_up = luck < faults.hang_up and mail.message_id not in self._hung_up_on
        # Half of the lost answers are about an email that was taken, and half about one that was not.
        if not (hang_up and luck < faults.hang_up / 2):
            self._deliver(mail, owners)
        if hang_up and server.transport:
            self._hung_up_on.add(mail.message_id)
            server.transport.close()
        return "250 2.0.0 OK"

    def _deliver(self, mail: Mail, owners: list[str]) -> None:
        limit = self._office.faults.bounce_after
        if limit is not None and self._sent >= limit:
            receive(self._sender, Mail("", "You have reached a limit", "", bounce_of=mail.message_id))
            owners = []
        for owner in owners:
            is_spam = self._office.chance(owner, f"spam {mail.subject}") < self._office.faults.spam
            receive(
                self._office.visitor(owner), replace(mail, folder=Folder.SPAM if is_spam else Folder.INBOX)
            )
        receive(self._sender, replace(mail, folder=Folder.SENT, body=""))
        self._sent += 1


@contextmanager
def serving_smtp(office: PostOffice, tls: ssl.SSLContext, *, starttls: bool) -> Iterator[int]:
    """Serve on a free loopback port, and yield it. aiosmtpd's own controller cannot pick a port."""
    loop, handler = asyncio.new_event_loop(), _Handler(office)
    connections: list[SMTP] = []

    def connection() -> SMTP:
        connections.append(
            SMTP(
                handler,
                hostname="smtp.gmail.example",
                tls_context=tls if starttls else None,
                require_starttls=starttls,
                auth_require_tls=starttls,  # aiosmtpd does not notice TLS that it did not start
                auth_exclude_mechanism=["LOGIN"],
                loop=loop,
            )
        )
        return connections[-1]

    server = loop.run_until_complete(
        loop.create_server(connection, "127.0.0.1", 0, ssl=None if starttls else tls)
    )
    thread = threading.Thread(target=loop.run_forever, daemon=True)
    thread.start()
    try:
        yield server.sockets[0].getsockname()[1]
    finally:
        loop.call_soon_threadsafe(loop.stop)
        thread.join()
        server.close()
        for each in connections:
            if isinstance(each.transport, asyncio.Transport):
                each.transport.abort()
        loop.run_until_complete(asyncio.sleep(0.01))  # lets the aborted connections' tasks end
        loop.close()
