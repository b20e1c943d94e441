"""Folders that only their owner can read, and signs that a folder is not as private as that."""

from __future__ import annotations

import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from xray_core.errors import XRayError

_DRAFT, _READY = ".xray-unfinished", ".xray-ready"
_SYNCED_NAME = re.compile(
    r"(Dropbox|OneDrive|Google ?Drive|My Drive|iCloud ?Drive|Nextcloud|ownCloud|pCloud ?Drive|Box Sync)"
    r"( ?[-(].*)?|CloudStorage|Mobile Documents",
    re.IGNORECASE,
)
_SYNC_MARKERS = (".dropbox.cache", ".stfolder")  # at the top of a folder of any name
_ICLOUD = "Library/Mobile Documents/com~apple~CloudDocs"


def private_folder(path: Path, *, parents: bool = True) -> Path:
    """Within a study, leave out the `parents`, or one that was moved would be made again."""
    try:
        path.mkdir(mode=0o700, parents=parents, exist_ok=True)
        path.chmod(0o700)
    except OSError as error:
        raise XRayError(
            f"The folder {path} cannot be made ({error.strerror}). Free some space, or choose another place."
        ) from error
    return path


@contextmanager
def filled_at_once(out: Path) -> Iterator[Path]:
    """A place for files that reach `out` when all are written. A killed attempt does not bar the next."""
    draft, ready, is_new = out / _DRAFT, out / _READY, not out.exists()
    if not (is_new or ready.is_dir() or (out.is_dir() and set(out.iterdir()) <= {draft})):
        raise XRayError(f"{out} is not an empty folder, and nothing is overwritten. Choose another --out.")
    shutil.rmtree(draft, ignore_errors=True)
    private_folder(out)
    try:
        yield private_folder(draft)
        # From here on `out` is not empty, and only `ready` tells that it is unfinished.
        shutil.rmtree(ready, ignore_errors=True)
        draft.rename(ready)
    except BaseException:
        shutil.rmtree(draft, ignore_errors=True)
        if is_new:
            with suppress(OSError):
                out.rmdir()
        raise
    for file in list(ready.iterdir()):
        file.replace(out / file.name)
    ready.rmdir()


def exposure(folder: Path) -> str:
    """A warning if the signed-in sessions in this folder would leave the machine; otherwise nothing."""
    path = folder.resolve()
    if path.drive.startswith("\\\\"):
        cause = "is on another computer"
    elif synced := next((each for each in (path, *path.parents) if _is_synced(each)), None):
        cause = f"seems to be synced to a cloud or to other computers, as a part of {synced}"
    else:
        return ""
    return (
        f"{folder} {cause}. It holds the accounts' sessions, which anyone with a copy can use, and copying "
        "can damage a study in use. Move it to a local folder that is not synced."
    )


def _is_synced(folder: Path) -> bool:
    signs = [folder / marker for marker in _SYNC_MARKERS]
    if folder.name in ("Desktop", "Documents"):  # iCloud leaves them in place, and links to them
        signs.append(folder.parent / _ICLOUD / folder.name)
    try:
        return bool(_SYNCED_NAME.fullmatch(folder.name)) or any(sign.exists() for sign in signs)
    except OSError:
        return False
