"""What the accounts saw. A visit is one account's pages in one round.

It counts whole or not at all, unless the service's pages stand alone.
"""

from __future__ import annotations

import json
import time
from collections.abc import Callable, Iterator, Sequence

from xray_core.model import ASKED_FOR, Output, Page, Reading
from xray_core.study.pages import keep_file, keep_page, stored_page
from xray_core.study.records import Collected, Phase
from xray_core.study.store import Study

Sighting = tuple[int, str | None, str | None]  # shown, price, currency

LEFT_OUT = "left_out"  # the setting with the subjects whose pages failed before the audit, and why
RESTING_ROUNDS = 10
NEARLY_ALL = 0.8  # of the accounts: a round that so many completed is not made up for

# Whichever account reports first, an output ends with the same title and kind.
_KEEP_OUTPUT = """
INSERT INTO outputs (id, title, kind) VALUES (?, ?, ?) ON CONFLICT (id) DO UPDATE SET
    title = iif((length(excluded.title), excluded.title) > (length(title), title), excluded.title, title),
    kind = min(kind, excluded.kind)
WHERE excluded.title != title OR excluded.kind != kind
"""
_KEEP_OBSERVATION = """
INSERT INTO observations VALUES (
    ?, (SELECT number FROM outputs WHERE id = ?), ?, ?, ?, ?,
    (SELECT number FROM descriptions WHERE attributes = ?))
"""
_KEEP_TEXT = "INSERT INTO texts VALUES (?, (SELECT number FROM outputs WHERE id = ?), ?, ?)"
_WHOLE = """
SELECT round, account, min(visits.id) FROM visits JOIN rounds ON round = number
WHERE finished AND phase = ? AND round BETWEEN ? AND ? AND (
    NOT EXISTS (SELECT 1 FROM pages WHERE visit = visits.id AND state NOT IN ('ok', 'empty'))
    OR ? AND EXISTS (SELECT 1 FROM pages WHERE visit = visits.id AND state = 'ok'))
GROUP BY round, account
"""


def keep_visit(
    study: Study,
    number: int,
    account: str,
    pages: Sequence[Collected],
    *,
    finished: bool,
    continuing: int = 0,
) -> int:
    """Return the visit's id. With such an id as `continuing`, the pages are added to that visit."""
    with study.transaction():
        sql = """INSERT INTO visits VALUES (?, ?, ?, ?, ?)
            ON CONFLICT (id) DO UPDATE SET finished = excluded.finished, time = excluded.time"""
        added = study.db.execute(sql, (continuing or None, number, account, finished, time.time()))
        visit = continuing or added.lastrowid or 0
        readings = {}
        for collected in pages:
            page = collected.page
            digest = keep_page(study.folder, page.body, durable=study.config.live)
            values = (visit, page.url, page.status, page.context, page.part, digest, collected.time)
            row = study.db.execute("INSERT INTO pages VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, 'ok', '')", values)
            readings[row.lastrowid or 0] = page.context, collected.reading
            for output, picture in collected.pictures.items():
                if not study.value("SELECT 1 FROM pictures WHERE output = ?", output):
                    digest = keep_file(study.folder, picture, durable=study.config.live)
                    study.rows("INSERT INTO pictures VALUES (?, ?)", output, digest)
        _keep_readings(study, readings)
    return visit


def whole_visits(study: Study, phase: Phase, only: int | None = None) -> dict[int, dict[str, int]]:
    """By round and account, the first visit that ran to its end with every page read that it needs."""
    visits: dict[int, dict[str, int]] = {}
    limits = (-(2**31), 2**31) if only is None else (only, only)
    for number, account, visit in study.rows(_WHOLE, phase, *limits, study.config.pages_stand_alone):
        visits.setdefault(number, {})[account] = visit
    return visits


def gone_inputs(study: Study, current: int) -> set[str]:
    """Inputs whose own page has failed more than once lately. After some rounds, it gets another try."""
    sql = """SELECT context FROM pages JOIN visits ON visit = visits.id
        WHERE state NOT IN ('ok', 'empty') AND state = 'unavailable' AND context != '' AND round > ?
        GROUP BY context HAVING count(*) > 1"""
    return {context for (context,) in study.rows(sql, current - RESTING_ROUNDS)}


def sightings(context: str, reading: Reading) -> dict[str, Sighting]:
    """A page's observations. An output counts once, however often the page repeats it."""
    seen: dict[str, Sighting] = {}
    for output in reading.outputs:
        if output.id and seen.get(output.id, (1, None))[1] is None:
            price, shown = output.price, int(output.kind not in ASKED_FOR)
            seen[output.id] = (shown, str(price.amount), price.currency) if price else (shown, None, None)
    subject = reading.subject
    if reading.state == "ok" and subject and subject.price and subject.id == context:
        seen[context] = 0, str(subject.price.amount), subject.price.currency
    return seen


def stored_sightings(study: Study, page: int) -> dict[str, Sighting]:
    sql = "SELECT id, shown, price, currency FROM observations JOIN outputs ON output = number WHERE page = ?"
    return {output: (shown, price, currency) for output, shown, price, currency in study.rows(sql, page)}


def texts(reading: Reading) -> dict[str, tuple[str, str]]:
    """Each output's question and free text, where the page first gives it either."""
    worded = [output for output in reading.outputs if output.id and (output.question or output.text)]
    return {output.id: (output.question, output.text) for output in reversed(worded)}


def stored_texts(study: Study, page: int) -> dict[str, tuple[str, str]]:
    sql = "SELECT id, question, text FROM texts JOIN outputs ON output = number WHERE page = ?"
    return {output: (question, text) for output, question, text in study.rows(sql, page)}


def _stored_places(study: Study, page: int) -> dict[str, tuple[int, str | None]]:
    sql = """SELECT id, position, attributes FROM observations JOIN outputs ON output = outputs.number
        LEFT JOIN descriptions ON description = descriptions.number WHERE page = ? AND position NOT NULL"""
    return {output: (position, said) for output, position, said in study.rows(sql, page)}


def picture_key(output: Output) -> str:
    """An output has one picture, but a product has one for each of its prices."""
    if output.kind == "product" and output.price:
        return price_key(output.id, float(output.price.amount), output.price.currency)
    return output.id


def price_key(output: str, amount: float, currency: str | None) -> str:
    return f"{output}\n{amount:.4f} {currency or ''}"


def stored_pictures(study: Study) -> dict[str, str]:
    """By `picture_key`, the hash of each picture."""
    return dict(study.rows("SELECT output, sha256 FROM pictures"))


def stored_pages(study: Study) -> Iterator[tuple[int, str, Callable[[], Page]]]:
    """Each page's number, its state, and a way to load it that checks its hash."""
    for row in study.rows("SELECT id, state, url, sha256, status, context, part FROM pages ORDER BY id"):

        def load(row: tuple[int, str, str, str, int, str, str] = row) -> Page:
            _, _, url, digest, status, context, part = row
            return Page(url, stored_page(study.folder, digest), status=status, context=context, part=part)

        yield row[0], row[1], load


def reread(study: Study, parse: Callable[[Page], Reading], advance: Callable[[], None]) -> int:
    """Replace every observation with what `parse` reads now, and return how many pages changed."""
    changed = 0
    with study.transaction():
        study.rows("UPDATE outputs SET title = '', kind = '~'")  # '~' sorts after every real kind
        study.set("selectors", {})
        for number, state, load in stored_pages(study):
            page = load()
            reading = parse(page)
            before = state, stored_sightings(study, number), _stored_places(study, number)
            now = reading.state, sightings(page.context, reading), _places(reading)
            changed += before != now or stored_texts(study, number) != texts(reading)
            study.rows("DELETE FROM texts WHERE page = ?", number)
            study.rows("DELETE FROM observations WHERE page = ?", number)
            study.rows("UPDATE pages SET state = 'ok', note = '' WHERE id = ?", number)
            _keep_readings(study, {number: (page.context, reading)})
            advance()
    return changed


def _keep_readings(study: Study, readings: dict[int, tuple[str, Reading]]) -> None:
    described: set[tuple[str, str, str]] = set()
    observations = []
    for page, (context, reading) in readings.items():
        if reading.state != "ok" or reading.note:
            study.rows("UPDATE pages SET state = ?, note = ? WHERE id = ?", reading.state, reading.note, page)
        described.update((output.id, output.title, output.kind) for output in reading.outputs)
        if (subject := reading.subject) and subject.id == context:
            study.name_input(context, subject.title)
            described.add((context, subject.title, "recommendation"))
        places = _places(reading)
        observations += [
            (page, output, *seen, *places.get(output, (None, None)))
            for output, seen in sightings(context, reading).items()
        ]
    _keep_selectors(study, [reading for _, reading in readings.values()])
    study.db.executemany(_KEEP_OUTPUT, sorted(described))
    descriptions = sorted({(row[-1],) for row in observations if row[-1]})
    study.db.executemany("INSERT OR IGNORE INTO descriptions (attributes) VALUES (?)", descriptions)
    study.db.executemany(_KEEP_OBSERVATION, observations)
    for page, (_, reading) in readings.items():
        study.db.executemany(_KEEP_TEXT, [(page, output, *said) for output, said in texts(reading).items()])


def _places(reading: Reading) -> dict[str, tuple[int, str | None]]:
    """Each output's position and attributes, where the page first shows it."""
    places: dict[str, tuple[int, str | None]] = {}
    for output in reading.outputs:
        if output.id and output.id not in places:
            said = json.dumps(dict(output.attributes), sort_keys=True) if output.attributes else None
            places[output.id] = output.position or len(places) + 1, said
    return places


def _keep_selectors(study: Study, readings: Sequence[Reading]) -> None:
    if tried := [pair for reading in readings for pair in reading.selectors.items()]:
        known = study.setting("selectors", {})
        if (ever := dict(sorted([*known.items(), *tried]))) != known:  # a match sorts last, and so stays
            study.set("selectors", ever)
