"""The rows of a study whose accounts are people's own: they come one by one, and may have to go again."""

from __future__ import annotations

import json
from collections.abc import Collection
from dataclasses import asdict, replace
from random import Random

from xray_core.study.records import AccountRecord, Stretch
from xray_core.study.store import Study

SHARED = "share"  # the kind of action by which a page came; its detail is TYPED or READ
TYPED, READ = "typed", "read"
# The attribute that holds a title as one person saw it. Nobody may name an output for the others.
TITLE_SEEN = "title seen"
_UNSCRUBBED = "unscrubbed"


def enrol(study: Study, account: AccountRecord, first: int) -> None:
    """Add an account, and draw each input's round by itself, from `first` to the study's last."""
    inputs, last = list(study.inputs()), study.config.rounds
    draw = Random(f"{study.config.seed}/{account.name}")
    with study.transaction():
        study.add_accounts([account])
        if not inputs:
            return
        cells = [(account.name, key, draw.randint(first, last)) for key in inputs]
        study.db.executemany("INSERT INTO placement (account, input, from_round) VALUES (?, ?, ?)", cells)
        stretches = {each["first"]: each for each in study.setting("stretches", [])}
        stretch = stretches.setdefault(first, asdict(Stretch(first, last, [], inputs)))
        stretch["accounts"].append(account.name)
        study.set("stretches", list(stretches.values()))


def erase(study: Study, names: Collection[str]) -> None:
    """Delete the accounts' rows, and all that only they had seen. `scrub` then clears the files of them."""
    gone = "(SELECT value FROM json_each(?))"
    visits = f"(SELECT id FROM visits WHERE account IN {gone})"
    pages = f"(SELECT id FROM pages WHERE visit IN {visits})"
    study.db.execute("PRAGMA foreign_keys = OFF")  # or each deleted output costs a pass over all observations
    try:
        with study.transaction():
            for rows in (
                f"texts WHERE page IN {pages}",
                f"observations WHERE page IN {pages}",
                f"pages WHERE visit IN {visits}",
                f"visits WHERE account IN {gone}",
                f"actions WHERE account IN {gone}",
                f"placement WHERE account IN {gone}",
                f"accounts WHERE name IN {gone}",
            ):
                study.rows(f"DELETE FROM {rows}", json.dumps(list(names)))
            for rows in (
                "outputs WHERE number NOT IN (SELECT output FROM observations)",
                "descriptions WHERE number NOT IN (SELECT coalesce(description, 0) FROM observations)",
                "results",
            ):
                study.rows(f"DELETE FROM {rows}")
            left = (replace(s, accounts=[a for a in s.accounts if a not in names]) for s in study.stretches())
            study.set("stretches", [asdict(stretch) for stretch in left if stretch.accounts])
            study.set(_UNSCRUBBED, "database")
    finally:
        study.db.execute("PRAGMA foreign_keys = ON")


def scrub(study: Study) -> bool:
    """Rewrite the files without what was erased. False while a reader still needs the old pages."""
    if study.setting(_UNSCRUBBED) == "database":
        study.db.execute("VACUUM")
        study.set(_UNSCRUBBED, "journal")
    if study.setting(_UNSCRUBBED) == "journal":
        patience = study.value("PRAGMA busy_timeout")
        study.db.execute("PRAGMA busy_timeout = 200")
        is_busy = study.value("PRAGMA wal_checkpoint(TRUNCATE)")
        study.db.execute(f"PRAGMA busy_timeout = {patience}")
        if is_busy:
            return False
        study.set(_UNSCRUBBED, None)
    return True
