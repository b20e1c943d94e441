"""Tell one lost email from a sender whose mail is accepted and then bounced, as at Gmail's daily limit."""

from __future__ import annotations

import threading
import time

from xray_core import XRayError

LOST_IN_A_ROW = 3


class MailWatch:
    """What became of the emails of this run, over all accounts."""

    def __init__(self, sender: str) -> None:
        self._sender = sender
        self._lock = threading.Lock()
        self._overdue: dict[str, float] = {}  # Message-ID: when the wait for it ended
        self._last_good = float("-inf")  # when the latest email that arrived was sent

    def arrived(self, sent_at: float) -> None:
        with self._lock:
            self._last_good = max(self._last_good, sent_at)

    def missed(self, message_id: str) -> None:
        with self._lock:
            self._overdue.setdefault(message_id, time.monotonic())

    def is_overdue(self, message_id: str) -> bool:
        return message_id in self._overdue

    def mail_arrived_since(self, message_id: str) -> bool:
        return self._last_good >= self._overdue[message_id]

    def stop_if_nothing_arrives(self) -> None:
        with self._lock:
            lost = sum(moment > self._last_good for moment in self._overdue.values())
        if lost >= LOST_IN_A_ROW:
            raise XRayError(
                f"The last {lost} emails from {self._sender} were accepted, but did not arrive. Look for "
                "bounces in its inbox: Gmail accepts mail beyond the daily limit, and then returns it. That "
                "limit frees up within 24 hours. If mail is only slow, raise the option delivery_wait."
            )
