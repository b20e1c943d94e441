"""The errors that XRay and its plugins raise on purpose."""

from __future__ import annotations

import errno

OUT_OF_MEMORY = "The memory ran out. Close other programs, or use fewer --workers or a larger machine."
# How threads, compiled libraries and pandas say it.
_NO_MEMORY = ("can't start new thread", "failed to map segment", "out of memory")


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


def is_out_of_memory(error: BaseException) -> bool:
    if isinstance(error, MemoryError) or (isinstance(error, OSError) and error.errno == errno.ENOMEM):
        return True
    return not isinstance(error, XRayError) and any(sign in str(error) for sign in _NO_MEMORY)
