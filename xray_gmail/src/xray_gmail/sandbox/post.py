"""What the sandbox's two mail servers share: who may sign in, and which faults to inject."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from random import Random

from xray_core import Visitor, XRayError
from xray_gmail.sandbox.store import SENDER_NAME, owner_of

SWITCHES = ("wrong_password", "quota", "spam", "hang_up", "bounce_after", "tabs_off")


@dataclass(frozen=True)
class Faults:
    wrong_password: frozenset[str]  # whose secrets are refused
    quota: int | None  # how many emails the sender may send in all
    spam: float  # share of the emails that are filed as spam
    hang_up: float  # share of the emails whose last line gets no answer
    bounce_after: int | None  # how many emails are delivered before the rest are accepted and returned
    tabs_off: frozenset[str]  # whose inboxes have no tabs


def read_faults(switches: Mapping[str, str]) -> Faults:
    return Faults(
        wrong_password=_names(switches.get("wrong_password", "")),
        quota=_count("quota", switches.get("quota")),
        spam=_share("spam", switches.get("spam", "0")),
        hang_up=_share("hang_up", switches.get("hang_up", "0")),
        bounce_after=_count("bounce_after", switches.get("bounce_after")),
        tabs_off=_names(switches.get("tabs_off", "")),
    )


def _names(text: str) -> frozenset[str]:
    names = filter(None, map(str.strip, text.split(",")))
    return frozenset(SENDER_NAME if name == "sender" else name for name in names)


def _count(name: str, text: str | None) -> int | None:
    if text is not None and not re.fullmatch(r"[0-9]{1,9}", text):
        raise XRayError(f"The switch {name} is {text!r}. Give a number of emails, such as 20.")
    return None if text is None else int(text)


def _share(name: str, text: str) -> float:
    if not re.fullmatch(r"0?\.[0-9]+|0|1(\.0+)?", text):
        raise XRayError(f"The switch {name} is {text!r}. Give a share of the emails, such as 0.1.")
    return float(text)


@dataclass(frozen=True)
class PostOffice:
    visitor: Callable[[str], Visitor]
    secret: str
    faults: Faults

    def admit(self, address: str, secret: str) -> str:
        """The owner of the mailbox, or "" if the secret is wrong."""
        owner = owner_of(address)
        return owner if secret == self.secret and owner not in self.faults.wrong_password else ""

    def admit_token(self, response: bytes) -> str:
        match = re.fullmatch("user=(.+)\x01auth=Bearer (.+)\x01\x01", response.decode(errors="replace"))
        return self.admit(match[1], match[2]) if match else ""

    def chance(self, owner: str, question: str) -> float:
        """A number from 0 to 1 that is the same whenever this seed is asked this question."""
        return Random(f"{self.visitor(owner).token()} {question}").random()


TOKEN_REFUSAL = b'{"status":"400","schemes":"Bearer","scope":"https://mail.google.com/"}'
