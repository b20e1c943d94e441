"""Make sure that no browser outlives the process that started it, even after `kill -9`.

Each browser and driver carries a mark. A small process waits for its pipe from the parent to close,
and then kills whatever carries one of the parent's marks.
"""

from __future__ import annotations

import secrets
import subprocess
import sys
import threading
from contextlib import suppress

import psutil

VARIABLE = "XRAY_BROWSER_MARK"

_FAMILY = secrets.token_hex(8)
_lock = threading.Lock()
_watcher: subprocess.Popen[bytes] | None = None


def new_mark() -> str:
    global _watcher
    with _lock:
        if _watcher is None or _watcher.poll() is not None:
            _watcher = subprocess.Popen(
                [sys.executable, "-P", __file__, _FAMILY],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                start_new_session=True,
            )
    return f"{_FAMILY}-{secrets.token_hex(4)}"


def flag(mark: str) -> str:
    """The mark as a switch, since Chrome overwrites its own environment with its process title."""
    return f"--xray-mark={mark}"


def kill_marked(mark: str) -> None:
    doomed = []
    for process in psutil.process_iter():
        with suppress(psutil.Error):
            if flag(mark) in " ".join(process.cmdline()) or mark in process.environ().get(VARIABLE, ""):
                doomed += [process, *process.children(recursive=True)]
    for process in doomed:
        with suppress(psutil.Error):
            process.kill()


if __name__ == "__main__":
    sys.stdin.buffer.read()
    # Twice, for a browser that its driver was starting during the first sweep.
    kill_marked(sys.argv[1])
    kill_marked(sys.argv[1])
