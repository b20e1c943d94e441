"""A process that imports XRay once, and forks a copy of itself for each `xray` command.

It is run as a script, so that it holds neither pytest nor anything that a test has patched.
"""

from __future__ import annotations

import atexit
import gc
import importlib
import os
import pkgutil
import runpy
import select
import signal
import socket
import sys
import threading
from contextlib import suppress
from importlib.metadata import entry_points
from multiprocessing.connection import Connection
from typing import NoReturn

# The commands that need these are few, and import them for themselves.
_LEFT_OUT = ("accounts.browser", "scaffold", "serve", "testing", "workers.cluster")
_IMPORTED_LATE = ("httpcore", "rich.table", "selectolax.lexbor", "encodings.idna")


def _import_tree(name: str) -> None:
    if name.removeprefix("xray_core.").startswith(_LEFT_OUT) or name.endswith(".__main__"):
        return
    with suppress(Exception):  # a command that needs the module meets the fault again, and reports it
        module = importlib.import_module(name)
        for inner in pkgutil.iter_modules(getattr(module, "__path__", []), f"{name}."):
            _import_tree(inner.name)


def _warm_up() -> None:
    from typer.main import get_command

    get_command(sys.modules["xray_core.cli"].app)  # which imports more
    sys.modules["xray_core.accounts.http"]._trusted_roots()


def _serve(requests: socket.socket) -> None:
    """A request is four descriptors: a line to the caller, and the command's standard streams."""
    if sys.platform != "linux":
        raise OSError("Only Linux has descriptors for processes.")
    running: dict[int, tuple[int, Connection]] = {}  # by a descriptor that is readable once the command ends
    while True:
        ready, _, _ = select.select([requests.fileno(), *running], [], [])
        for ended in running.keys() & ready:
            pid, line = running.pop(ended)
            os.close(ended)
            with line, suppress(OSError):
                line.send(os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]))
        if requests.fileno() not in ready:
            continue
        _, descriptors, _, _ = socket.recv_fds(requests, 1, 4)
        if not descriptors:
            break
        line, streams = Connection(descriptors[0]), descriptors[1:]
        command = line.recv()
        if not (pid := os.fork()):
            for number, stream in enumerate(streams):
                os.dup2(stream, number)
            for descriptor in (*streams, *running):
                os.close(descriptor)
            requests.close()
            line.close()
            for _, each in running.values():
                each.close()
            _become(*command)
        for stream in streams:
            os.close(stream)
        running[os.pidfd_open(pid)] = pid, line
        line.send(pid)
    for pid, _ in running.values():
        os.kill(pid, signal.SIGKILL)


def _reopen_streams() -> None:
    """The server's own remember what kind of file they were opened on."""
    for number, name in enumerate(("stdin", "stdout", "stderr")):
        old, mode, buffering = getattr(sys, name), "w" if number else "r", 1 if name == "stderr" else -1
        new = os.fdopen(number, mode, buffering, old.encoding, old.errors, closefd=False)
        setattr(sys, name, new)
        setattr(sys, f"__{name}__", new)


def _become(arguments: list[str], folder: str, environment: dict[str, str]) -> NoReturn:
    """Do what `python -m xray_core` does."""
    status = 1
    try:
        _reopen_streams()
        os.chdir(folder)
        os.environ.clear()
        os.environ.update(environment)
        sys.path[:0] = [folder, *filter(None, environment.get("PYTHONPATH", "").split(os.pathsep))]
        sys.dont_write_bytecode = bool(environment.get("PYTHONDONTWRITEBYTECODE"))
        sys.argv[1:] = arguments
        runpy.run_module("xray_core", run_name="__main__")
        status = 0
    except SystemExit as stop:
        if isinstance(stop.code, int | None):
            status = stop.code or 0
        else:
            print(stop.code, file=sys.stderr)
    except BaseException:
        sys.excepthook(*sys.exc_info())
    finally:
        # End as Python does, but for tearing down every module, which takes longer than most commands.
        with suppress(BaseException):
            threading._shutdown()  # type: ignore[attr-defined]
            atexit._run_exitfuncs()
            sys.stdout.flush()
            sys.stderr.flush()
        os._exit(status)


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background job inherits SIG_IGN
    gc.disable()
    _import_tree("xray_core")
    for plugin in entry_points(group="xray"):
        _import_tree(plugin.module.partition(".")[0])
    for library in _IMPORTED_LATE:
        with suppress(ImportError):
            importlib.import_module(library)
    with suppress(Exception):
        _warm_up()
    gc.freeze()  # or each copy's collector would walk, and so copy, all that was imported
    gc.set_threshold(20_000)
    gc.enable()
    with suppress(KeyboardInterrupt):
        _serve(socket.socket(fileno=int(sys.argv[1])))
    os._exit(0)
