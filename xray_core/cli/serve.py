from __future__ import annotations

import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import Annotated

from typer import Argument, Option


def serve(
    folders: Annotated[list[Path], Argument(metavar="DIR...", help="One or more studies.")],
    port: Annotated[
        int, Option(metavar="N", min=0, max=65_535, help="The port on 127.0.0.1; 0 takes a free one.")
    ] = 0,
) -> None:
    """Answer "why this ad?" in your browser, through XRay's extension."""
    from xray_core.serve.server import EXTENSION, serving
    from xray_core.spelling import SOURCES, counted, plain

    def warn(message: str) -> None:
        print(f"Warning: {plain(message)}", file=sys.stderr)

    with suppress(KeyboardInterrupt), serving(folders, port, warn) as server:
        for study in server.studies:
            found = counted(len(study.associations), "finding") if study.associations else "no findings yet"
            source = SOURCES["live" if study.config.live else "sandbox"]
            print(plain(f"{study.folder}: {study.config.title}, {source}, {found}."))
            print(plain(f"  Browse it at {' and '.join(study.entrances)}"))
        print(
            "\nThe first time, open chrome://extensions in Chrome, turn on Developer mode, choose"
            f'\n"Load unpacked" and pick this folder:\n\n  {EXTENSION}\n'
            "\nThen click XRay's icon, under the puzzle piece in the toolbar, and paste this pairing code:"
            f"\n\n  {server.pairing_code}\n"
            "\nKeep the code to yourself. It works until you stop the server with Ctrl-C.",
            flush=True,
        )
        while True:
            time.sleep(3600)
