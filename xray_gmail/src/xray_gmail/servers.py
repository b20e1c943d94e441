"""Who signs in to which mail server, and how the connection is secured."""

from __future__ import annotations

import re
import ssl
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import certifi

from xray_core import Account, TryAgain, XRayError
from xray_gmail.emails import one_line

GMAIL_IMAP = "imap.gmail.com:993"
TIMEOUT = 60

_ADDRESS = re.compile(r"[\w.+='-]{1,200}@[a-z0-9-]+(?:\.[a-z0-9-]+)+", re.ASCII | re.IGNORECASE)
_ADDRESS_COLUMNS = ("email", "e-mail", "address", "email address")
_SERVER = re.compile(r"((?:[\w-]{1,63}\.)*[\w-]{1,63}):(\d{1,5})", re.ASCII)
_NOT_TLS = ("WRONG_VERSION_NUMBER", "RECORD_LAYER_FAILURE", "UNKNOWN_PROTOCOL")
_SPACED_APP_PASSWORD = re.compile(r"[a-z]{4}(?:\s[a-z]{4}){3}")


@dataclass(frozen=True)
class Login:
    host: str
    port: int
    tls: ssl.SSLContext
    address: str
    is_token: bool
    secret: str = field(repr=False)

    def xoauth2(self, challenge: bytes | None = None) -> str:
        # A challenge holds the reason for a refusal, and the server waits for an empty answer to it.
        return "" if challenge else f"user={self.address}\x01auth=Bearer {self.secret}\x01\x01"

    def quote(self, reply: object) -> str:
        """A server's words, fit for a message."""
        if isinstance(reply, bytes):
            reply = reply.decode(errors="replace")
        words = one_line(str(reply).replace(self.secret, "[secret]"))
        return re.sub(r"^b(['\"])(.*)\1$", r"\2", words)[:300].rstrip(".")

    def refused(self, reply: object) -> str:
        kind, remedy = (
            ("token", "Get a new one with the scope https://mail.google.com/ (a token lasts about an hour)")
            if self.is_token
            else (
                "password",
                "Gmail takes only an app password: make one at myaccount.google.com/apppasswords",
            )
        )
        variable = re.sub(r"[^A-Z0-9]", "_", f"XRAY_GMAIL_{self.address.upper()}")
        return (
            f"{self.host} refused the {kind} of {self.address} ({self.quote(reply)}). "
            f"{remedy}, and put it in {variable} or the keyring."
        )

    def unreachable(self, error: Exception) -> XRayError:
        server = f"{self.host}:{self.port}"
        if isinstance(error, ssl.SSLCertVerificationError):
            return XRayError(
                f"The certificate of {server} cannot be trusted ({self.quote(error.verify_message)}). "
                "Check the server's name, or give its authority with --option certificates=FILE."
            )
        if isinstance(error, ssl.SSLError) and getattr(error, "reason", "") in _NOT_TLS:
            return XRayError(
                f"{server} does not start with TLS, which XRay requires. "
                "Check the port or, for SMTP, add --option starttls=yes."
            )
        return TryAgain(f"The connection to {server} failed ({self.quote(error) or type(error).__name__}).")


def host_and_port(option: str, text: str) -> tuple[str, int]:
    match = _SERVER.fullmatch(text.strip())
    if not match or not 0 < int(match[2]) < 65536:
        raise XRayError(f"The option {option} is {text!r}. Write it as HOST:PORT, like {GMAIL_IMAP}.")
    return match[1].lower(), int(match[2])


@cache
def tls_context(certificates: str) -> ssl.SSLContext:
    try:
        context = ssl.create_default_context(cadata=certificates or None)
    except (ssl.SSLError, TypeError):
        raise XRayError(
            "The option certificates names a file with no certificate. Give a PEM file."
        ) from None
    if not certificates:
        context.load_verify_locations(certifi.where())  # python.org's Python for Mac starts with none
    return context


def sender_address(options: Mapping[str, Any]) -> str:
    sender: str = options["sender"].strip()
    if not _ADDRESS.fullmatch(sender):
        problem = f"is {sender!r}, which is not an address" if sender else "is not set"
        raise XRayError(
            f"The Gmail option sender {problem}. Name the mailbox that sends: sender=you@gmail.com."
        )
    return sender.lower()


def known_address(account: Account) -> str:
    written = next((account.fields[c] for c in _ADDRESS_COLUMNS if account.fields.get(c)), account.name)
    return written.lower() if _ADDRESS.fullmatch(written) else ""


def account_address(account: Account) -> str:
    if address := known_address(account):
        return address
    raise XRayError(
        f"The account {account.name} has no valid address. Give it one in the accounts file's column 'email'."
    )


def same_mailbox(one: str, other: str) -> bool:
    """Gmail ignores the dots in a name, and whatever follows a plus."""

    def canonical(address: str) -> str:
        name, _, domain = address.lower().rpartition("@")
        name = name.partition("+")[0]
        return name.replace(".", "") if domain in ("gmail.com", "googlemail.com") else f"{name}@{domain}"

    return canonical(one) == canonical(other)


def smtp_login(account: Account) -> Login:
    options = account.options
    return _login(account, options["smtp_server"], sender_address(options), options["smtp_auth"])


def imap_login(account: Account) -> Login:
    options = account.options
    return _login(account, options["imap_server"], account_address(account), options["imap_auth"])


def sent_copies_login(account: Account) -> Login | None:
    """The way to the sender's own mailbox, if that gets a copy of every email that its server accepts."""
    options = account.options
    is_gmail = host_and_port("smtp_server", options["smtp_server"])[0] == "smtp.gmail.com"
    server = options["sender_imap"] or (GMAIL_IMAP if is_gmail else "")
    return _login(account, server, sender_address(options), options["smtp_auth"]) if server else None


def _login(account: Account, server: str, address: str, auth: str) -> Login:
    secret = account.secret(address).strip()
    if _SPACED_APP_PASSWORD.fullmatch(secret):  # as Google displays it
        secret = "".join(secret.split())
    if not (secret and secret.isascii() and secret.isprintable()):
        raise XRayError(f"The secret of {address} is blank or holds more than plain ASCII. Set it again.")
    host, port = host_and_port("server", server)
    return Login(host, port, tls_context(account.options["certificates"]), address, auth == "xoauth2", secret)
