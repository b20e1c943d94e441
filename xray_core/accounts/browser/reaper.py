"""Make sure that no browser outlives the process that started it, even after `kill -9`.

Each browser and driver carries a mark. A small process waits for its pipe from the parent to close,
and then kills whatever carries one of the parent's marks.
"""

from __future__ import annotations

import secrets
import subprocess
import sys
import threading
import time
from contextlib import suppress
from typing import Any

import psutil

VARIABLE = "XRAY_BROWSER_MARK"

_UNREADABLE = (psutil.Error, OSError, SystemError)  # on macOS, psutil lets the last two through
_FAMILY = secrets.token_hex(8)
_lock = threading.Lock()
_watcher: subprocess.Popen[bytes] | None = None


def detached() -> dict[str, Any]:
    """The arguments to Popen that keep Ctrl-C, and the closing of the terminal, from reaching a child."""
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW}
    return {"start_new_session": True}


def new_mark() -> str:
    global _watcher
    with _lock:
        if _watcher is None or _watcher.poll() is not None:
            _watcher = subprocess.Popen(
                [sys.executable, "-P", __file__, _FAMILY],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                **detached(),
            )
    return f"{_FAMILY}-{secrets.token_hex(4)}"


def flag(mark: str) -> str:
    """The mark as a switch, since Chrome overwrites its own environment with its process title."""
    return f"--xray-mark={mark}"


def kill_marked(mark: str) -> None:
    if not mark:  # which every process would match
        return
    doomed = []
    for process, command in commands():
        with suppress(*_UNREADABLE):
            if flag(mark) in command or mark in process.environ().get(VARIABLE, ""):
                doomed.append(process)
                doomed += process.children(recursive=True)
    for process in doomed:
        with suppress(*_UNREADABLE):
            process.kill()


def await_exit(mark: str, seconds: float) -> None:
    end = time.monotonic() + seconds
    while any(flag(mark) in command for _, command in commands()) and time.monotonic() < end:
        time.sleep(0.1)


def commands() -> list[tuple[psutil.Process, str]]:
    """The processes whose command line can be read. Each word of it is followed by a space."""
    found = []
    for pid in psutil.pids():
        with suppress(*_UNREADABLE):
            process = psutil.Process(pid)
            found.append((process, " ".join(process.cmdline()) + " "))
    return found


if __name__ == "__main__":
    sys.stdin.buffer.read()
    # Twice, for a browser that its driver was starting during the first sweep.
    kill_marked(sys.argv[1])
    kill_marked(sys.argv[1])
