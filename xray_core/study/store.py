"""A study's design and its log: who holds what, and what was tried. `visits` has what was seen."""

from __future__ import annotations

import json
import sqlite3
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict, astuple
from functools import cached_property
from pathlib import Path
from typing import Any

from xray_core.model import Item
from xray_core.study.records import AccountRecord, Action, Config, Phase, Round, Step, Stretch


class Study:
    def __init__(
        self, folder: Path, db: sqlite3.Connection, check: Callable[[], None] = lambda: None
    ) -> None:
        """`check` is called before each transaction, and raises if nothing should be written any more."""
        self.folder, self.db, self._check = folder, db, check

    def rows(self, sql: str, *values: object) -> list[Any]:
        return self.db.execute(sql, values).fetchall()

    def value(self, sql: str, *values: object) -> Any:
        row = self.db.execute(sql, values).fetchone()
        return row[0] if row else None

    @contextmanager
    def transaction(self) -> Iterator[None]:
        if self.db.in_transaction:
            yield
            return
        self._check()
        self.db.execute("BEGIN IMMEDIATE")
        with self.db:
            yield

    def setting(self, key: str, default: Any = None) -> Any:
        text = self.value("SELECT value FROM settings WHERE key = ?", key)
        return default if text is None else json.loads(text)

    def set(self, key: str, value: object) -> None:
        self.rows("INSERT OR REPLACE INTO settings VALUES (?, ?)", key, json.dumps(value))

    @cached_property
    def config(self) -> Config:
        return Config(**self.setting("config"))

    def configure(self, config: Config) -> None:
        self.set("config", asdict(config))
        self.config = config

    def inputs(self) -> dict[str, Item]:
        rows = self.rows("SELECT id, title, fields FROM inputs ORDER BY rowid")
        return {key: Item(key, title, json.loads(fields)) for key, title, fields in rows}

    def add_inputs(self, items: Iterable[Item], first_round: int = 1) -> None:
        self.db.executemany(
            "INSERT INTO inputs (id, title, fields, first_round) VALUES (?, ?, ?, ?)",
            [(item.id, item.title, json.dumps(dict(item.fields)), first_round) for item in items],
        )

    def name_input(self, input_id: str, title: str) -> None:
        """Give an input the title that its page has, unless the person gave it one."""
        self.rows("UPDATE inputs SET title = ? WHERE id = ? AND title = ''", title, input_id)

    def units(self) -> dict[str, list[str]]:
        """What is placed as one, by its first input: a matched group, or an input alone."""
        return _grouped(self.rows("SELECT unit, id FROM inputs WHERE unit NOT NULL ORDER BY rowid"))

    def set_units(self, groups: Iterable[Sequence[str]]) -> None:
        pairs = [(group[0], input_id) for group in groups for input_id in group]
        self.db.executemany("UPDATE inputs SET unit = ? WHERE id = ?", pairs)

    def accounts(self, *, scouts: bool = False) -> list[AccountRecord]:
        sql = (
            "SELECT name, fields, block, worker, paused, levels FROM accounts WHERE scout = ? ORDER BY rowid"
        )
        return [
            AccountRecord(name, json.loads(fields), scouts, block, worker, paused, json.loads(levels))
            for name, fields, block, worker, paused, levels in self.rows(sql, scouts)
        ]

    def everyone(self) -> list[AccountRecord]:
        return self.accounts() + self.accounts(scouts=True)

    def add_accounts(self, members: Iterable[AccountRecord]) -> None:
        self.db.executemany(
            "INSERT INTO accounts (name, fields, scout, block, worker, levels) VALUES (?, ?, ?, ?, ?, ?)",
            [
                (m.name, json.dumps(dict(m.fields)), m.scout, m.block, m.worker, json.dumps(dict(m.levels)))
                for m in members
            ],
        )

    def set_fields(self, account: str, fields: Mapping[str, str]) -> None:
        self.rows("UPDATE accounts SET fields = ? WHERE name = ?", json.dumps(dict(fields)), account)

    def set_paused(self, account: str, why: str) -> None:
        self.rows("UPDATE accounts SET paused = ?1 WHERE name = ?2 AND paused != ?1", why, account)

    def set_worker(self, account: str, worker: str) -> None:
        self.rows("UPDATE accounts SET worker = ? WHERE name = ?", worker, account)

    def place(self, cells: Iterable[tuple[str, str]]) -> None:
        self.db.executemany("INSERT OR IGNORE INTO placement (account, input) VALUES (?, ?)", cells)

    def schedule(self, stretch: Stretch, cells: Iterable[tuple[str, str, int]]) -> None:
        self.db.executemany("INSERT INTO placement (account, input, from_round) VALUES (?, ?, ?)", cells)
        self.set("stretches", [asdict(each) for each in (*self.stretches(), stretch)])

    def stretches(self) -> list[Stretch]:
        return [Stretch(**each) for each in self.setting("stretches", [])]

    def due(self, step: Step) -> dict[str, list[str]]:
        """By account, the inputs that are pending, and not meant for a round that has yet to begin."""
        sql = f"SELECT account, input FROM placement WHERE {step} = 'pending' AND coalesce(from_round, 0) < ?"
        return _grouped(sorted(self.rows(sql, self.next_round())))

    def doubt_arrival(self, account: str, input_id: str) -> None:
        self.rows("UPDATE placement SET unsure = 1 WHERE account = ? AND input = ?", account, input_id)

    def cells(self, step: Step, *states: str) -> dict[str, list[str]]:
        """By account, the inputs whose arrival or removal is `pending`, `done` or `failed`."""
        rows = self.rows(f"SELECT account, input, {step} FROM placement ORDER BY 1, 2")
        return _grouped((account, input_id) for account, input_id, state in rows if state in states)

    def settle(self, step: Step, account: str, input_id: str, state: str) -> None:
        self.rows(
            f"UPDATE placement SET {step} = ? WHERE account = ? AND input = ?", state, account, input_id
        )

    def rounds(self, phase: Phase) -> list[Round]:
        return [Round(*row) for row in self.rows("SELECT * FROM rounds WHERE phase = ? ORDER BY 1", phase)]

    def next_round(self) -> int:
        return int(self.value("SELECT coalesce(max(number), 0) + 1 FROM rounds WHERE number > 0"))

    def add_round(self, phase: Phase, contexts: int) -> Round:
        number = -len(self.rounds(phase)) - 1 if phase == "scout" else self.next_round()
        added = Round(number, phase, contexts, time.time(), False)
        self.rows("INSERT INTO rounds VALUES (?, ?, ?, ?, ?)", *astuple(added))
        return added

    def close_round(self, number: int) -> None:
        self.rows("UPDATE rounds SET closed = 1 WHERE number = ?", number)

    def start_run(self, details: Mapping[str, object]) -> None:
        self.rows("INSERT INTO runs (started, details) VALUES (?, ?)", time.time(), json.dumps(details))

    def runs(self) -> list[dict[str, Any]]:
        return [json.loads(details) for (details,) in self.rows("SELECT details FROM runs ORDER BY id")]

    def log(self, actions: Iterable[Action]) -> int:
        """Append to the log, and return the number of its last entry."""
        self.db.executemany(
            "INSERT INTO actions VALUES (NULL, (SELECT max(id) FROM runs), ?, ?, ?, ?, ?, ?)",
            [(a.account, a.kind, a.target, a.outcome, a.detail, a.time) for a in actions],
        )
        return self.last_action()

    def last_action(self) -> int:
        return int(self.value("SELECT coalesce(max(id), 0) FROM actions"))

    def conclude(self, action: int, outcome: str, detail: str) -> None:
        self.rows("UPDATE actions SET outcome = ?, detail = ? WHERE id = ?", outcome, detail, action)

    def placed_since(self, moment: float) -> int:
        sql = "SELECT count(*) FROM actions WHERE kind = 'populate_input' AND outcome IN (?, ?) AND time > ?"
        return int(self.value(sql, "ok", "input_failed", moment))

    def keep_results(self, document: Mapping[str, Any]) -> None:
        """Replace the stored findings. Earlier ones can be derived again from the observations."""
        with self.transaction():
            values = (time.time(), self.last_action(), json.dumps(document))
            self.rows("INSERT INTO results VALUES (NULL, ?, ?, ?)", *values)
            self.rows("DELETE FROM results WHERE id < (SELECT max(id) FROM results)")

    def results_number(self) -> int:
        """A number that grows whenever the stored findings are replaced; 0 before there are any."""
        return int(self.value("SELECT coalesce(max(id), 0) FROM results"))

    def results(self) -> dict[str, Any] | None:
        text = self.value("SELECT document FROM results")
        return json.loads(text) if text else None

    def results_are_current(self) -> bool:
        return bool(self.value("SELECT last_action FROM results") == self.last_action())


def _grouped(pairs: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    groups: dict[str, list[str]] = {}
    for key, value in pairs:
        groups.setdefault(key, []).append(value)
    return groups
