"""Start the `xray` command: in a new interpreter, or within `forking()` as a copy of a ready one."""

from __future__ import annotations

import os
import socket
import subprocess
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from functools import cached_property
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

_COMMAND = (sys.executable, "-m", "xray_core")
_SETTINGS_OF_A_COPY = {"cwd", "encoding", "env", "stderr", "stdin", "stdout", "text"}


def start(arguments: Sequence[object], **settings: Any) -> subprocess.Popen[str]:
    """`settings` are those of `subprocess.Popen`."""
    command = [*_COMMAND, *map(str, arguments)]
    if _servers and _servers[-1].suits(settings):
        return _Copy(command, **settings)
    return subprocess.Popen(command, **settings)


@contextmanager
def forking() -> Iterator[None]:
    """Spare each command its imports, where the system allows. Each is still a process of its own."""
    with ExitStack() as stack:
        if _can_fork():
            _servers.append(_Server(stack))
            stack.callback(_servers.pop)
        yield


def _can_fork() -> bool:
    if sys.platform != "linux":
        return False
    try:
        os.close(os.pidfd_open(os.getpid()))
    except (AttributeError, OSError):
        return False
    return True


def _read_at_start_up(environment: Mapping[str, str]) -> dict[str, str]:
    """The variables that it is too late to change in a copy."""
    return {
        name: value
        for name, value in environment.items()
        if name.startswith(("PYTHON", "LANG", "LC_", "TZ", "SSL_"))
        and name not in ("PYTHONPATH", "PYTHONDONTWRITEBYTECODE", "PYTHON_KEYRING_BACKEND")
    }


class _Server:
    def __init__(self, stack: ExitStack) -> None:
        self._stack, self._environment = stack, dict(os.environ)

    def suits(self, settings: Mapping[str, Any]) -> bool:
        wanted = _read_at_start_up(settings.get("env") or os.environ)
        return settings.keys() <= _SETTINGS_OF_A_COPY and wanted == _read_at_start_up(self._environment)

    @cached_property
    def requests(self) -> socket.socket:
        """The server starts at the first request, and ends when this socket closes."""
        ours, theirs = socket.socketpair()
        with theirs:
            script = Path(__file__).with_name("fork_server.py")
            server = subprocess.Popen(
                [sys.executable, "-P", script, str(theirs.fileno())],
                env=self._environment,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                pass_fds=[theirs.fileno()],
            )
        self._stack.enter_context(server)
        return self._stack.enter_context(ours)


_servers: list[_Server] = []


class _Copy(subprocess.Popen[str]):
    """The server's child, with Popen's pipes and signals. The server tells how it ended."""

    _line: Connection
    _close_pipe_fds: Callable[..., None]  # Popen's own

    def __init__(self, command: list[str], **settings: Any) -> None:
        folder = os.path.abspath(settings.get("cwd") or os.curdir)  # noqa: PTH100
        self._request = command[len(_COMMAND) :], folder, dict(settings.get("env") or os.environ)
        super().__init__(command, **settings)

    def _execute_child(self, *arguments: Any) -> None:
        if sys.platform != "linux":
            raise OSError("Only Linux has the server.")
        pipes = arguments[10:16]  # the two ends of each standard stream, or -1
        streams = [number if end < 0 else end for number, end in enumerate((pipes[0], pipes[3], pipes[5]))]
        ours, theirs = socket.socketpair()
        self._line = Connection(ours.detach())
        with theirs:
            socket.send_fds(_servers[-1].requests, [b"."], [theirs.fileno(), *streams])
        self._close_pipe_fds(*pipes)
        self._line.send(self._request)
        self.pid = self._line.recv()

    def poll(self) -> int | None:
        return self._status(0)

    def wait(self, timeout: float | None = None) -> int:
        if (status := self._status(timeout)) is None:
            raise subprocess.TimeoutExpired(self.args, timeout or 0)
        return status

    def _status(self, timeout: float | None) -> int | None:
        if not self._line.closed and self._line.poll(timeout):
            with self._line:
                self.returncode = self._line.recv()
        return self.returncode
