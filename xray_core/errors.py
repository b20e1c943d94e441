"""The errors that XRay and its plugins raise on purpose."""

from __future__ import annotations


class XRayError(Exception):
    """Something that the person can mend. The message names the cause, the place and the remedy.

    Raised from a hook, it stops the whole run; repeating the command resumes it.
    """


class InputFailed(XRayError):
    """One input did not reach one account. It is recorded as absent, and the run goes on."""


class ArrivalUnknown(InputFailed):
    """The input may or may not have reached the account. It is never recorded as absent."""


class AccountPaused(XRayError):
    """This account needs the person. It rests until the next run, or the next round of `--every`."""

    def __init__(self, message: str, reason: str = "signed_out") -> None:
        super().__init__(message)
        self.reason = reason


class TryAgain(XRayError):
    """A passing fault. The action is repeated after `wait` seconds, or after a growing pause."""

    def __init__(self, message: str, wait: float | None = None, reason: str = "network") -> None:
        super().__init__(message)
        self.wait = wait
        self.reason = reason
