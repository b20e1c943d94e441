"""What a sandbox remembers about its visitors. It is kept with the study, so it survives a crash."""

from __future__ import annotations

import sqlite3
import threading
from pathlib import Path
from typing import Any

from xray_core.errors import XRayError

_SCHEMA = """
CREATE TABLE IF NOT EXISTS holdings (
    role TEXT, visitor TEXT, input TEXT, removed INTEGER NOT NULL DEFAULT 0, UNIQUE (role, visitor, input));
CREATE TABLE IF NOT EXISTS notes (
    role TEXT, visitor TEXT, key TEXT, value TEXT NOT NULL, UNIQUE (role, visitor, key));
CREATE TABLE IF NOT EXISTS topics (role TEXT, input TEXT, topic TEXT NOT NULL, UNIQUE (role, input));
CREATE TABLE IF NOT EXISTS arrivals (role TEXT, visitor TEXT, input TEXT, round, UNIQUE (role, visitor, input));
"""


class Memory:
    def __init__(self, path: Path) -> None:
        path.touch(mode=0o600)
        self.round = 1  # in which inputs are arriving
        self._lock = threading.Lock()
        self._db = sqlite3.connect(path, check_same_thread=False, isolation_level=None, timeout=30)
        try:
            self._db.executescript("PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL;" + _SCHEMA)
        except sqlite3.OperationalError:  # the disk's fault, which the study reports
            raise
        except sqlite3.DatabaseError as error:
            raise XRayError(f"{path} is damaged ({error}). Restore it, or start a new study.") from error

    def close(self) -> None:
        with self._lock:
            self._db.close()

    def _run(self, sql: str, *values: str | int) -> list[Any]:
        with self._lock:
            return self._db.execute(sql, values).fetchall()

    def hold(self, role: str, visitor: str, input_id: str) -> None:
        self._run("INSERT OR IGNORE INTO arrivals VALUES (?, ?, ?, ?)", role, visitor, input_id, self.round)
        self._run(
            "INSERT INTO holdings (role, visitor, input) VALUES (?, ?, ?) "
            "ON CONFLICT DO UPDATE SET removed = 0 WHERE removed",
            role,
            visitor,
            input_id,
        )

    def remove(self, role: str, visitor: str, input_id: str) -> None:
        sql = "UPDATE holdings SET removed = 1 WHERE role = ? AND visitor = ? AND input = ?"
        self._run(sql, role, visitor, input_id)

    def holdings(self, role: str, visitor: str, *, with_removed: bool = False) -> list[str]:
        sql = "SELECT input, removed FROM holdings WHERE role = ? AND visitor = ? ORDER BY rowid"
        return [held for held, removed in self._run(sql, role, visitor) if with_removed or not removed]

    def arrived_after(self, role: str, visitor: str, number: int) -> set[str]:
        sql = "SELECT input FROM arrivals WHERE role = ? AND visitor = ? AND round > ?"
        return {held for (held,) in self._run(sql, role, visitor, number)}

    def note(self, role: str, visitor: str, key: str, value: str) -> None:
        self._run("INSERT OR REPLACE INTO notes VALUES (?, ?, ?, ?)", role, visitor, key, value)

    def notes(self, role: str, visitor: str) -> dict[str, str]:
        return dict(self._run("SELECT key, value FROM notes WHERE role = ? AND visitor = ?", role, visitor))

    def assign_topic(self, role: str, input_id: str, topic: str) -> None:
        self._run("INSERT OR IGNORE INTO topics VALUES (?, ?, ?)", role, input_id, topic)

    def topics(self, role: str) -> dict[str, str]:
        return dict(self._run("SELECT input, topic FROM topics WHERE role = ?", role))
