"""The study's schema. Migration N makes format N. A released migration never changes: append another."""

from __future__ import annotations

import sqlite3

APPLICATION_ID = int.from_bytes(b"XRay")

MIGRATIONS = [
    """
    CREATE TABLE settings (key TEXT PRIMARY KEY, value TEXT NOT NULL);
    CREATE TABLE runs (id INTEGER PRIMARY KEY, started REAL NOT NULL, details TEXT NOT NULL);
    CREATE TABLE inputs (
        id TEXT PRIMARY KEY, title TEXT NOT NULL, fields TEXT NOT NULL,
        unit TEXT,  -- the first input of its matched group, or itself; NULL until it is placed
        first_round INTEGER NOT NULL DEFAULT 1
    );
    CREATE TABLE accounts (
        name TEXT PRIMARY KEY, fields TEXT NOT NULL, scout INTEGER NOT NULL, block INTEGER NOT NULL,
        worker TEXT NOT NULL DEFAULT '', paused TEXT NOT NULL DEFAULT ''
    );
    CREATE TABLE placement (
        account TEXT NOT NULL REFERENCES accounts, input TEXT NOT NULL REFERENCES inputs,
        arrival TEXT NOT NULL DEFAULT 'pending',  -- pending, done or failed
        removal TEXT NOT NULL DEFAULT '',  -- the same, where the deletion audit chose this cell
        PRIMARY KEY (account, input)
    );
    CREATE TABLE rounds (
        number INTEGER PRIMARY KEY,  -- the scout's are negative
        phase TEXT NOT NULL, contexts INTEGER NOT NULL, started REAL NOT NULL,
        closed INTEGER NOT NULL DEFAULT 0
    );
    CREATE TABLE visits (
        id INTEGER PRIMARY KEY, round INTEGER NOT NULL REFERENCES rounds,
        account TEXT NOT NULL REFERENCES accounts, finished INTEGER NOT NULL, time REAL NOT NULL
    );
    CREATE TABLE pages (
        id INTEGER PRIMARY KEY, visit INTEGER NOT NULL REFERENCES visits, url TEXT NOT NULL,
        status INTEGER NOT NULL, context TEXT NOT NULL, part TEXT NOT NULL, sha256 TEXT NOT NULL,
        time REAL NOT NULL, state TEXT NOT NULL, note TEXT NOT NULL
    );
    CREATE TABLE outputs (
        number INTEGER PRIMARY KEY, id TEXT NOT NULL UNIQUE, title TEXT NOT NULL, kind TEXT NOT NULL
    );
    CREATE TABLE observations (
        page INTEGER NOT NULL REFERENCES pages, output INTEGER NOT NULL REFERENCES outputs,
        shown INTEGER NOT NULL,  -- 0 for the price of the page's own subject
        price TEXT, currency TEXT,
        PRIMARY KEY (page, output)
    ) WITHOUT ROWID;
    CREATE TABLE actions (
        id INTEGER PRIMARY KEY, run INTEGER NOT NULL REFERENCES runs, account TEXT NOT NULL,
        kind TEXT NOT NULL, target TEXT NOT NULL, outcome TEXT NOT NULL, detail TEXT NOT NULL,
        time REAL NOT NULL
    );
    CREATE TABLE results (
        id INTEGER PRIMARY KEY, time REAL NOT NULL, last_action INTEGER NOT NULL, document TEXT NOT NULL
    );
    CREATE INDEX visits_by_round ON visits (round);
    CREATE INDEX pages_by_visit ON pages (visit);
    CREATE INDEX failed_pages ON pages (visit) WHERE state NOT IN ('ok', 'empty');
    """,
    """
    ALTER TABLE placement ADD COLUMN from_round INTEGER;  -- as drawn, in a stepped study
    ALTER TABLE placement ADD COLUMN unsure INTEGER NOT NULL DEFAULT 0;  -- its arrival could not be checked
    ALTER TABLE accounts ADD COLUMN levels TEXT NOT NULL DEFAULT '{}';
    CREATE TABLE descriptions (number INTEGER PRIMARY KEY, attributes TEXT NOT NULL UNIQUE);
    ALTER TABLE observations ADD COLUMN position INTEGER;
    ALTER TABLE observations ADD COLUMN description INTEGER REFERENCES descriptions;
    CREATE TABLE pictures (output TEXT PRIMARY KEY, sha256 TEXT NOT NULL);
    """,
    """
    CREATE TABLE texts (
        page INTEGER NOT NULL REFERENCES pages, output INTEGER NOT NULL REFERENCES outputs,
        question TEXT NOT NULL,  -- with one, the text is an answer, and the output only its name
        text TEXT NOT NULL,
        PRIMARY KEY (page, output)
    );
    """,
]


def format_of(db: sqlite3.Connection) -> int:
    return int(db.execute("PRAGMA user_version").fetchone()[0])


def migrate(db: sqlite3.Connection) -> None:
    for number in range(format_of(db), len(MIGRATIONS)):
        db.executescript(
            f"BEGIN; {MIGRATIONS[number]}; "
            f"PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = {number + 1}; COMMIT;"
        )
