"""Files that appear whole or not at all, and tables that no spreadsheet runs as formulas."""

from __future__ import annotations

import contextlib
import csv
import os
import re
import stat
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Literal, TextIO

from xray_core.errors import XRayError

# Apostrophes that are already there count too, or reading could not tell them from ours.
_FORMULA = re.compile(r"'*(?:\s*[-=+@－＝＋＠]|[\t\n])")
# A table is often printed, and a site's text must not steer the terminal then, or reorder a row.
_COLOUR = re.compile(r"\x1b\[[0-9;]*m")
_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_NEGATIVE_NUMBER = re.compile(r"-[0-9]+(?:\.[0-9]+)?(?:e[-+][0-9]+)?")


def write_text(path: Path, text: str) -> None:
    with _replacing(path) as file:
        file.write(text)


def write_bytes(path: Path, data: bytes) -> None:
    with _replacing(path) as file:
        file.buffer.write(data)


def write_csv(
    path: Path, header: Sequence[str], rows: Iterable[Sequence[object]], for_excel: bool = False
) -> None:
    """Write plain UTF-8 with commas. None is an empty cell.

    Excel garbles accents unless a byte-order mark comes first, which scripts would rather be without.
    """
    with _replacing(path) as file:
        file.write("\ufeff" * for_excel)
        print_csv(file, header, rows)


def print_csv(file: TextIO, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(map(_defuse, header))
    writer.writerows(map(_defuse, row) for row in rows)


def restore(cell: str) -> str:
    """Take off the apostrophe that `write_csv` puts before a formula."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def without_controls(cell: str) -> str:
    """The text as a written table holds it."""
    if cell.isprintable():
        return cell
    cell = _COLOUR.sub("", cell).replace("\r\n", "\n").replace("\r", "\n")
    return _CONTROL.sub(lambda sign: _spelt_out(ord(sign[0])), cell)


def _defuse(value: object) -> str:
    cell = without_controls("" if value is None else str(value))
    return f"'{cell}" if _FORMULA.match(cell) and not _NEGATIVE_NUMBER.fullmatch(cell) else cell


def _spelt_out(code: int) -> str:
    """And not dropped, so that ids stay distinct."""
    return f"\\x{code:02x}" if code < 0x100 else f"\\u{code:04x}"


@contextlib.contextmanager
def _replacing(path: Path) -> Iterator[TextIO]:
    try:
        mode = path.stat().st_mode if path.exists() else None
        if mode is not None and not stat.S_ISREG(mode):
            # A pipe or a device, such as /dev/stdout, is written to and never replaced.
            with _open(path, "w") as file:
                yield file
            return
        target = Path(os.path.realpath(path))
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = target.with_name(f".xray-{os.urandom(6).hex()}.tmp")
        try:
            with _open(draft, "x") as file:
                if mode is not None:
                    draft.chmod(stat.S_IMODE(mode))
                yield file
                file.flush()
                os.fsync(file.fileno())
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise XRayError(
            f"Cannot write {path}: {error.strerror or error}. "
            "Check the path, its permissions and the free space, and that no program has the file open."
        ) from None


def _open(path: Path, mode: Literal["w", "x"]) -> TextIO:
    # Half a surrogate pair, which JSON from a site can hold, has no UTF-8 form.
    return path.open(mode, encoding="utf-8", errors="backslashreplace", newline="")
