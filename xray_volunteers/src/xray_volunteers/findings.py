"""The report that volunteers get when the campaign has ended."""

from __future__ import annotations

import subprocess
import sys
import tempfile
from pathlib import Path

from selectolax.lexbor import LexborHTMLParser


class Findings:
    """Another process makes it, so that the server goes on answering. It is kept in memory alone."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._job: tuple[subprocess.Popen[bytes], tempfile.TemporaryDirectory[str]] | None = None
        self._is_tried = False
        self.report, self.headline = "", ""

    @property
    def is_under_way(self) -> bool:
        return bool(self._job) or not self._is_tried

    def advance(self) -> None:
        if not self._is_tried:
            self._is_tried, scratch = True, tempfile.TemporaryDirectory()
            command = [sys.executable, "-m", "xray_core", "report", str(self._folder.resolve())]
            out = str(Path(scratch.name, "report.html"))
            self._job = subprocess.Popen([*command, "--out", out], stdout=subprocess.DEVNULL), scratch
        if self._job and (status := self._job[0].poll()) is not None:
            if status == 0:
                self.report = Path(self._job[1].name, "report.html").read_text(encoding="utf-8")
                heading = LexborHTMLParser(self.report).css_first("h1")
                self.headline = " ".join(heading.text().split()) if heading else ""
            self._end_job()

    def discard(self) -> None:
        """It may hold the rows of someone who has withdrawn."""
        self._end_job()
        self._is_tried, self.report, self.headline = False, "", ""

    def _end_job(self) -> None:
        if self._job:
            process, scratch = self._job
            process.kill()
            process.wait()
            scratch.cleanup()
        self._job = None
