"""Progress and warnings, on standard error."""

from __future__ import annotations

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn
from rich.text import Text

from xray_core.progress import listener
from xray_core.spelling import plain

_PATIENCE, _REMINDER = 4, 20  # seconds


class TerminalProgress:
    def __init__(self) -> None:
        self._console = Console(stderr=True, force_jupyter=False, highlight=False)

    @contextmanager
    def step(self, label: str, total: int) -> Iterator[Callable[[int], None]]:
        if not self._console.is_terminal:
            self.say(f"{label}...")
            yield lambda done: None
            return
        columns = (
            TextColumn("{task.description:<30}"),
            BarColumn(),
            MofNCompleteColumn(),
            TimeRemainingColumn(elapsed_when_finished=True),
        )
        # A live job can take many minutes, so the time left is judged over a long period.
        with Progress(*columns, console=self._console, speed_estimate_period=3 * 3600) as bar:
            task = bar.add_task(label, total=total)
            yield lambda done: bar.advance(task, done)

    def say(self, message: str) -> None:
        self._console.print(Text(plain(message)), soft_wrap=True)

    def warn(self, message: str) -> None:
        self._console.print(Text.assemble(("Warning: ", "yellow"), plain(message)), soft_wrap=True)


@contextmanager
def stages_shown() -> Iterator[None]:
    """Once work has taken some seconds, say what it is at, and every so often that it still is."""
    done, labels, began = threading.Event(), ["Starting"], time.monotonic()

    def watch() -> None:
        said, when = "", began
        while not done.wait(_PATIENCE if not said else 0.5):
            if labels[-1] != said or time.monotonic() - when > _REMINDER:
                said, when = labels[-1], time.monotonic()
                print(f"{plain(said)}... ({when - began:.0f} s)", file=sys.stderr, flush=True)

    watcher, token = threading.Thread(target=watch, daemon=True), listener.set(labels.append)
    watcher.start()
    try:
        yield
    finally:
        listener.reset(token)
        done.set()
        watcher.join()
