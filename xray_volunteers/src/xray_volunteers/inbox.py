"""The campaign's own database, beside the study: who may send, and all that each has sent.

It holds no name or address, and only the hashes of tokens. An invitation is never tied to who used it.
"""

from __future__ import annotations

import json
import secrets
import sqlite3
import time
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from hashlib import sha256
from pathlib import Path
from typing import Any

from xray_core import XRayError
from xray_volunteers.terms import Terms

FILE = "campaign.sqlite"
FORMAT = 1
_SCHEMA = f"""
CREATE TABLE settings (key TEXT PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE invitations (code TEXT PRIMARY KEY) WITHOUT ROWID;
CREATE TABLE volunteers (
    name TEXT PRIMARY KEY, token TEXT NOT NULL UNIQUE, first_day INTEGER NOT NULL, answers TEXT NOT NULL
);
CREATE TABLE steps (
    volunteer TEXT NOT NULL REFERENCES volunteers ON DELETE CASCADE, input TEXT NOT NULL,
    day INTEGER NOT NULL, state TEXT NOT NULL DEFAULT '',  -- done, skipped, or not said
    PRIMARY KEY (volunteer, input)
);
CREATE TABLE shares (
    volunteer TEXT NOT NULL REFERENCES volunteers ON DELETE CASCADE, day INTEGER NOT NULL,
    ask INTEGER NOT NULL, time INTEGER NOT NULL, body TEXT NOT NULL,
    PRIMARY KEY (volunteer, day, ask)
);
PRAGMA user_version = {FORMAT};
"""


def hashed(secret: str) -> str:
    return sha256(secret.encode(errors="replace")).hexdigest()


class Inbox:
    def __init__(self, db: sqlite3.Connection) -> None:
        self.db = db
        self.terms = Terms.model_validate(self.setting("terms"))

    def rows(self, sql: str, *values: object) -> list[Any]:
        """Outside `with inbox.db`, only read."""
        return self.db.execute(sql, values).fetchall()

    def value(self, sql: str, *values: object) -> Any:
        return next((row[0] for row in self.rows(sql, *values)), None)

    def setting(self, key: str) -> Any:
        return json.loads(self.value("SELECT value FROM settings WHERE key = ?", key))

    def set(self, key: str, value: object) -> None:
        with self.db:
            self.rows("REPLACE INTO settings VALUES (?, ?)", key, json.dumps(value))

    def day_begins(self, day: int) -> float:
        return float(self.setting("starts") + (day - 1) * self.terms.hours * 3600)

    def day_by_the_clock(self) -> int:
        """0 before the first, and one more than the last after the end."""
        passed = (time.time() - self.day_begins(1)) // (self.terms.hours * 3600)
        return int(min(max(passed + 1, 0), self.terms.days + 1))

    def begin_next_day(self) -> int:
        day = self.day_by_the_clock() + 1
        if day > self.terms.days + 1:
            raise XRayError("The campaign has ended already. `xray analyze` shows what it found.")
        self.set("starts", int(time.time() - (day - 1) * self.terms.hours * 3600))
        return day

    def new_investigator_key(self) -> str:
        self.set("investigator", hashed(key := secrets.token_hex(16)))
        return key

    def new_invitations(self, count: int) -> list[str]:
        codes = [secrets.token_hex(12) for _ in range(count)]
        with self.db:
            self.db.executemany("INSERT INTO invitations VALUES (?)", [(hashed(code),) for code in codes])
        return codes

    def is_invitation(self, code: str) -> bool:
        return bool(self.value("SELECT 1 FROM invitations WHERE code = ?", hashed(code)))

    def holder_of(self, token: str) -> str | None:
        name: str | None = self.value("SELECT name FROM volunteers WHERE token = ?", hashed(token))
        return name

    def add_volunteer(
        self, name: str, token: str, code: str, day: int, answers: Mapping[str, str], days: Mapping[str, int]
    ) -> None:
        with self.db:
            self.rows("DELETE FROM invitations WHERE code = ?", hashed(code))
            self.rows(
                "INSERT INTO volunteers VALUES (?, ?, ?, ?)", name, hashed(token), day, json.dumps(answers)
            )
            cells = [(name, key, drawn) for key, drawn in days.items()]
            self.db.executemany("INSERT INTO steps (volunteer, input, day) VALUES (?, ?, ?)", cells)

    def remove_volunteer(self, name: str) -> None:
        with self.db:
            self.rows("DELETE FROM volunteers WHERE name = ?", name)
            self.rows("UPDATE settings SET value = value + 1 WHERE key = 'withdrawn'")


def create_inbox(folder: Path, terms: Terms, starts: float) -> None:
    draft = folder / f"{FILE}.draft"
    draft.touch(mode=0o600)
    settings = {"terms": terms.model_dump(), "starts": starts, "investigator": "", "withdrawn": 0}
    with closing(sqlite3.connect(draft)) as db, db:
        db.executescript(_SCHEMA)
        db.executemany(
            "INSERT INTO settings VALUES (?, ?)", [(k, json.dumps(v)) for k, v in settings.items()]
        )
    draft.replace(folder / FILE)


@contextmanager
def open_inbox(folder: Path) -> Iterator[Inbox]:
    path = folder / FILE
    if not path.is_file():
        raise XRayError(f"{folder} has no {FILE}. Give the folder that `xray volunteers start` made.")
    try:
        with closing(sqlite3.connect(path, timeout=30)) as db:
            if db.execute("PRAGMA user_version").fetchone()[0] != FORMAT:
                raise XRayError(
                    f"{path} is damaged, or from a newer XRay. Restore it from a copy, or upgrade."
                )
            # With no write-ahead log, nothing that was deleted can linger in one.
            db.executescript(
                "PRAGMA synchronous = EXTRA; PRAGMA foreign_keys = ON; PRAGMA secure_delete = ON;"
            )
            yield Inbox(db)
    except sqlite3.DatabaseError as error:
        raise XRayError(
            f"{path} cannot be used ({error}). Check the disk's space, or restore the file from a copy."
        ) from error
