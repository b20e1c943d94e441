"""A digest of all that the stored findings rest on. It tells damage from a newer parser or engine."""

from __future__ import annotations

import json
from hashlib import sha256

from xray_core.study.store import Study

_SEALED = (
    "SELECT account, input FROM placement WHERE arrival = 'done' ORDER BY 1, 2",
    "SELECT id, round, account, finished FROM visits ORDER BY 1",
    "SELECT id, visit, url, status, context, sha256, state FROM pages ORDER BY 1",
    "SELECT number, id FROM outputs ORDER BY 1",
    "SELECT page, output, shown, price, currency FROM observations ORDER BY 1, 2",
    "SELECT document FROM results",
    # Format 2 added these. They have no rows in an older study, whose digest so stays as it was.
    "SELECT account, input, from_round FROM placement WHERE from_round NOT NULL ORDER BY 1, 2",
    "SELECT name, levels FROM accounts WHERE levels != '{}' ORDER BY 1",
    "SELECT page, output, position, description FROM observations WHERE position NOT NULL ORDER BY 1, 2",
    "SELECT number, attributes FROM descriptions ORDER BY 1",
    "SELECT output, sha256 FROM pictures ORDER BY 1",
    "SELECT value FROM settings WHERE key = 'stretches'",
    "SELECT value FROM settings WHERE key = 'cookie_groups'",
    # And format 3 this.
    "SELECT page, output, question, text FROM texts ORDER BY 1, 2",
)


def seal(study: Study) -> None:
    study.set("seal", {"results": study.results_number(), "sha256": _digest(study)})


def seal_holds(study: Study) -> bool | None:
    """None for findings that were stored without one."""
    stored = study.setting("seal")
    if not stored or stored["results"] != study.results_number():
        return None
    return bool(stored["sha256"] == _digest(study))


def _digest(study: Study) -> str:
    digest = sha256()
    for sql in _SEALED:
        cursor = study.db.execute(sql)
        while rows := cursor.fetchmany(10_000):
            digest.update(json.dumps(rows).encode())
    return digest.hexdigest()
