"""Open a study's database: one writer, any number of readers, and nothing touched that is not sound."""

from __future__ import annotations

import os
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path, PurePath
from urllib.parse import quote

from filelock import FileLock, Timeout

from xray_core.errors import XRayError
from xray_core.files.private_folders import private_folder
from xray_core.study.migrations import APPLICATION_ID, MIGRATIONS, format_of, migrate
from xray_core.study.store import Study

DATABASE = "study.sqlite"
_DRAFT = "study.draft"
_LOCK = "writer.lock"
_LEFT_BEFORE_A_STUDY = {"profiles", _LOCK, _DRAFT, f"{_DRAFT}-journal", ".DS_Store"}


def is_study(folder: Path) -> bool:
    return (folder / DATABASE).exists()


def require_room(folder: Path) -> None:
    """Refuse to start a study among other files."""
    if folder.exists() and not folder.is_dir():
        raise XRayError(f"{folder} is a file, and a study is a folder. Choose another --study.")
    if folder.exists() and not is_study(folder):
        for name in sorted({path.name for path in folder.iterdir()} - _LEFT_BEFORE_A_STUDY):
            raise XRayError(f"{folder} is not a study, and holds other files ({name}). Choose a new folder.")


@contextmanager
def reading(folder: Path) -> Iterator[Study]:
    """A snapshot of the study. An older format is migrated in memory, so its file stays as it is."""
    with _translated(folder), closing(_read_only(folder)) as db:
        if _checked_format(db, folder) == len(MIGRATIONS):
            db.execute("BEGIN")
            yield Study(folder, db)
            return
        with closing(sqlite3.connect(":memory:", isolation_level=None)) as copy:
            db.backup(copy)
            migrate(copy)
            yield Study(folder, copy)


@contextmanager
def writing(
    folder: Path, begin: Callable[[Study], None] | None = None, *, people: bool = False
) -> Iterator[Study]:
    """The study, for its only writer. Where there is none yet, `begin` fills a new one.

    A study of `people` and one of test accounts are never written by the same means.
    """
    with _translated(folder), _private_files():
        if begin and not is_study(folder):
            require_room(folder)
            private_folder(folder)
        else:
            check_integrity(folder)
            _require_kind(folder, people=people)
        with _sole_writer(folder):
            if begin and not is_study(folder):
                _create(folder, begin)
            with closing(sqlite3.connect(folder / DATABASE, isolation_level=None, timeout=60)) as db:
                migrate(db)
                db.executescript("PRAGMA journal_mode = WAL; PRAGMA foreign_keys = ON;")
                require_in_place = _watch_for_move(folder)
                study = Study(folder, db, require_in_place)
                db.execute(f"PRAGMA synchronous = {'FULL' if study.config.live else 'NORMAL'}")
                try:
                    yield study
                except Exception:
                    require_in_place()  # if it is not, that is the cause of whatever else failed
                    raise
                finally:
                    # At rest a study is one file, which can be copied or read from a read-only disk.
                    with suppress(sqlite3.Error):
                        db.executescript("PRAGMA busy_timeout = 0; PRAGMA journal_mode = DELETE;")


def _require_kind(folder: Path, *, people: bool) -> None:
    with closing(_read_only(folder)) as db:
        is_of_people = Study(folder, db).config.people
    if is_of_people and not people:
        raise XRayError(
            f"{folder} is a study of volunteers, so it has no test accounts or pages to work on. It was left "
            "untouched. `status`, `analyze`, `explain`, `report` and `export` work on it."
        )
    if people and not is_of_people:
        raise XRayError(
            f"{folder} is a study of test accounts, which only `xray run` adds to. Choose another."
        )


def _watch_for_move(folder: Path) -> Callable[[], None]:
    """A check that the database which is open is still the one in this folder."""
    opened = (folder / DATABASE).stat()

    def require_in_place() -> None:
        with suppress(FileNotFoundError, NotADirectoryError):
            if os.path.samestat(opened, (folder / DATABASE).stat()):
                return
        raise XRayError(
            f"The study {folder} was moved, renamed or deleted while XRay was writing to it. What was "
            "collected until then went with it. To go on, repeat the command with the study's new place."
        ) from None

    return require_in_place


def has_writer(folder: Path) -> bool:
    if not (folder / _LOCK).exists():
        return False
    try:
        with FileLock(folder / _LOCK, timeout=0, mode=0o600):
            return False
    except Timeout:
        return True
    except OSError:  # a folder that we may only read
        return False


def check_integrity(folder: Path) -> None:
    with _translated(folder), closing(_read_only(folder)) as db:
        _checked_format(db, folder)
        if (verdict := db.execute("PRAGMA quick_check(1)").fetchone()[0]) != "ok":
            raise _damaged(folder, verdict.splitlines()[-1])


def _create(folder: Path, begin: Callable[[Study], None]) -> None:
    draft = folder / _DRAFT
    for leftover in folder.glob(f"{_DRAFT}*"):
        leftover.unlink()
    with closing(sqlite3.connect(draft, isolation_level=None)) as db:
        migrate(db)
        study = Study(folder, db)
        with study.transaction():
            begin(study)
    draft.replace(folder / DATABASE)


@contextmanager
def _private_files() -> Iterator[None]:
    """Whatever a plugin or a browser writes meanwhile is for the owner alone."""
    previous = os.umask(0o077)
    try:
        yield
    finally:
        os.umask(previous)


@contextmanager
def _sole_writer(folder: Path) -> Iterator[None]:
    try:
        # The short wait outlasts a reader that is only asking whether there is a writer.
        held = FileLock(folder / _LOCK, timeout=0.5, mode=0o600).acquire()
    except Timeout:
        raise XRayError(
            f"Another xray command is writing to {folder}. Wait for it or stop it; "
            "status, analyze, report and export work meanwhile."
        ) from None
    with held:
        yield


def _read_only(folder: Path) -> sqlite3.Connection:
    if not is_study(folder):
        raise XRayError(
            f"{folder} is not a study: it has no {DATABASE}. Give the folder that `xray run` made."
        )
    # After a crash within a change of journal, only a connection that may write can roll it back.
    mode = "rw" if (folder / f"{DATABASE}-journal").exists() else "ro"
    address = f"{sqlite_address((folder / DATABASE).resolve())}?mode={mode}"
    return sqlite3.connect(address, uri=True, isolation_level=None, timeout=60)


def sqlite_address(path: PurePath) -> str:
    """SQLite refuses file://server/share, which a mapped drive resolves to. It takes file:////server/share."""
    return "file:///" + quote(os.fsencode(path.as_posix().removeprefix("/")), safe="/:")


def _checked_format(db: sqlite3.Connection, folder: Path) -> int:
    if db.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
        raise _damaged(folder, "it is not XRay's")
    if (found := format_of(db)) > len(MIGRATIONS):
        raise XRayError(
            f"{folder} is a study of format {found}, and this XRay reads up to format {len(MIGRATIONS)}. "
            "Upgrade XRay. The study was left untouched."
        )
    return found


def _damaged(folder: Path, cause: str) -> XRayError:
    return XRayError(
        f"{folder / DATABASE} is damaged ({cause}). It was left untouched; restore it from a copy."
    )


@contextmanager
def _translated(folder: Path) -> Iterator[None]:
    try:
        yield
    except sqlite3.DatabaseError as error:
        code = getattr(error, "sqlite_errorname", "")
        if code.startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB", "SQLITE_ERROR")):
            raise _damaged(folder, str(error)) from error
        if not isinstance(error, sqlite3.OperationalError):
            raise
        raise XRayError(
            f"The study {folder} cannot be used ({error}). Check that the disk has space and that the folder "
            "is yours, then repeat the command. What was collected is kept."
        ) from error
