"""A record of each email's sending that survives a crash. A mailbox cannot show mail that is on its way."""

from __future__ import annotations

import os
from enum import StrEnum
from pathlib import Path

from xray_core import XRayError


class Stage(StrEnum):
    UNSENT = "unsent"
    IN_DOUBT = "in doubt"  # the server's answer to the email's last line was not seen
    ACCEPTED = "accepted"
    SPAM = "spam"


class Entry:
    def __init__(self, path: Path, sender: str) -> None:
        self._path, self._sender = path, sender

    def read(self) -> Stage:
        return self._record()[0]

    @property
    def bounces(self) -> int:
        """How many bounces of this email have been answered by sending it again."""
        return self._record()[1]

    def _record(self) -> tuple[Stage, int]:
        try:
            stage, sender, *bounces = self._path.read_text(encoding="ascii").split("\n")
            # Only the mailbox that it was sent from could lift the doubt.
            if sender != self._sender:
                return Stage.ACCEPTED if stage == Stage.IN_DOUBT else Stage(stage), 0
            return Stage(stage), int(bounces[0]) if bounces else 0
        except FileNotFoundError:
            return Stage.UNSENT, 0
        except ValueError:  # a later record, cut short by a power cut
            return Stage.IN_DOUBT, 0

    def write(self, stage: Stage, *, bounces: int = 0) -> None:
        draft = self._path.with_suffix(".draft")
        try:
            with draft.open("w", encoding="ascii") as file:
                file.write(f"{stage}\n{self._sender}\n{bounces or self.bounces}")
                if stage is Stage.IN_DOUBT:  # the one record that a power cut must not lose
                    file.flush()
                    os.fsync(file.fileno())
            draft.replace(self._path)
        except OSError as error:
            raise XRayError(f"Cannot write {self._path}: {error.strerror}. Check the disk.") from None
