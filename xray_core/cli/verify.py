from __future__ import annotations

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit

from xray_core.errors import XRayError

LISTED, NOT_REPRODUCED = 20, 3


def verify(
    folder: Annotated[Path, Argument(metavar="DIR", help="A study, or a folder from `xray publish`.")],
) -> None:
    """Check a study or a published folder, and work its results out again.

    It fails if anything was changed. If a newer parser or engine gives other results from sound data, it
    says so. That succeeds for a study, and has the exit code 3 for a published folder. Writes nothing.
    """
    from xray_core.files.checksums import is_published
    from xray_core.publishing.verify_study import verify_folder
    from xray_core.report.terminal.progress import TerminalProgress
    from xray_core.spelling import counted, plain

    verdict = verify_folder(folder, TerminalProgress())
    for line in verdict.damage[:LISTED] or verdict.notes:
        print(plain(line, keep_lines=True))
    if verdict.damage:
        raise XRayError(
            f"{folder} does not verify: {counted(len(verdict.damage), 'problem')}, the first listed above."
        )
    if is_published(folder) and not verdict.reproduced:
        raise Exit(NOT_REPRODUCED)
